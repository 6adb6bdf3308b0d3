"""Text as 64-bit atoms, and atoms as feature keys. Stored models depend on every constant here."""

from collections.abc import Sequence
from hashlib import blake2b

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from .jit import inline, kernel, signed

Hashes = NDArray[np.uint64]

#: A template is up to four atoms, by their places in an array, and a seed that tells it from the others.
TEMPLATE = np.dtype([("a", "u2"), ("b", "u2"), ("c", "u2"), ("d", "u2"), ("seed", "u8")])
_A, _B, _C, _D = map(uint64, (0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0xD6E8FEB86659FD93, 0xA0761D6478BD642F))

#: The columns of ``spell``: the whole word in lower case, its first and last characters, and its shape.
WORD, PREFIX_1, PREFIX_2, PREFIX_3, PREFIX_4, SUFFIX_1, SUFFIX_2, SUFFIX_3, SUFFIX_4, SHAPE, IS_WIDE = range(11)
SPELLINGS = IS_WIDE + 1
_CASED = 0x590  # Latin, Greek, Cyrillic and Armenian lie below
_WIDE = 0x2E80  # from here on, a character is a syllable or a morpheme


def hash_text(text: str) -> int:
    """For tags and names, which are few. Unlike Python's ``hash``, it is the same in every run."""
    return int.from_bytes(blake2b(text.encode("utf-8", "surrogatepass"), digest_size=8).digest(), "little")


@inline
def mix(state: np.uint64, value: int) -> np.uint64:
    mixed = (uint64(state) ^ uint64(value)) * _A + _B
    return mixed ^ (mixed >> uint64(29))


@inline
def key_of(t: np.record, atoms: Hashes) -> np.uint64:
    return atoms[t.a] * _A + atoms[t.b] * _B + atoms[t.c] * _C + atoms[t.d] * _D + t.seed


@inline
def fill_keys(templates: np.ndarray, atoms: Hashes, keys: Hashes) -> None:
    for i in range(len(templates)):
        keys[i] = key_of(templates[i], atoms)


@inline
def random_below(state: Hashes, limit: int) -> int:
    """The next number from the generator whose state is ``state[0]``."""
    state[0] += _C
    return signed((mix(mix(state[0], 0), 0) >> uint64(11)) % uint64(limit))


@inline
def _fold(char: int) -> int:
    """Lower case for Latin, Greek and Cyrillic, half width for full-width ASCII, and 0 for every digit."""
    if 0xFF01 <= char <= 0xFF5E:
        char -= 0xFEE0
    if 0x30 <= char <= 0x39:
        return 0x30
    if 0x41 <= char <= 0x5A or 0xC0 <= char <= 0xDE or 0x391 <= char <= 0x3AB or 0x410 <= char <= 0x42F:
        return char + 0x20
    if 0x400 <= char <= 0x40F:
        return char + 0x50
    if 0x100 <= char <= 0x137 or 0x14A <= char <= 0x177:
        return char | 1
    return char


@inline
def _kind(char: int) -> int:
    folded = _fold(char)
    if folded == 0x30:
        return 1
    if folded < 0x61 or 0x7A < folded < 0xC0 or 0x2000 <= folded < 0x3040:
        return 2
    if folded >= _WIDE:
        return 3
    return 5 if 0xFF21 <= char <= 0xFF3A or (folded != char and char < _CASED) else 4


@kernel
def _spell(chars: NDArray[np.uint32], starts: NDArray[np.int64], ends: NDArray[np.int64], out: Hashes) -> None:
    for word in range(len(starts)):
        start, end = starts[word], ends[word]
        whole, ending, shape, last_kind = uint64(1), uint64(2), uint64(3), 0
        for i in range(start, end):
            whole = mix(whole, _fold(signed(chars[i])))
            if i - start < 4:
                out[word, PREFIX_1 + i - start] = whole
            kind = _kind(signed(chars[i]))
            if kind != last_kind or (kind == 3 and i - start < 4):  # the length of a Chinese word tells much
                shape = mix(shape, kind)
            last_kind = kind
        for i in range(4):
            if i < end - start:
                ending = mix(ending, _fold(signed(chars[end - 1 - i])))
            else:
                out[word, PREFIX_1 + i] = whole
            out[word, SUFFIX_1 + i] = ending
        out[word, WORD], out[word, SHAPE], out[word, IS_WIDE] = whole, shape, last_kind == 3


def code_points(text: str) -> NDArray[np.uint32]:
    return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), np.uint32)


def spell_spans(chars: NDArray[np.uint32], starts: NDArray[np.int64], ends: NDArray[np.int64]) -> Hashes:
    """A row of ``SPELLINGS`` atoms for each stretch of a text."""
    out = np.empty((len(starts), SPELLINGS), uint64)
    _spell(chars, np.ascontiguousarray(starts), np.ascontiguousarray(ends), out)
    return out


def spell(words: Sequence[str]) -> Hashes:
    """A row of ``SPELLINGS`` atoms for each word."""
    lengths = np.fromiter(map(len, words), np.int64, len(words))
    ends = lengths.cumsum()
    return spell_spans(code_points("".join(words)), ends - lengths, ends)
