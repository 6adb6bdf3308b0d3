"""Parsing a stream: on one thread, several or a cluster, with the messages about it."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple, cast

from ..conversion import Scheme
from ..conversion.derivation import DerivationScheme
from ..treebank import InputError, Notes, Sentence, formats
from ..treebank.files import readable, valid
from ..treebank.formats import Style, conllu
from ..treebank.messages import log
from ..treebank.output import Output, open_text
from ..treebank.sentence import as_sentence
from ..treebank.source import Input
from .engine import Engine, Options, Parsed
from .model import Model
from .settings import MAX_BEAM, MAX_NBEST, checked, thread_count
from .splicing import Splicer
from .workers import Job, batches, in_order, passages


class Settings(NamedTuple):
    """The options of ``parse``, as they were given."""

    beam: int | None = None
    retag: bool = False
    keep_arcs: bool = False
    confidence: bool = False
    nbest: int | None = None
    threads: int | None = None
    cluster: str | None = None


class Runner:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.scheme = self.adapted(model.scheme)
        self._splicer = Splicer(Engine(model))

    def adapted(self, scheme: Scheme) -> Scheme:
        """The scheme, able to name phrases in text that has only the XPOS of the model's treebank."""
        if isinstance(scheme, DerivationScheme):
            return scheme.with_aliases(self.model.lexicon.universal_tags())
        return scheme

    def sentences(self, sentences: Iterable[Sentence], settings: Settings, notes: Notes) -> Iterator[Sentence]:
        for batch in self._results(batches(sentences), settings, notes):
            for sentence in cast(list[Sentence], batch):
                sentence.scheme = self.scheme
                yield sentence

    def to_conllu(
        self,
        inputs: Iterable[Input],
        output: Output,
        settings: Settings,
        notes: Notes,
        format: str | None = None,
        encoding: str | None = None,
    ) -> None:
        """Parse files into CoNLL-U. The same as reading, ``sentences`` and writing, but quicker from CoNLL-U."""

        def jobs() -> Iterator[Job]:
            for source, read in readable(inputs, format, encoding):
                is_conllu = read is conllu.FORMAT.read
                yield from passages(source) if is_conllu else batches(map(as_sentence, valid(read(source), notes)))

        write = formats.named("conllu").write
        assert write is not None
        with open_text(output) as stream:
            for batch in self._results(jobs(), settings, notes):
                for result in batch:
                    stream.writelines([result] if isinstance(result, str) else write([result], notes, Style()))
                stream.flush()

    def _results(self, jobs: Iterable[Job], settings: Settings, notes: Notes) -> Iterator[list[Sentence | str]]:
        warned = False
        for parsed in self._run(jobs, settings):
            if 2 * parsed.unknown_tags > parsed.words and not warned:
                warned = True
                known = " ... and ".join(" ".join(tags[:12]) for tags in self.model.lexicon.stored["tags"].values())
                log.warning("most tags are unknown to this model, so the trees will be poor. It knows: %s ...", known)
            notes.add("words with a tag that the model does not know", parsed.unknown_tags)
            sound: list[Sentence | str] = []
            for result in parsed.results:
                if not isinstance(result, InputError):
                    sound += result
                elif result.place is None and not notes.skip_invalid:
                    raise result
                else:
                    notes.reject(result)
            yield sound

    def _run(self, jobs: Iterable[Job], settings: Settings) -> Iterator[Parsed]:
        options, threads = self._options(settings), thread_count(settings.threads)
        parse = partial(self._splicer.parse, options=options)
        if settings.cluster:
            from .cluster import parse_on

            yield from parse_on(settings.cluster, threads, self.model, jobs, options)
        elif threads == 1:
            yield from map(parse, filter(None, jobs))
        else:
            with ThreadPoolExecutor(threads) as pool:
                yield from in_order(partial(pool.submit, parse), jobs, lambda: 2 * threads)

    def _options(self, settings: Settings) -> Options:
        if settings.retag and self.model.tagger is None:
            raise InputError("this model has no tagger, so it cannot retag. Train one with --tagger.")
        beam = self.model.beam if settings.beam is None else checked("beam", settings.beam, MAX_BEAM)
        nbest = None if settings.nbest is None else checked("nbest", settings.nbest, MAX_NBEST)
        return Options(beam, bool(settings.retag), bool(settings.keep_arcs), bool(settings.confidence), nbest)
