"""A greedy averaged-perceptron tagger. It predicts UPOS and XPOS together, as one class."""

import tomllib
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..features import hashing
from ..features.hashing import Hashes, fill_keys, hash_text, random_below, spell
from ..features.jit import inline, kernel
from ..features.templates import compile_templates
from ..models.perceptron import TIME, Learner, freeze, update_wide
from ..models.weights import Weights, padded, wide_scores
from ..treebank import BLANK, InputError, Sentence
from .settings import MAX_LABELS

_WINDOW = 2
#: A word's columns: its spellings, then its commonest tag and the set of its usual tags in the training data.
_ATTRIBUTES = ("w", "p1", "p2", "p3", "p4", "x1", "x2", "x3", "x4", "o", "wide", "top", "set")
_COLUMNS = len(_ATTRIBUTES)
_POSITIONS = ("b2", "b1", "c", "a1", "a2")
_ATOMS = ("", "t1", "t2", *(f"{position}.{name}" for position in _POSITIONS for name in _ATTRIBUTES))
_FIRST_WORD_ATOM = 3
_TEMPLATES = Path(__file__).parents[1] / "features" / "tagger" / "templates.toml"

EPOCHS, FOLDS = 10, 5
COST, DROPOUT, FLOOR = 30, 20, 1.0


class _Text(NamedTuple):
    """Rows of words, with ``_WINDOW`` empty rows around each sentence."""

    words: Hashes
    rows: NDArray[np.int64]  # of the words themselves


class _Scratch(NamedTuple):
    atoms: Hashes
    keys: Hashes
    scores: NDArray[np.int32]


@inline
def _predict(
    weights: Weights, templates: np.ndarray, words: Hashes, tags: np.ndarray, row: int, work: _Scratch
) -> None:
    work.atoms[1], work.atoms[2] = tags[row - 1] + 1, tags[row - 2] + 1
    for offset in range(2 * _WINDOW + 1):
        for column in range(_COLUMNS):
            work.atoms[_FIRST_WORD_ATOM + offset * _COLUMNS + column] = words[row - _WINDOW + offset, column]
    fill_keys(templates, work.atoms, work.keys)
    wide_scores(weights, work.keys, len(templates), work.scores)


@inline
def _best(scores: NDArray[np.int32], classes: int) -> int:
    best = 0
    for other in range(1, classes):
        best = other if scores[other] > scores[best] else best
    return best


@kernel
def _tag(weights: Weights, templates: np.ndarray, classes: int, text: _Text, tags: np.ndarray, work: _Scratch) -> None:
    for i in range(len(text.rows)):
        _predict(weights, templates, text.words, tags, text.rows[i], work)
        tags[text.rows[i]] = _best(work.scores, classes)


@kernel
def _learn(
    learner: Learner,
    templates: np.ndarray,
    spare: np.ndarray,
    classes: int,
    text: _Text,
    gold: np.ndarray,
    tags: np.ndarray,
    work: _Scratch,
    random: Hashes,
    cost: int,
    dropout: int,
) -> None:
    """The tags to the left are the tagger's own, so that it learns to recover from its mistakes."""
    for i in range(len(text.rows)):
        row, kept = text.rows[i], 0
        for template in range(len(templates)):
            spare[kept] = templates[template]
            kept += random_below(random, 100) >= dropout
        _predict(learner.weights, spare[:kept], text.words, tags, row, work)
        tags[row] = _best(work.scores, classes)
        work.scores[gold[row]] -= cost
        rival = _best(work.scores, classes)
        if rival != gold[row]:
            fill_keys(spare[:kept], work.atoms, work.keys)
            update_wide(learner, work.keys, kept, gold[row], 1)
            update_wide(learner, work.keys, kept, rival, -1)
        learner.counters[TIME] += 1


def _lay_out(sentences: Sequence[Sentence]) -> _Text:
    sizes = np.array([len(sentence) for sentence in sentences], np.int64)
    rows = np.arange(sizes.sum()) + _WINDOW * np.repeat(np.arange(1, len(sizes) + 1), sizes)
    words = np.zeros((len(rows) + _WINDOW * (len(sizes) + 1), _COLUMNS), np.uint64)
    words[rows, : hashing.SPELLINGS] = spell(list(chain.from_iterable(sentence.form for sentence in sentences)))
    return _Text(words, rows)


def _habits(counts: NDArray[np.int32]) -> Hashes:
    """For each row of tag counts: the commonest tag, and the set of those with a tenth of the uses. 0 if unseen."""
    totals = counts.sum(axis=1, keepdims=True)
    names = np.array([hash_text(str(tag)) for tag in range(counts.shape[1])], np.uint64)
    usual = (10 * counts >= totals) @ names + (totals[:, 0] < 3)
    return np.column_stack([names[counts.argmax(axis=1)], usual]) * (totals > 0)


class Tagger:
    def __init__(self, classes: list[list[str]], templates: list[str], weights: Weights, known: Hashes) -> None:
        self._classes, self._names, self._weights = classes, templates, weights
        self._templates = compile_templates(templates, {name: place for place, name in enumerate(_ATOMS)})
        #: Three rows: the training words' hashes in order, and their ``_habits``.
        self._known = known

    @classmethod
    def train(cls, sentences: Sequence[Sentence], seed: int, tick: Callable[[], object] = lambda: None) -> "Tagger":
        pairs = [pair for sentence in sentences for pair in zip(sentence.upos, sentence.xpos, strict=True)]
        numbers = {pair: number for number, pair in enumerate(sorted(set(pairs)))}
        if len(numbers) > MAX_LABELS:
            raise InputError(f"the tagger can learn {MAX_LABELS} tags, and the training data has {len(numbers)}")
        text = _lay_out(sentences)
        gold = np.full(len(text.words), -1, np.int32)
        gold[text.rows] = [numbers[pair] for pair in pairs]
        forms, form_of = np.unique(text.words[text.rows, hashing.WORD], return_inverse=True)
        uses, use_of, times = np.unique(
            form_of * len(numbers) + gold[text.rows], return_inverse=True, return_counts=True
        )
        use_form, use_tag = np.divmod(uses, len(numbers))
        counts = np.zeros((len(forms), len(numbers)), np.int32)
        counts[use_form, use_tag] = times
        # A training word's habits leave that word itself out, so rare words look as unknown ones will.
        others = counts[use_form]
        others[np.arange(len(uses)), use_tag] -= 1
        text.words[text.rows, hashing.SPELLINGS :] = _habits(others)[use_of]

        learner = Learner.create(min(10 * len(pairs), 150_000_000 // padded(len(numbers))), len(numbers))
        templates = " ".join(tomllib.loads(_TEMPLATES.read_text("utf-8"))["templates"]).split()
        tagger = cls(list(map(list, numbers)), templates, learner.weights, np.vstack([forms, _habits(counts).T]))
        generator = np.random.default_rng(seed)
        by_sentence = np.split(text.rows, np.cumsum([len(sentence) for sentence in sentences[:-1]], dtype=np.int64))
        table, random = tagger._templates, generator.integers(1 << 63, size=1, dtype=np.uint64)
        for _ in range(EPOCHS):
            shuffled = _Text(
                text.words, np.concatenate([by_sentence[i] for i in generator.permutation(len(sentences))])
            )
            _learn(
                learner,
                table,
                table.copy(),
                len(numbers),
                shuffled,
                gold,
                gold.copy(),
                tagger._scratch(),
                random,
                COST,
                DROPOUT,
            )
            tick()
        tagger._weights = freeze([learner], FLOOR)
        return tagger

    def _scratch(self) -> _Scratch:
        keys = np.zeros(len(self._templates), np.uint64)
        return _Scratch(np.zeros(len(_ATOMS), np.uint64), keys, np.zeros(padded(len(self._classes)), np.int32))

    def tag(self, sentences: Sequence[Sentence], retag: bool = True) -> list[Sentence]:
        """The sentences with predicted tags, for all words or for those that have none.

        A tag column that the tagger has not learned stays as it is.
        """
        text = _lay_out(sentences)
        forms = text.words[text.rows, hashing.WORD]
        places = np.searchsorted(self._known[0], forms).clip(max=self._known.shape[1] - 1)
        text.words[text.rows, hashing.SPELLINGS :] = (self._known[1:, places] * (self._known[0, places] == forms)).T
        tags = np.full(len(text.words), -1, np.int32)
        _tag(self._weights, self._templates, len(self._classes), text, tags, self._scratch())
        columns = {
            name: np.array(values, object)[tags[text.rows]].tolist()
            for name, values in zip(("upos", "xpos"), zip(*self._classes, strict=True), strict=True)
            if set(values) != {BLANK}
        }
        tagged, start = [], 0
        for sentence in sentences:
            stop = start + len(sentence)
            predicted = {name: column[start:stop] for name, column in columns.items()}
            for word, tag in enumerate(() if retag else sentence.tags):
                if tag != BLANK:
                    for name, column in predicted.items():
                        column[word] = getattr(sentence, name)[word]
            tagged.append(sentence.replace(**predicted))
            start = stop
        return tagged

    def header(self) -> dict[str, Any]:
        return {"classes": self._classes, "templates": self._names}

    def arrays(self) -> dict[str, np.ndarray]:
        return {**self._weights.arrays("tagger"), "tagger.known": self._known}

    @classmethod
    def from_stored(cls, header: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> "Tagger":
        classes, known = header["classes"], arrays["tagger.known"]
        if not classes or not all(list(map(type, pair)) == [str, str] for pair in classes):
            raise ValueError("the tagger's classes are not pairs of tags")
        if known.dtype != np.uint64 or known.ndim != 2 or len(known) != 3 or not known.size:
            raise ValueError("the tagger's word list has the wrong shape")
        return cls(classes, header["templates"], Weights.from_arrays(arrays, "tagger", len(classes)), known)


def jackknife(
    sentences: Sequence[Sentence], seed: int, pool: ThreadPoolExecutor, tick: Callable[[], object]
) -> tuple[Tagger, list[Sentence]]:
    """A tagger of all the sentences, and each sentence as tagged by one that has not seen it."""
    edges = np.linspace(0, len(sentences), min(FOLDS, len(sentences)) + 1).astype(int)

    def tag_fold(start: int, stop: int) -> list[Sentence]:
        others = [*sentences[:start], *sentences[stop:]] or sentences
        return Tagger.train(others, seed, tick).tag(sentences[start:stop])

    whole = pool.submit(Tagger.train, sentences, seed, tick)
    tagged = list(chain.from_iterable(pool.map(tag_fold, edges, edges[1:])))
    return whole.result(), tagged
