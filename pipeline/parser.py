"""The parser as users hold it."""

import errno
import io
import os
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, count
from os import PathLike
from typing import IO, Any

from ..conversion import Scheme
from ..features.batch import Batch, Text
from ..models import ready
from ..models.file import SIGNATURE
from ..models.stage import Options
from ..parser.tag_mapping import USERS
from ..treebank import InputError, Notes, Sentence
from ..treebank.coercion import as_sentence
from ..treebank.output import atomic
from ..treebank.validity import Numbering
from .model import Model
from .reading import Job, jobs_of_files, jobs_of_sentences, numbered
from .run import checked_options, run

Tags = str | PathLike[str] | Mapping[str, str] | None


class Parser:
    """A trained model. Threads may share one, and it can be handed to ``multiprocessing`` workers."""

    def __init__(self, model: Model) -> None:
        self._model, self._scheme = model, model.adapted(model.parser.scheme)
        #: What ``parse`` has warned of, so that a loop over sentences says it once.
        self._warnings: dict[str, None] = {}

    def parse(
        self,
        words: Sentence | Iterable[Any],
        *,
        beam: int | None = None,
        retag: bool = False,
        keep_arcs: bool = False,
        confidence: bool = False,
        tags: Tags = None,
    ) -> Sentence:
        """Parse (word, tag) pairs, a ``Sentence``, a ``conllu.TokenList``, or bare words if the model has a tagger.

        The result has the arcs in ``head`` and ``deprel``, and the phrases in ``tree``. ``tags`` says whose tags
        the words have: a tag set's name, or a file or a mapping that gives the model's tag for each.
        """
        options = checked_options(
            self._model, beam=beam, retag=retag, keep_arcs=keep_arcs, confidence=confidence, tags=tags, threads=1
        )
        notes = Notes()
        notes.warnings = self._warnings
        [parsed] = self._parses([[as_sentence(words)]], options, notes)
        return parsed

    def parse_all(
        self,
        sentences: Iterable[Any],
        *,
        beam: int | None = None,
        retag: bool = False,
        keep_arcs: bool = False,
        confidence: bool = False,
        nbest: int | None = None,
        threads: int | None = None,
        cluster: str | None = None,
        skip_invalid: bool = False,
        keep_rows: bool = False,
        tags: Tags = None,
    ) -> Iterator[Any]:
        """Stream the parses in the order of the input; with ``nbest``, that many distinct trees for each sentence.

        With ``keep_rows``, a sentence that cannot be parsed is skipped, and gives ``None``.
        """
        options = checked_options(
            self._model,
            beam=beam,
            retag=retag,
            keep_arcs=keep_arcs,
            confidence=confidence,
            nbest=nbest,
            threads=threads,
            cluster=cluster,
            tags=tags,
        )
        is_many = hasattr(sentences, "__iter__") or hasattr(sentences, "__getitem__")
        if isinstance(sentences, str | bytes) or not is_many:
            what = type(sentences).__name__
            raise InputError(f"parse_all takes many sentences, not one {what}. See mvparse.read, parse and parse_text.")
        notes, rows = Notes(skip_invalid or keep_rows), count()
        counted = (row for row, _ in zip(sentences, rows, strict=False))
        parses = self._parses(jobs_of_sentences(numbered(counted, notes, keep_rows)), options, notes)
        return _row_for_row(parses, rows) if keep_rows else parses

    def parse_text(
        self,
        text: str | PathLike[str] | IO[Any],
        *,
        lines: bool = False,
        words: str | PathLike[str] | Iterable[str] | None = None,
        offsets: bool = False,
        encoding: str | None = None,
        beam: int | None = None,
        confidence: bool = False,
        nbest: int | None = None,
        threads: int | None = None,
        cluster: str | None = None,
    ) -> Iterator[Sentence]:
        """Stream the parsed sentences of running text: a string, a ``Path`` or an open file.

        ``lines`` says that each line is one sentence. ``words`` are kept whole; they are a list, or a file's name.
        Each sentence has its words' ``offsets``, and with that option ``TokenRange`` in MISC too.
        """
        if self._model.segmenter is None:
            raise InputError("this model cannot find sentences and words. Train one with raw=True, or use parse_all.")
        if not (isinstance(text, str | PathLike) or hasattr(text, "read")):
            raise InputError(f"the text is a string, a Path or an open file, not {type(text).__name__}")
        options = checked_options(
            self._model,
            words=words,
            offsets=offsets,
            beam=beam,
            confidence=confidence,
            nbest=nbest,
            threads=threads,
            cluster=cluster,
        )
        given, notes = io.StringIO(text, newline="") if isinstance(text, str) else text, Notes()
        jobs = jobs_of_files([given], notes, "lines" if lines else "text", encoding, self._model.segmenter, True)
        if isinstance(text, str) and text.startswith("\ufeff"):  # the mark is dropped, but offsets must fit the string
            jobs = (job._replace(offset=job.offset + 1) if isinstance(job, Text) else job for job in jobs)
        return self._parses(jobs, options, notes)

    def _parses(self, jobs: Iterable[Job], options: Options, notes: Notes) -> Iterator[Sentence]:
        scheme = self._scheme
        if options.tags and options.tags.title == USERS:
            scheme = self._model.adapted(self._model.parser.scheme, options.tags)
        with notes:
            batches = run(self._model, jobs, options, Batch.sentences, notes)
            for sentence in Numbering(notes).sentences(chain.from_iterable(batches)):
                sentence.scheme = scheme
                yield sentence

    @property
    def scheme(self) -> Scheme:
        """What gives a parsed sentence its phrases. ``convert`` and ``evaluate`` accept it."""
        return self._scheme

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model to one file, atomically."""
        with atomic(path) as stream:
            stream.write(self._model.to_bytes())

    def __reduce__(self) -> tuple[Any, ...]:
        return Parser, (self._model,)


def _row_for_row(parses: Iterable[Sentence], rows: Iterator[int]) -> Iterator[Sentence | None]:
    """``rows`` has counted the input by the time that the parses end."""
    done = 0
    for sentence in parses:
        row = sentence.place.line if sentence.place else done
        yield from [*[None] * (row - done - 1), sentence]
        done = row
    yield from [None] * (next(rows) - done)


def load(path: str | PathLike[str]) -> Parser:
    """The parser in a model file, or the ready model of that name: ``zh``, ``zh-pmt`` or ``en``."""
    if not (file := ready.model_file(path)).exists() and file.name == str(path) and not file.suffix:
        cause = f"{os.strerror(errno.ENOENT)}. The ready models are {', '.join(ready.NAMES)}"
        raise FileNotFoundError(errno.ENOENT, cause, str(path))
    with file.open("rb") as stream:
        start = stream.read(len(SIGNATURE))  # a corpus given by mistake is not read whole
        return Parser(Model.from_bytes(start + stream.read() if start == SIGNATURE else start, str(path)))


def model_of(parser: Parser) -> Model:
    """For the package's own use. What is not public is kept off the class."""
    return parser._model
