"""The parser as users hold it."""

from collections.abc import Iterable, Iterator
from os import PathLike
from pathlib import Path
from typing import Any

from ..conversion import Scheme
from ..models.file import SIGNATURE, malformed
from ..treebank import Notes, Sentence
from ..treebank.output import atomic
from ..treebank.sentence import as_sentence
from .model import Model
from .runner import Runner, Settings


class Parser:
    """A trained model. Threads may share one, and it can be handed to ``multiprocessing`` workers."""

    def __init__(self, model: Model) -> None:
        self._runner = Runner(model)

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
        settings = Settings(beam, retag, keep_arcs, confidence, nbest, threads, cluster)
        with Notes(skip_invalid) as notes:
            yield from self._runner.sentences(map(as_sentence, sentences), settings, notes)

    @property
    def scheme(self) -> Scheme:
        """What gives a parsed sentence its phrases. ``convert`` and ``evaluate`` accept it."""
        return self._runner.scheme

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model to one file, atomically."""
        with atomic(path) as stream:
            stream.write(self._runner.model.to_bytes())

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_bytes, (self._runner.model.to_bytes(), "the model")


def _from_bytes(data: bytes, file: str) -> Parser:
    with malformed(file):
        return Parser(Model.from_bytes(data, file))


def load(path: str | PathLike[str]) -> Parser:
    """The parser in a model file."""
    with Path(path).open("rb") as stream:
        start = stream.read(len(SIGNATURE))  # a corpus given by mistake is not read whole
        return _from_bytes(start + stream.read() if start == SIGNATURE else start, str(path))


def runner_of(parser: Parser) -> Runner:
    """For the package's own use. What is not public is kept off the class."""
    return parser._runner
