"""Hashed weights.

A key's top bits choose a bucket, and 15 more are kept in its slot as a check, so features almost never collide and an
unseen one scores 0. A *narrow* table keeps three 16-bit weights in the slot itself. A *wide* table keeps there the
number of a row with one weight for each class.

This is the hash kernel that Bohnet (2010) parses with, but for the check.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ..features.hashing import Hashes, key_of
from ..features.jit import inline, signed
from .simd import BUCKET, LANES, find_row, prefetch, sum_lanes, sum_slots

NARROW = 3
ROW_SHIFT = 32  # where a wide table's slot holds its row number
_HUGE_PAGE = 1 << 21


class Weights(NamedTuple):
    slots: NDArray[np.int64]
    #: ``key >> shift`` is the bucket.
    shift: int
    #: Row 0 is all zeros, and stands for every unseen feature. A narrow table has no rows.
    rows: NDArray[np.int16]

    @classmethod
    def empty(cls, bits: int, rows: int = 0, classes: int = 0) -> "Weights":
        """A table of ``2 ** bits`` buckets; a wide one if it is given rows and classes."""
        return cls(zeros((BUCKET << bits,), np.int64), 64 - bits, zeros((rows, padded(classes)), np.int16))

    def arrays(self, name: str) -> dict[str, np.ndarray]:
        return {f"{name}.slots": self.slots, f"{name}.rows": self.rows}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray], name: str, classes: int = 0) -> "Weights":
        """A stored table. Raises ``ValueError`` for any that could make a kernel read out of bounds."""
        slots, rows = arrays[f"{name}.slots"], arrays[f"{name}.rows"]
        bits = (slots.size // BUCKET).bit_length() - 1
        if slots.dtype != np.int64 or bits < 1 or slots.shape != (BUCKET << bits,):
            raise ValueError(f"the slots of {name} have the wrong shape")
        if rows.dtype != np.int16 or rows.ndim != 2 or rows.shape[1] != padded(classes):
            raise ValueError(f"the rows of {name} have the wrong shape")
        if classes and (slots.min() < 0 or slots.max() >> ROW_SHIFT >= len(rows)):
            raise ValueError(f"{name} names a row that it does not have")
        weights = cls.empty(bits, len(rows), classes)
        weights.slots[:], weights.rows[:] = slots, rows
        return weights


def padded(classes: int) -> int:
    """The length of a row, and of the array that receives its scores."""
    return -(-classes // LANES) * LANES


def zeros(shape: tuple[int, ...], dtype: DTypeLike) -> np.ndarray:
    """An array on huge pages where the system has them, since lookups are random. Untouched pages cost no memory."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    page = _HUGE_PAGE if size > _HUGE_PAGE // 8 else 64
    memory = np.zeros(size + 2 * page, np.uint8)  # numpy asks for huge pages from 4 MB on
    start = -memory.ctypes.data % page
    return memory[start : start + size].view(dtype).reshape(shape)


@inline
def fetch_keys(weights: Weights, templates: np.ndarray, atoms: Hashes, keys: Hashes) -> int:
    """``fill_keys``, while their buckets are already on the way from memory. Returns their number."""
    for i in range(len(templates)):
        keys[i] = key = key_of(templates[i], atoms)
        prefetch(weights.slots, signed(key >> np.uint64(weights.shift)) * BUCKET)
    return len(templates)


@inline
def narrow_scores(weights: Weights, keys: Hashes, count: int) -> tuple[int, int, int]:
    return sum_slots(weights.slots, weights.shift, keys, count)


@inline
def find_rows(weights: Weights, keys: Hashes, count: int) -> None:
    """Turn the first ``count`` keys into the offsets of their rows."""
    width = weights.rows.shape[1]
    for i in range(count):
        keys[i] = offset = find_row(weights.slots, weights.shift, keys[i]) * width
        prefetch(weights.rows, offset)


@inline
def sum_rows(weights: Weights, offsets: Hashes, count: int, scores: NDArray[np.int32]) -> None:
    for column in range(0, weights.rows.shape[1], LANES):
        sum_lanes(weights.rows, offsets, count, column, scores)


@inline
def wide_scores(weights: Weights, keys: Hashes, count: int, scores: NDArray[np.int32]) -> None:
    """Fill ``scores`` for every class. The first ``count`` keys are overwritten."""
    find_rows(weights, keys, count)
    sum_rows(weights, keys, count, scores)


@inline
def best_of(classes: NDArray[np.int16], scores: NDArray[np.int32]) -> int:
    """The class with the best score, or the first of several. A negative number ends the list."""
    top, place = -(1 << 62), 0
    while classes[place] >= 0:  # with the place in the low bits, one comparison needs no branch
        top, place = max(top, (signed(scores[np.uint16(classes[place])]) << 16) - place), place + 1
    return signed(classes[-top & 0xFFFF])
