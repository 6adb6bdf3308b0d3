"""Running the search over a batch, and reading its results back as arcs."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .beam import Search, Workspace
from .encoding import Batch
from .model import Model
from .pseudoprojective import LIFTED_FROM, Arcs, lower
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
        self._labels = np.array(model.labels, object)
        self._is_lifted = np.array([LIFTED_FROM in label for label in model.labels])

    def decode(self, batch: Batch, given: np.ndarray, search: Search, ranks: int = 1) -> Decoded:
        rows, sentences = batch.starts[-1], len(batch.starts) - 1
        heads, labels = np.zeros((2, ranks, rows), np.int32)
        decoded = Decoded(heads, labels, np.zeros((ranks, sentences), np.int64), np.zeros(sentences, np.int64))
        work = Workspace.create(self.network, search.width, batch.longest)
        decode(self.network, work, search, batch.words, given, batch.starts, *decoded)
        return decoded

    def arcs(self, batch: Batch, heads: np.ndarray, labels: np.ndarray) -> list[Arcs]:
        """Each sentence's heads, counted from its own start, and its labels, with lifted arcs lowered."""
        starts, sizes = batch.starts, np.diff(batch.starts)
        heads, labels = heads[starts[0] :] - np.repeat(starts[:-1] - 1, sizes), labels[starts[0] :]
        heads[heads == np.repeat(sizes, sizes)] = 0
        numbers, names = heads.tolist(), self._labels[labels].tolist()
        arcs = [(numbers[a : b - 1], names[a : b - 1]) for a, b in pairwise((starts - starts[0]).tolist())]
        lifted = np.flatnonzero(self._is_lifted[labels]) + starts[0]
        for sentence in set(np.searchsorted(starts, lifted, "right").tolist()):
            arcs[sentence - 1] = lower(*arcs[sentence - 1])
        return arcs


def fits(words: int, width: int) -> bool:
    return 2 * words * width <= MAX_STATES
