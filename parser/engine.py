"""Parsing one batch of sentences: tags, arrays, search, and the arcs written back."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..models.perceptron import SCALE
from ..treebank import BLANK, InputError, Sentence
from ..treebank.formats._common import MAX_WORDS
from ..treebank.sentence import with_attribute
from .beam import NO_MARGIN, TO_ROOT, Search, Workspace
from .confidence import weigh
from .decoding import decode
from .encoding import Batch
from .guide import describe, unguided
from .keep_arcs import constraints, impose, with_root
from .model import Model
from .pseudoprojective import LIFTED_FROM, Arcs, lower

MAX_STATES = 20_000_000  # of one sentence; about 2 GB
CONFIDENCE_BEAM, CONFIDENCE_MARGIN, TEMPERATURE = 32, 1000, 150  # the last two in updates


class Options(NamedTuple):
    beam: int
    retag: bool = False
    keep_arcs: bool = False
    confidence: bool = False
    nbest: int | None = None


class Parsed(NamedTuple):
    #: In the order of the input. A sentence has several analyses only with ``nbest``.
    results: list[Sentence | InputError]
    words: int
    unknown_tags: int


class _Decoded(NamedTuple):
    heads: np.ndarray
    labels: np.ndarray
    scores: np.ndarray
    found: np.ndarray


class Engine:
    """Holds nothing that changes, so threads can share it."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._network, self._encoder = model.network(), model.encoder()
        self._labels = np.array(model.labels, object)
        self._numbers = {label: number for number, label in enumerate(model.labels)}
        self._root_labels = {model.labels[n] for n in set(model.sides[TO_ROOT]).difference(*model.sides[1:])}
        self._is_lifted = np.array([LIFTED_FROM in label for label in model.labels])

    def parse(self, sentences: Sequence[Sentence], options: Options) -> Parsed:
        model = self.model
        outcomes: list[InputError | None] = []
        sound, completed, wanted, unknown = [], [], [], 0
        for original, sentence in zip(sentences, self._tagged(sentences, options.retag), strict=True):
            try:
                _check_size(original, self._width(options))
                sentence = model.scheme.retag(sentence)
                columns, missed = model.lexicon.complete(sentence)
                if options.keep_arcs:
                    sentence = with_root(sentence, self._root_labels)
                    wanted.append(constraints(sentence, self._numbers))
            except InputError as error:
                outcomes.append(error)
            else:
                outcomes.append(None)
                sound.append(sentence)
                completed.append(columns)
                unknown += missed
        batch = self._encoder.encode(completed)
        given = unguided(len(batch.words))
        for start, each in zip(batch.starts.tolist(), wanted, strict=False):
            given[start : start + len(each.heads) + 1] = describe(each, start)
        analyse = self._several if options.nbest else self._best
        analyses = iter(analyse(sound, batch, given, options))
        results = [each for outcome in outcomes for each in ([outcome] if outcome else next(analyses))]
        return Parsed(results, sum(map(len, sound)), unknown)

    def _tagged(self, sentences: Sequence[Sentence], retag: bool) -> Sequence[Sentence]:
        tagger = self.model.tagger
        if tagger is None:
            return sentences
        bare = [retag or BLANK in sentence.tags for sentence in sentences]
        if not any(bare):
            return sentences
        tagged = iter(tagger.tag([sentence for sentence, wanted in zip(sentences, bare, strict=True) if wanted], retag))
        return [next(tagged) if wanted else sentence for sentence, wanted in zip(sentences, bare, strict=True)]

    def _width(self, options: Options) -> int:
        return max(options.beam, 4 * (options.nbest or 0), CONFIDENCE_BEAM * options.confidence)

    def _decode(self, batch: Batch, given: np.ndarray, search: Search, ranks: int) -> _Decoded:
        rows, sentences = len(batch.words), len(batch.starts) - 1
        decoded = _Decoded(
            np.zeros((ranks, rows), np.int32),
            np.zeros((ranks, rows), np.int32),
            np.zeros((ranks, sentences), np.int64),
            np.zeros(sentences, np.int64),
        )
        work = Workspace.create(self._network, search.width, batch.longest)
        decode(self._network, work, search, batch.words, given, batch.starts, *decoded)
        return decoded

    def _arcs(self, batch: Batch, heads: np.ndarray, labels: np.ndarray) -> list[Arcs]:
        """Each sentence's heads, counted from its own start, and labels."""
        starts, sizes = batch.starts, np.diff(batch.starts)
        own = heads[starts[0] : starts[-1]] - np.repeat(starts[:-1] - 1, sizes)
        own[own == np.repeat(sizes, sizes)] = 0
        labels = labels[starts[0] : starts[-1]]
        numbers, names = own.tolist(), self._labels[labels].tolist()
        arcs = [(numbers[a : b - 1], names[a : b - 1]) for a, b in pairwise((starts - starts[0]).tolist())]
        lifted = np.flatnonzero(self._is_lifted[labels]) + starts[0]
        for sentence in set(np.searchsorted(starts, lifted, "right").tolist()):
            arcs[sentence - 1] = lower(*arcs[sentence - 1])
        return arcs

    def _best(
        self, sentences: list[Sentence], batch: Batch, given: np.ndarray, options: Options
    ) -> list[list[Sentence]]:
        search = Search(options.beam, *self.model.margins(options.beam), constrained=options.keep_arcs)
        decoded = self._decode(batch, given, search, 1)
        return [
            [each] for each in self._annotate(sentences, batch, given, decoded.heads[0], decoded.labels[0], options)
        ]

    def _annotate(
        self,
        sentences: list[Sentence],
        batch: Batch,
        given: np.ndarray,
        heads: np.ndarray,
        labels: np.ndarray,
        options: Options,
    ) -> list[Sentence]:
        arcs = self._arcs(batch, heads, labels)
        if options.keep_arcs:
            arcs = list(map(impose, sentences, arcs))
        parsed = [sentence.with_arcs(*each) for sentence, each in zip(sentences, arcs, strict=True)]
        if options.confidence:
            values = self._confidence(batch, given, heads, labels, options)
            for before, sentence, start in zip(sentences, parsed, batch.starts.tolist(), strict=False):
                own = values[start : start + len(sentence)].tolist()
                if options.keep_arcs:
                    kept = zip(before.head, before.deprel, own, strict=True)
                    own = [value if head is None or label == BLANK else 1 for head, label, value in kept]
                sentence.misc = [
                    with_attribute(misc, "Confidence", f"{value:.3f}")
                    for misc, value in zip(sentence.misc, own, strict=True)
                ]
        return parsed

    def _confidence(
        self, batch: Batch, given: np.ndarray, heads: np.ndarray, labels: np.ndarray, options: Options
    ) -> np.ndarray:
        margin = CONFIDENCE_MARGIN * SCALE
        search = Search(max(options.beam, CONFIDENCE_BEAM), margin, 0, True, options.keep_arcs)
        work = Workspace.create(self._network, search.width, batch.longest)
        support, doubt = np.full((2, len(heads)), margin, np.int64)
        regrets = np.zeros(len(work.states), np.int64)
        weigh(self._network, work, search, batch.words, given, batch.starts, heads, labels, regrets, support, doubt)
        return 1 / (1 + np.exp((support - doubt) / (TEMPERATURE * SCALE)))

    def _several(
        self, sentences: list[Sentence], batch: Batch, given: np.ndarray, options: Options
    ) -> list[list[Sentence]]:
        return [
            self._distinct(sentence, Batch(batch.words, batch.starts[i : i + 2]), given, options)
            for i, sentence in enumerate(sentences)
        ]

    def _distinct(self, sentence: Sentence, batch: Batch, given: np.ndarray, options: Options) -> list[Sentence]:
        """Several derivations may build one tree, so the beam widens until it holds enough trees, or all."""
        width, wanted = self._width(options._replace(confidence=False)), options.nbest or 1
        while True:
            decoded = self._decode(batch, given, Search(width, NO_MARGIN, 0, True, options.keep_arcs), width)
            trees: dict[tuple[object, ...], Sentence] = {}
            for rank in range(decoded.found[0]):
                [each] = self._annotate([sentence], batch, given, decoded.heads[rank], decoded.labels[rank], options)
                each = each.with_comment("rank", str(len(trees) + 1))
                trees.setdefault(
                    (*each.head, *each.deprel), each.with_comment("score", f"{decoded.scores[rank, 0] / SCALE:.2f}")
                )
                if len(trees) == wanted:
                    return list(trees.values())
            if decoded.found[0] < width or width >= 256 * wanted or _states(sentence, 4 * width) > MAX_STATES:
                return list(trees.values())
            width *= 4


def _states(sentence: Sentence, width: int) -> int:
    return 2 * len(sentence) * width


def _check_size(sentence: Sentence, width: int) -> None:
    if not 0 < len(sentence) <= MAX_WORDS:
        raise InputError(
            f"a sentence has from 1 to {MAX_WORDS:,} words, and this has {len(sentence):,}", sentence.place
        )
    if _states(sentence, width) > MAX_STATES:
        cause = f"{len(sentence):,} words at beam {width} are over the limit of {MAX_STATES // 2:,} words times beam"
        raise InputError(cause, sentence.place)
    if len(sentence) == 1 and sentence.tags == [BLANK] and sum(char >= "\u2e80" for char in sentence.form[0]) > 9:
        raise InputError("the text is not segmented: put spaces between its words", sentence.place)
