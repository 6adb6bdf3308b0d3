"""Arcs that are known beforehand: the gold tree in training, or the constraints of ``--keep-arcs``."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..features.jit import inline, signed
from .transitions import EMPTY, NO_LABEL, SHIFT, arc_of

#: One for each row of a batch. Heads and words are rows.
GIVEN = np.dtype(
    [
        ("head", "i4"),  # 0 if the word is free
        ("label", "i4"),
        ("first", "i4"),  # the outermost of the word and its given dependents
        ("last", "i4"),
        ("entry", "i4"),  # preorder numbers in the forest of given arcs: descendants lie in [entry, exit)
        ("exit", "i4"),
        ("reach", "i4"),  # the first word of the word's tree in that forest; 0 for the root's tree
    ]
)


class Constraints(NamedTuple):
    """The arcs that a sentence must keep. They cross neither each other nor the way to any word's head."""

    heads: Sequence[int | None]
    labels: Sequence[int]


def unguided(rows: int) -> np.ndarray:
    given = np.zeros(rows, GIVEN)
    given["label"] = NO_LABEL
    return given


def describe(constraints: Constraints, start: int) -> list[tuple[int, ...]]:
    """The ``GIVEN`` records for a sentence that starts at row ``start``, and for its root."""
    size = len(constraints.heads)
    parents = [None if head is None else (head - 1 if head else size) for head in constraints.heads] + [None]
    children: list[list[int]] = [[] for _ in parents]
    for word, parent in enumerate(parents):
        if parent is not None:
            children[parent].append(word)
    entry, count, reach = [0] * (size + 1), [1] * (size + 1), [0] * (size + 1)
    order: list[int] = []
    for top in (word for word, parent in enumerate(parents) if parent is None):
        tree, stack = [], [top]
        while stack:
            tree.append(stack.pop())
            stack += children[tree[-1]]
        leftmost = 0 if top == size else start + min(tree)
        for number, word in enumerate(tree, len(order)):
            entry[word], reach[word] = number, leftmost
        order += tree
    for word in reversed(order):
        count[word] += sum(count[child] for child in children[word])
    return [
        (
            0 if parent is None else start + parent,
            label,
            start + min([word, *children[word][:1]]),
            start + max([word, *children[word][-1:]]),
            entry[word],
            entry[word] + count[word],
            reach[word],
        )
        for word, (parent, label) in enumerate(zip(parents, [*constraints.labels, NO_LABEL], strict=True))
    ]


@inline
def permits(given: np.ndarray, states: np.ndarray, index: int, action: int) -> bool:
    """Whether some tree with all the given arcs can still be built after a legal action. Exact: no dead ends."""
    state = states[index]
    if action != SHIFT:
        head, dependent = arc_of(states, state, action)
        tree = state if dependent == state.head else states[state.below]
        wanted = given[dependent]
        return (wanted.head == 0 or wanted.head == head) and tree.start <= wanted.first and wanted.last < tree.queue
    # A subtree that still needs an arc to its left must come back to the top, and so take in all that lies above it.
    word = given[state.queue]
    while index != EMPTY:
        tree = states[index]
        waiting = given[tree.head]
        if waiting.first < tree.start or 0 < waiting.head < tree.head:
            return waiting.entry <= word.entry < waiting.exit or word.reach > tree.head
        index = signed(tree.below)
    return True
