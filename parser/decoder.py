"""Running the search over a batch, and reading its results back as arcs."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .beam import Search, Workspace
from .encoding import Batch
from .model import Model
from .pseudoprojective import LIFTED_FROM, Arcs, lower, plain
from .search import decode

MAX_STATES = 20_000_000  # of one sentence; about 2 GB


class Decoded(NamedTuple):
    """A row for each rank. Heads and labels are numbers, at the rows of their words; scores are by sentence."""

    heads: NDArray[np.int32]
    labels: NDArray[np.int32]
    scores: NDArray[np.int64]
    #: How many ranks each sentence fills.
    found: NDArray[np.int64]


class Decoder:
    def __init__(self, model: Model) -> None:
        self.network = model.network()
        #: The labels as they are written out.
        self.names = np.array(list(map(plain, model.labels)), object)
        self._labels = model.labels
        self._is_lifted = np.array([LIFTED_FROM in label for label in model.labels])

    def decode(self, batch: Batch, given: np.ndarray, search: Search, ranks: int = 1) -> Decoded:
        rows, sentences = batch.starts[-1], len(batch.starts) - 1
        heads, labels = np.zeros((2, ranks, rows), np.int32)
        decoded = Decoded(heads, labels, np.zeros((ranks, sentences), np.int64), np.zeros(sentences, np.int64))
        work = Workspace.create(self.network, search.width, batch.longest)
        decode(self.network, work, search, batch.words, given, batch.starts, *decoded)
        return decoded

    def by_word(self, batch: Batch, heads: np.ndarray, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The heads and labels of the words alone. Heads count from their sentence's start; lifted arcs are lowered."""
        starts, sizes = batch.starts, np.diff(batch.starts) - 1
        ends = sizes.cumsum()
        rows = np.arange(sizes.sum()) + np.repeat(starts[:-1] - (ends - sizes), sizes)
        heads, labels = heads[rows] - np.repeat(starts[:-1] - 1, sizes), labels[rows]
        heads[heads > np.repeat(sizes, sizes)] = 0
        for sentence in set(np.searchsorted(ends, np.flatnonzero(self._is_lifted[labels]), "right").tolist()):
            words = slice(ends[sentence] - sizes[sentence], ends[sentence])
            heads[words] = lower(heads[words].tolist(), [self._labels[label] for label in labels[words].tolist()])[0]
        return heads, labels

    def arcs(self, batch: Batch, heads: np.ndarray, labels: np.ndarray) -> list[Arcs]:
        """``by_word`` as lists, for each sentence."""
        heads, labels = self.by_word(batch, heads, labels)
        numbers, names = heads.tolist(), self.names[labels].tolist()
        edges = (batch.starts - batch.starts[0] - np.arange(len(batch.starts))).tolist()
        return [(numbers[start:stop], names[start:stop]) for start, stop in pairwise(edges)]


def fits(words: Any, width: int) -> Any:
    """Whether a sentence of so many words, or each of an array of them, stays under ``MAX_STATES``."""
    return 2 * words * width <= MAX_STATES
