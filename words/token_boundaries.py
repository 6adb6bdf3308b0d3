"""Finding tokens: each unit begins one, is in its middle, ends one or is one (Xue 2003).

An averaged perceptron scores the four labels, and Viterbi's algorithm finds the best sequence (Collins 2002).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..features import spelling
from ..features.hashing import Hashes, fill_keys, mix
from ..features.jit import inline, kernel, signed
from ..features.strings import Indices, Mask
from ..features.window import Window, window_start
from ..models.classifier import MAX_TEMPLATES, Trainer, drop_out
from ..models.perceptron import TIME, Hyperparameters, Learner, freeze, random_state, update_narrow
from ..models.schedule import epoch_order, fewer
from ..models.weights import Weights, fetch_keys, narrow_scores
from .characters import Classes
from .units import MATCHES

SETTINGS = Hyperparameters(epochs=16, cost=80, dropout=30, floor=0.8)
WINDOW = Window(("w", "x", "o", "k", "s", "rep", "from", "to", "in", "ft", "tt", "t"))
_W, _X, _O, _K, _S, _REP, _FROM = range(1, 8)
#: Bit 0 of a label says that a token starts at the unit, and bit 1 that one ends there. The table holds three
#: weights a feature, so those of ``MIDDLE`` are 0, and the others are relative to them.
MIDDLE, BEGIN, END, SINGLE = range(4)
#: What must be before a unit.
FREE, CUT, JOIN = range(3)
_IMPOSSIBLE = -(1 << 50)
_RUNS, _LONGEST_MATCH = 2, 6


class Sequences(NamedTuple):
    """All but ``starts`` and ``sizes`` go by the rows of the table."""

    cells: Hashes
    width: int
    rules: NDArray[np.uint8]
    #: The result; in training, the gold labels.
    labels: NDArray[np.uint8]
    starts: Indices
    sizes: Indices


class _Workspace(NamedTuple):
    keys: Hashes
    #: By the label before and the label.
    transitions: Indices
    best: Indices
    before: NDArray[np.uint8]
    path: NDArray[np.uint8]


def lay_out(
    edges: Indices, spelt: Hashes, classes: Classes, spaced: Mask, matches: Indices, rules: NDArray[np.uint8]
) -> tuple[Sequences, Indices]:
    """Each stretch of units between two edges as a sequence, and the rows of the units."""
    table, rows = WINDOW.table(edges)
    _describe(table, rows, spelt, classes, spaced, matches)
    by_row = np.zeros((2, len(table)), np.uint8)
    by_row[0, rows] = rules
    return Sequences(table.ravel(), WINDOW.width, by_row[0], by_row[1], rows[edges[:-1]], np.diff(edges)), rows


@inline
def describe_token(table: Hashes, rows: Indices, spelt: Hashes, classes: Classes, spaced: Mask, i: int) -> None:
    """The first five columns, which sentence boundaries go by too. The ends of a sequence count as spaces."""
    cells, is_last = table[rows[i]], i + 1 == len(rows) or rows[i + 1] > rows[i] + 1
    cells[_W], cells[_X] = spelt[i, spelling.WORD], spelt[i, spelling.SUFFIX_2]
    cells[_O], cells[_K] = mix(spelt[i, spelling.SHAPE], classes[i]), classes[i]
    cells[_S] = spaced[i] + 2 * (spaced[0] if is_last else spaced[i + 1])


@kernel
def _describe(table: Hashes, rows: Indices, spelt: Hashes, classes: Classes, spaced: Mask, matches: Indices) -> None:
    for i in range(len(rows)):
        describe_token(table, rows, spelt, classes, spaced, i)
        row = rows[i]
        table[row, _REP] = (table[row, _W] == table[row - 1, _W]) + 2 * (table[row, _W] == table[row - 2, _W])
        for kind in range(MATCHES):
            table[row, _FROM + kind] = min(matches[i, kind], _LONGEST_MATCH) if kind < 3 else matches[i, kind]


@inline
def _viterbi(
    weights: Weights, templates: np.ndarray, text: Sequences, work: _Workspace, start: int, size: int, cost: int
) -> None:
    for before in range(4):
        work.keys[0] = mix(np.uint64(before), 0)
        work.transitions[before, BEGIN], work.transitions[before, END], work.transitions[before, SINGLE] = (
            narrow_scores(weights, work.keys, 1)
        )
        work.best[0, before] = 0 if before == SINGLE else _IMPOSSIBLE
    for at in range(size):
        row, old, new = start + at, work.best[at & 1], work.best[~at & 1]
        count = fetch_keys(weights, templates, text.cells[window_start(text.width, row) :], work.keys)
        scores = narrow_scores(weights, work.keys, count)
        for label in range(4):
            before = END if label & BEGIN else MIDDLE  # or the next one, in which a token also starts
            before += (
                old[before + 1] + work.transitions[before + 1, label] > old[before] + work.transitions[before, label]
            )
            score = old[before] + work.transitions[before, label] + (scores[label - 1] if label else 0)
            is_barred = at > 0 and text.rules[row] == (JOIN if label & BEGIN else CUT)
            new[label] = _IMPOSSIBLE if is_barred else score + cost * (label != text.labels[row])
            work.before[at, label] = before
    label = SINGLE if work.best[size & 1, SINGLE] > work.best[size & 1, END] else END
    for at in range(size - 1, -1, -1):
        work.path[at], label = label, signed(work.before[at, label])


@kernel
def _label(weights: Weights, templates: np.ndarray, text: Sequences, work: _Workspace) -> None:
    for i in range(len(text.starts)):
        _viterbi(weights, templates, text, work, text.starts[i], text.sizes[i], 0)
        for at in range(text.sizes[i]):
            text.labels[text.starts[i] + at] = work.path[at]


@inline
def _reward(learner: Learner, keys: Hashes, count: int, right: int, wrong: int) -> None:
    for label in range(1, 4):
        step = signed(label == right) - signed(label == wrong) - signed(right == MIDDLE) + signed(wrong == MIDDLE)
        if step:
            update_narrow(learner, keys, count, label - 1, step)


@kernel
def _learn(
    trainer: Trainer, whole: np.ndarray, spare: np.ndarray, text: Sequences, work: _Workspace, order: Indices
) -> None:
    for i in order:
        templates, start = spare[: drop_out(whole, trainer.dropout, trainer.random, spare)], text.starts[i]
        _viterbi(trainer.learner.weights, templates, text, work, start, text.sizes[i], trainer.cost)
        right_before = wrong_before = SINGLE
        for at in range(text.sizes[i]):
            right, wrong = signed(text.labels[start + at]), signed(work.path[at])
            if right != wrong:
                fill_keys(templates, text.cells[window_start(text.width, start + at) :], work.keys)
                _reward(trainer.learner, work.keys, len(templates), right, wrong)
            if right != wrong or right_before != wrong_before:
                work.keys[0], work.keys[1] = mix(np.uint64(right_before), 0), mix(np.uint64(wrong_before), 0)
                _reward(trainer.learner, work.keys, 1, right, -1)
                _reward(trainer.learner, work.keys[1:], 1, -1, wrong)
            right_before, wrong_before = right, wrong
        trainer.learner.counters[TIME] += 1


def _workspace(text: Sequences) -> _Workspace:
    longest = text.sizes.max()
    scores = np.zeros((4, 4), np.int64), np.zeros((2, 4), np.int64)
    return _Workspace(
        np.zeros(MAX_TEMPLATES, np.uint64), *scores, np.zeros((longest, 4), np.uint8), np.zeros(longest, np.uint8)
    )


def token_starts(weights: Weights, templates: np.ndarray, text: Sequences, rows: Indices) -> Mask:
    """For each unit, whether a token starts at it."""
    _label(weights, templates, text, _workspace(text))
    return text.labels[rows] & BEGIN > 0


def train(
    templates: np.ndarray, text: Sequences, rows: Indices, starts: Mask, is_silver: Mask, generator: np.random.Generator
) -> Weights:
    """The mean of two runs in different orders. ``is_silver`` is for each sequence."""
    text.labels[rows] = BEGIN * starts + END * np.roll(starts, -1)
    learners, work = [Learner.create(min(4 * len(rows) + 10_000, 8_000_000)) for _ in range(_RUNS)], _workspace(text)
    for learner in learners:
        trainer = Trainer.create(learner, SETTINGS, random_state(generator))
        for _ in range(fewer(SETTINGS.epochs, is_silver)):
            _learn(trainer, templates, templates.copy(), text, work, epoch_order(is_silver, generator))
    return freeze(learners, SETTINGS.floor)
