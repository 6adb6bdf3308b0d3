"""Finding sentences: a greedy classifier decides after each token whether one ends there.

The task is set as in Reynar and Ratnaparkhi (1997), for an averaged perceptron (Collins 2002).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..features import spelling
from ..features.hashing import Hashes
from ..features.jit import kernel, signed
from ..features.strings import Indices, Mask
from ..features.window import Window, window_start
from ..models.classifier import MAX_TEMPLATES, NO_CLASS, Trainer, classify
from ..models.perceptron import Hyperparameters, Learner, freeze, random_state
from ..models.schedule import epoch_order, fewer
from ..models.weights import Weights, fetch_keys, padded
from .characters import CLOSE, KINDS, OPEN, QUOTE, Classes
from .token_boundaries import describe_token

SETTINGS = Hyperparameters(epochs=12, cost=60, dropout=30, floor=0.5)
WINDOW = Window(("w", "x", "o", "k", "s", "e", "t", "case", "len", "first", "open"))
_W, _, _, _K, _, _END, _TAG, _CASE, _LENGTH, _FIRST, _OPEN = WINDOW.columns.values()
CLASSES = 2
JUNCTIONS = 2 * KINDS * KINDS
#: The classifier is not asked at a kind of junction where fewer than one in so many ended a sentence in training.
_RARE = 500
#: A sentence is ended after so many tokens, so that text without any stop streams too.
LONGEST = 500
_CHUNK = 200  # tokens that are learned from in a row


class Paragraphs(NamedTuple):
    cells: Hashes
    width: int
    #: Of the tokens.
    rows: Indices
    #: For each token whether a sentence ends after it: the result, or in training the truth.
    is_last: Mask
    #: For each token, its class with that of the next one, and whether a space parts them, as one number.
    junctions: Indices


def lay_out(edges: Indices, spelt: Hashes, classes: Classes, spaced: Mask, is_lower: Mask, tags: Indices) -> Paragraphs:
    table, rows = WINDOW.table(edges)
    _describe(table, rows, spelt, classes, spaced)
    table[rows, _CASE], table[rows, _END], table[rows, _TAG] = is_lower, spelt[:, spelling.SUFFIX_1], tags
    is_last = np.zeros(len(rows), bool)
    is_last[edges[1:] - 1] = True
    junctions = 2 * KINDS * classes.astype(np.int64) + np.roll(2 * classes + spaced, -1)
    return Paragraphs(table.ravel(), WINDOW.width, rows, is_last, junctions)


@kernel
def _describe(table: Hashes, rows: Indices, spelt: Hashes, classes: Classes, spaced: Mask) -> None:
    for i in range(len(rows)):
        describe_token(table, rows, spelt, classes, spaced, i)


@kernel
def _decide(
    weights: Weights,
    templates: np.ndarray,
    may_end: Mask,
    text: Paragraphs,
    starts: Indices,
    stops: Indices,
    keys: Hashes,
    options: NDArray[np.int16],
    scores: NDArray[np.int32],
    trainer: Trainer | None,
) -> None:
    """A sentence starts at each of ``starts``."""
    for stretch in range(len(starts)):
        first, brackets, quotes = starts[stretch], 0, 0
        for i in range(starts[stretch], stops[stretch]):
            row, length = text.rows[i], i - first + 1
            cells = text.cells[row * text.width :]
            kind = signed(cells[_K])
            brackets, quotes = max(0, brackets + (kind == OPEN) - (kind == CLOSE)), quotes ^ (kind == QUOTE)
            if may_end[text.junctions[i]] and i + 1 < len(text.rows) and text.rows[i + 1] == row + 1:
                cells[_LENGTH] = length if length < 5 else 5 + (length >= 8) + (length >= 15) + (length >= 40)
                cells[_FIRST] = text.cells[text.rows[first] * text.width + _W]
                cells[_OPEN] = 2 * min(brackets, 1) + quotes
                count = fetch_keys(weights, templates, text.cells[window_start(text.width, row) :], keys)
                ends = classify(weights, keys, count, options, scores, trainer, signed(text.is_last[i]))
                text.is_last[i] |= trainer is None and ends == 1
            text.is_last[i] |= trainer is None and length == LONGEST
            if text.is_last[i]:
                first, brackets, quotes = i + 1, 0, 0


def _scratch() -> tuple[Hashes, NDArray[np.int16], NDArray[np.int32]]:
    return np.zeros(MAX_TEMPLATES, np.uint64), np.array([0, 1, NO_CLASS], np.int16), np.zeros(padded(CLASSES), np.int32)


def sentence_ends(weights: Weights, templates: np.ndarray, may_end: Mask, text: Paragraphs) -> Mask:
    _decide(weights, templates, may_end, text, np.array([0]), np.array([len(text.rows)]), *_scratch(), None)
    return text.is_last


def train(
    templates: np.ndarray, text: Paragraphs, is_last: Mask, is_silver: Mask, generator: np.random.Generator
) -> tuple[Weights, Mask]:
    """The weights, and the junctions at which a sentence may end."""
    all_uses, ends = (
        np.bincount(text.junctions[rows], minlength=JUNCTIONS) for rows in (~text.is_last, is_last & ~text.is_last)
    )
    may_end = _RARE * (ends + 1) > all_uses
    text.is_last[:] = is_last
    starts = np.flatnonzero(np.roll(is_last, 1))
    starts = starts[np.unique(starts // _CHUNK, return_index=True)[1]]
    stops, learner = np.append(starts[1:], len(is_last)), Learner.create(min(len(is_last) + 10_000, 1_000_000), CLASSES)
    trainer = Trainer.create(learner, SETTINGS, random_state(generator))
    for _ in range(fewer(SETTINGS.epochs, is_silver[starts])):
        order = epoch_order(is_silver[starts], generator)
        _decide(learner.weights, templates, may_end, text, starts[order], stops[order], *_scratch(), trainer)
    return freeze([learner], SETTINGS.floor), may_end
