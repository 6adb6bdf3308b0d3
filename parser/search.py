"""Beam search over a batch of sentences."""

import numpy as np
from numpy.typing import NDArray

from ..features.hashing import Hashes
from ..features.jit import inline, kernel, signed
from .beam import Network, Search, Task, Workspace, advance, begin, choose_labels, choose_transitions
from .transitions import EMPTY, read_arcs


@inline
def search_sentence(network: Network, work: Workspace, task: Task, search: Search) -> int:
    """Leave the finished derivations in the beam, and return their number. States are laid down step by step."""
    begin(work, task)
    size, free = 1, EMPTY + 1
    for _ in range(2 * (task.root - task.start) + 1):
        moves = choose_transitions(network, work, task, search, size, EMPTY)
        size = choose_labels(network, work, task, search, moves)
        advance(network, work, task, size, free)
        free += size
    return size


@kernel
def decode(
    network: Network,
    work: Workspace,
    search: Search,
    words: Hashes,
    given: np.ndarray,
    starts: NDArray[np.int64],
    heads: NDArray[np.int32],
    labels: NDArray[np.int32],
    scores: NDArray[np.int64],
    found: NDArray[np.int64],
) -> None:
    """Write a derivation to each row of ``heads``, ``labels`` and ``scores``, best first. ``found`` counts them."""
    for sentence in range(len(starts) - 1):
        task = Task(words, given, starts[sentence], starts[sentence + 1] - 1)
        found[sentence] = min(search_sentence(network, work, task, search), len(heads))
        for rank in range(found[sentence]):
            read_arcs(work.states, signed(work.beam[rank]), heads[rank], labels[rank])
            scores[rank, sentence] = work.states[work.beam[rank]].score
