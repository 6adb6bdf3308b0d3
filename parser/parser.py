"""The parser as users hold it."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from ..conversion import Scheme
from ..conversion.derivation import DerivationScheme
from ..models.file import SIGNATURE, malformed
from ..treebank import InputError, Notes, Sentence
from ..treebank.messages import log
from ..treebank.output import atomic
from ..treebank.sentence import as_sentence
from .engine import Engine, Options, Parsed
from .model import Model
from .settings import MAX_BEAM, MAX_NBEST, checked, thread_count
from .workers import batches, in_order


class Parser:
    """A trained model. Threads may share one, and it can be handed to ``multiprocessing`` workers."""

    def __init__(self, model: Model) -> None:
        self._engine = Engine(model)
        #: What gives a parsed sentence its phrases.
        self.scheme = adapted(model.scheme, self)

    def parse(
        self,
        words: Sentence | Iterable[Any],
        *,
        beam: int | None = None,
        retag: bool = False,
        keep_arcs: bool = False,
        confidence: bool = False,
    ) -> Sentence:
        """Parse (word, tag) pairs, a ``Sentence``, a ``conllu.TokenList``, or bare words if the model has a tagger.

        The result has the arcs in ``head`` and ``deprel``, and the phrases in ``tree``.
        """
        [parsed] = self.parse_all(
            [words], beam=beam, retag=retag, keep_arcs=keep_arcs, confidence=confidence, threads=1
        )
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
    ) -> Iterator[Sentence]:
        """Stream the parses in the order of the input; with ``nbest``, that many distinct trees for each sentence."""
        options = self._options(beam, retag, keep_arcs, confidence, nbest)
        with Notes(skip_invalid) as notes:
            yield from self._stream(map(as_sentence, sentences), options, thread_count(threads), cluster, notes)

    def _options(self, beam: int | None, retag: bool, keep_arcs: bool, confidence: bool, nbest: int | None) -> Options:
        model = self._engine.model
        if retag and model.tagger is None:
            raise InputError("this model has no tagger, so it cannot retag. Train one with --tagger.")
        width = model.beam if beam is None else checked("beam", beam, MAX_BEAM)
        return Options(
            width,
            bool(retag),
            bool(keep_arcs),
            bool(confidence),
            None if nbest is None else checked("nbest", nbest, MAX_NBEST),
        )

    def _stream(
        self, sentences: Iterable[Sentence], options: Options, threads: int, cluster: str | None, notes: Notes
    ) -> Iterator[Sentence]:
        warned = False
        for parsed in self._batches(sentences, options, threads, cluster):
            if 2 * parsed.unknown_tags > parsed.words and not warned:
                warned = True
                known = (" ".join(tags[:12]) for tags in self._engine.model.lexicon.stored["tags"].values())
                log.warning(
                    "most tags are unknown to this model, so the trees will be poor. It knows: %s ...",
                    " ... and ".join(known),
                )
            notes.add("words with a tag that the model does not know", parsed.unknown_tags)
            for result in parsed.results:
                if isinstance(result, Sentence):
                    result.scheme = self.scheme
                    yield result
                elif result.place is None and not notes.skip_invalid:
                    raise result
                else:
                    notes.reject(result)

    def _batches(
        self, sentences: Iterable[Sentence], options: Options, threads: int, cluster: str | None
    ) -> Iterator[Parsed]:
        parse = partial(self._engine.parse, options=options)
        if cluster:
            from .cluster import parse_on

            yield from parse_on(cluster, threads, self._engine.model, sentences, options)
        elif threads == 1:
            yield from map(parse, batches(sentences))
        else:
            with ThreadPoolExecutor(threads) as pool:
                yield from in_order(partial(pool.submit, parse), batches(sentences), lambda: 2 * threads)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model to one file, atomically."""
        with atomic(path) as stream:
            stream.write(self._engine.model.to_bytes())

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_bytes, (self._engine.model.to_bytes(), "the model")


def adapted(scheme: Scheme, parser: Parser) -> Scheme:
    """The scheme, able to name phrases in text that has only the XPOS of the parser's treebank."""
    if isinstance(scheme, DerivationScheme):
        return scheme.with_aliases(parser._engine.model.lexicon.universal_tags())
    return scheme


def _from_bytes(data: bytes, file: str) -> Parser:
    with malformed(file):
        return Parser(Model.from_bytes(data, file))


def load(path: str | PathLike[str]) -> Parser:
    """The parser in a model file."""
    with Path(path).open("rb") as stream:
        start = stream.read(len(SIGNATURE))  # a corpus given by mistake is not read whole
        return _from_bytes(start + stream.read() if start == SIGNATURE else start, str(path))
