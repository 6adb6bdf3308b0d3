"""What a model sees of a word's characters: the whole, its ends and its shape, without case and with digits alike."""

import unicodedata
from collections.abc import Mapping
from functools import cache

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from .hashing import Hashes, mix
from .jit import inline, kernel, signed
from .strings import Chars, Indices, Strings

#: The columns of ``spell``.
WORD, PREFIX_1, PREFIX_2, PREFIX_3, PREFIX_4, SUFFIX_1, SUFFIX_2, SUFFIX_3, SUFFIX_4, SHAPE, IS_WIDE = range(11)
SPELLINGS = IS_WIDE + 1
#: Their names in templates.
NAMES = ("w", "p1", "p2", "p3", "p4", "x1", "x2", "x3", "x4", "o", "wide")
#: The kinds of character. A wide one is a syllable or a morpheme.
DIGIT, MARK, WIDE, LOWER, UPPER = range(1, 6)

#: For each character, its kind times ``1 << _KIND_SHIFT`` plus the bits in which its folded form differs from it.
#: Characters beyond its end are wide. A model stores its own, so a later Unicode cannot change what it sees.
Alphabet = NDArray[np.int32]
_KIND_SHIFT = 24
_FOLDING = (1 << _KIND_SHIFT) - 1
#: A straight double quote may stand for an opening or a closing one, so it is never folded itself.
_VARIANTS = ('"“「«„', '"”」»', "'’ʼ", "'‘", "-‐‑")


def _alphabet(folded: Indices, kinds: Indices) -> Alphabet:
    return (kinds << _KIND_SHIFT | folded ^ np.arange(len(folded))).astype(np.int32)


@cache
def format_1_alphabet() -> Alphabet:
    """It folds full-width ASCII, ASCII's digits, and the commoner capitals of Latin, Greek and Cyrillic."""
    chars = np.arange(0x10000)
    folded = chars.copy()
    folded[0x30:0x3A] = 0x30
    for first, last, shift in ((0x41, 0x5A, 32), (0xC0, 0xDE, 32), (0x391, 0x3AB, 32), (0x410, 0x42F, 32)):
        folded[first : last + 1] += shift
    folded[0x400:0x410] += 0x50
    folded[0x100:0x138] |= 1
    folded[0x14A:0x178] |= 1
    kinds = np.where(folded != chars, UPPER, LOWER)
    kinds[0x2E80:] = WIDE
    kinds[(folded < 0x61) | ((folded > 0x7A) & (folded < 0xC0)) | ((folded >= 0x2000) & (folded < 0x3040))] = MARK
    kinds[0x30:0x3A] = DIGIT
    folded[0xFF01:0xFF5F], kinds[0xFF01:0xFF5F] = folded[0x21:0x7F], kinds[0x21:0x7F]
    return _alphabet(folded, kinds)


def unicode_alphabet(text: str = "") -> Alphabet:
    """It folds the capitals and the digits of every script, and full-width forms.

    Where ``text`` has hardly any of a kind of quote or hyphen, that is folded into the kind that it has most.
    """
    alphabet = _unicode_alphabet().copy()
    for variants in _VARIANTS if text else ():
        usual = max(variants, key=text.count)
        for char in variants[1:] if variants[0] == '"' else variants:
            if 20 * text.count(char) < text.count(usual) and not alphabet[ord(char)] & _FOLDING:
                alphabet[ord(char)] |= ord(char) ^ ord(usual)
    return alphabet


@cache
def _unicode_alphabet() -> Alphabet:
    folded, kinds = [], []
    for char in map(chr, range(0x20000)):
        if "\uff01" <= char <= "\uff5e":
            char = chr(ord(char) - 0xFEE0)
        category, lower = unicodedata.category(char), char.lower()[0]
        if category == "Nd":
            lower, kind = "0", DIGIT
        elif category[0] not in "LM" and category not in ("Cf", "Cn", "Co") and char != "〇":
            kind = MARK
        elif (category == "Lo" and unicodedata.east_asian_width(char) in "WH") or char in "〇々ー":
            kind = WIDE
        else:
            kind = LOWER if lower == char else UPPER
        folded.append(ord("σ" if lower == "ς" else lower))
        kinds.append(kind)
    return _alphabet(np.array(folded), np.array(kinds))


def folding(alphabet: Alphabet, pairs: Mapping[int, int]) -> Alphabet:
    """The alphabet with each of these characters read as the other, as when two scripts write one language."""
    chars, others = np.array(list(pairs.items())).T
    targets, kinds = folded(np.arange(len(alphabet), dtype=np.uint32), alphabet), alphabet >> _KIND_SHIFT
    targets[chars] = targets[others]
    return _alphabet(targets.astype(np.int64), kinds)


def of_wide(alphabet: Alphabet) -> Alphabet | None:
    """The alphabet that folds only the wide characters that this one does, if there are any."""
    is_wide = alphabet >> _KIND_SHIFT == WIDE
    return alphabet * is_wide if (alphabet[is_wide] & _FOLDING).any() else None


def folded(chars: Chars, alphabet: Alphabet) -> Chars:
    return chars ^ (alphabet.take(chars, mode="clip") & _FOLDING).astype(np.uint32)


@inline
def fold(alphabet: Alphabet, char: int) -> tuple[int, int]:
    """The character's folded form, and its kind."""
    entry = signed(alphabet[char]) if signed(char) < len(alphabet) else WIDE << _KIND_SHIFT
    return signed(char) ^ entry & _FOLDING, entry >> _KIND_SHIFT


@kernel
def _spell(chars: Chars, starts: Indices, ends: Indices, alphabet: Alphabet, out: Hashes) -> None:
    for word in range(len(starts)):
        start, end = starts[word], ends[word]
        whole, ending, shape, last_kind = uint64(1), uint64(2), uint64(3), 0
        for i in range(start, end):
            char, kind = fold(alphabet, chars[i])
            whole = mix(whole, char)
            if i - start < 4:
                out[word, PREFIX_1 + i - start] = whole
            if kind != last_kind or (kind == WIDE and i - start < 4):  # the length of a Chinese word tells much
                shape = mix(shape, kind)
            last_kind = kind
        for i in range(4):
            if i < end - start:
                ending = mix(ending, fold(alphabet, chars[end - 1 - i])[0])
            else:
                out[word, PREFIX_1 + i] = whole
            out[word, SUFFIX_1 + i] = ending
        out[word, WORD], out[word, SHAPE], out[word, IS_WIDE] = whole, shape, last_kind == WIDE


def spell(words: Strings, alphabet: Alphabet) -> Hashes:
    """A row of ``SPELLINGS`` atoms for each word."""
    out = np.empty((words.size, SPELLINGS), uint64)
    _spell(*words, alphabet, out)
    return out
