"""The averaged perceptron (Collins 2002): updating hashed weights, and freezing the average of runs into a table."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..features.hashing import Hashes
from ..features.jit import inline, kernel, signed
from .simd import BUCKET, check_of
from .weights import NARROW, ROW_SHIFT, Weights, zeros

#: Frozen weights are whole numbers, in this fraction of one update.
SCALE = 16
_LIMIT = 30_000  # of a 16-bit weight
#: Indices of ``Learner.counters``: the examples seen so far, which the caller advances, and the rows in use.
TIME, ROWS_USED = range(2)
_CHECK_BITS = 16


class Hyperparameters(NamedTuple):
    """How any of the perceptrons is trained. Each user's values were tuned on development sets."""

    epochs: int
    #: By how many updates the right choice must win.
    cost: int
    #: The percentage of templates that each example does without.
    dropout: int
    #: Features weaker than so many updates are dropped.
    floor: float


def random_state(generator: np.random.Generator) -> Hashes:
    """The state of a generator for kernels."""
    return generator.integers(1 << 63, size=1, dtype=np.uint64)


class Learner(NamedTuple):
    """Weights in training. A feature that finds its bucket, or the rows, full is not learned."""

    weights: Weights
    #: The slots of ``weights`` as their four 16-bit fields.
    fields: NDArray[np.int16]
    #: Each update times the time at which it was made, from which the average follows. By slot or by row.
    totals: NDArray[np.float32]
    counters: NDArray[np.int64]

    @classmethod
    def create(cls, features: int, classes: int = 0) -> "Learner":
        """Room for about ``features`` features: in a wide table if ``classes`` is given, else in a narrow one."""
        weights = Weights.empty(max(8, (features // 2).bit_length()), features + 1 if classes else 0, classes)
        totals = zeros(weights.rows.shape if classes else (len(weights.slots), NARROW), np.float32)
        return cls(weights, weights.slots.view(np.int16).reshape(-1, 4), totals, np.array([1, 1]))


@inline
def _claim(weights: Weights, key: np.uint64) -> int:
    """The index of the key's slot, or of a free one in its bucket, or -1."""
    start = signed(key >> np.uint64(weights.shift)) * BUCKET
    for slot in range(start, start + BUCKET):
        if weights.slots[slot] == 0 or weights.slots[slot] & 0xFFFF == check_of(key):
            return slot
    return -1


@inline
def update_narrow(learner: Learner, keys: Hashes, count: int, column: int, step: int) -> None:
    for i in range(count):
        slot = _claim(learner.weights, keys[i])
        if slot >= 0 and abs(learner.fields[slot, 1 + column] + step) < _LIMIT:
            learner.fields[slot, 0] = check_of(keys[i])
            learner.fields[slot, 1 + column] += step
            learner.totals[slot, column] += step * learner.counters[TIME]


@inline
def update_wide(learner: Learner, keys: Hashes, count: int, column: int, step: int) -> None:
    slots, rows = learner.weights.slots, learner.weights.rows
    for i in range(count):
        slot = _claim(learner.weights, keys[i])
        if slot >= 0 and slots[slot] == 0 and learner.counters[ROWS_USED] < len(rows):
            slots[slot] = learner.counters[ROWS_USED] << ROW_SHIFT | check_of(keys[i])
            learner.counters[ROWS_USED] += 1
        row = slots[slot] >> ROW_SHIFT if slot >= 0 else 0
        if row and abs(rows[row, column] + step) < _LIMIT:
            rows[row, column] += step
            learner.totals[row, column] += step * learner.counters[TIME]


@inline
def _add_average(learner: Learner, slot: int, total: NDArray[np.float32]) -> None:
    per_time = np.float32(1 / learner.counters[TIME])
    if len(learner.weights.rows):
        row = learner.weights.slots[slot] >> ROW_SHIFT
        for column in range(len(total)):
            total[column] += learner.weights.rows[row, column] - learner.totals[row, column] * per_time
    else:
        for column in range(NARROW):
            total[column] += learner.fields[slot, 1 + column] - learner.totals[slot, column] * per_time


@inline
def _slot_with(learner: Learner, start: int, check: int) -> int:
    for slot in range(start, start + BUCKET):
        if learner.weights.slots[slot] & 0xFFFF == check:
            return slot
    return -1


@kernel
def _average(
    first: Learner, second: Learner, floor: float, total: NDArray[np.float32], names: np.ndarray, out: np.ndarray
) -> int:
    """List the features whose mean weight in the two runs reaches ``floor`` for some class, by bucket and check."""
    count = 0
    for start in range(0, len(first.weights.slots), BUCKET):
        for place in range(2 * BUCKET):
            own = first.weights.slots if place < BUCKET else second.weights.slots
            check = own[start + place % BUCKET] & 0xFFFF
            if check == 0:
                continue
            in_first, in_second = _slot_with(first, start, check), _slot_with(second, start, check)
            if place >= BUCKET and in_first >= 0:
                continue
            for column in range(len(total)):
                total[column] = 0
            if in_first >= 0:
                _add_average(first, in_first, total)
            if in_second >= 0:
                _add_average(second, in_second, total)
            strong = 0
            for column in range(len(total)):
                strong += abs(total[column]) >= 2 * floor
            if strong:
                for column in range(len(total)):
                    out[count, column] = max(-_LIMIT, min(_LIMIT, np.rint(total[column] * (SCALE / 2))))
                names[count] = start // BUCKET << _CHECK_BITS | check
                count += 1
    return count


@kernel
def _place(weights: Weights, keys: Hashes, payloads: NDArray[np.int64]) -> None:
    for i in range(len(keys)):
        slot = _claim(weights, keys[i])
        if slot >= 0 and weights.slots[slot] == 0:
            weights.slots[slot] = payloads[i] | check_of(keys[i])


def freeze(learners: Sequence[Learner], floor: float, most: int | None = None) -> Weights:
    """The mean of the averaged weights of one run, or of two of equal size, as a table that is only read.

    It leaves out features weaker than ``floor`` updates, and keeps at most the ``most`` strongest.
    """
    first, second = learners if len(learners) > 1 else (learners[0], learners[0])
    width = first.totals.shape[1]
    room = sum(int(np.count_nonzero(learner.weights.slots)) for learner in learners)
    names, values = np.empty(room, np.uint64), np.empty((room, width), np.int16)
    count = _average(first, second, float(floor), np.empty(width, np.float32), names, values)
    return _table(names[:count], values[:count], first.weights, most)


def pruned(weights: Weights, most: int, step: int) -> Weights:
    """A frozen table with only its ``most`` strongest features, in multiples of ``step``, which pack well."""
    places = np.flatnonzero(weights.slots)
    slots = weights.slots[places]
    values = weights.rows[slots >> ROW_SHIFT] if len(weights.rows) else slots.view(np.int16).reshape(-1, 4)[:, 1:]
    names = (places // BUCKET << _CHECK_BITS | slots & 0xFFFF).astype(np.uint64)
    return _table(names, values, weights, most, step)


def _table(names: Hashes, values: NDArray[np.int16], source: Weights, most: int | None, step: int = 1) -> Weights:
    """``names`` are the features' buckets and checks in ``source``."""
    # The strongest come first: they win a full bucket, and the rows that are read most lie together.
    order = np.argsort(np.minimum(values.min(axis=1), -values.max(axis=1)), kind="stable")[:most]
    names, values, count = names[order], values[order], len(order)
    values = values if step == 1 else (np.rint(values / np.float32(step)) * step).astype(np.int16)
    bits = min(64 - source.shift, max(1, (count * 2 // 5).bit_length()))
    check = names & np.uint64(0xFFFF)
    keys = (names >> np.uint64(_CHECK_BITS) << np.uint64(source.shift)) | check << np.uint64(_CHECK_BITS)
    if len(source.rows):
        weights = Weights.empty(bits, count + 1, values.shape[1])
        weights.rows[1:] = values
        payloads = np.arange(1, count + 1, dtype=np.int64) << ROW_SHIFT
    else:
        weights = Weights.empty(bits)
        payloads = np.column_stack([np.zeros(count, np.int16), values]).view(np.int64).ravel()
    _place(weights, keys, payloads)
    return weights
