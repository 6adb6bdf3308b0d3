"""Kernels over the text of CoNLL-U sentences, as code points: finding the cells, and writing new arcs into them."""

import numpy as np
from numpy.typing import NDArray

from ..features.hashing import mix
from ..features.jit import inline, kernel, signed
from ..treebank.limits import MAX_WORDS

Chars = NDArray[np.uint32]
FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL, DEPS, MISC, END = range(1, 11)
_TAB, _NEWLINE, _SPACE, _HASH, _DASH, _DOT, _ZERO, _BLANK = map(ord, "\t\n #-.0_")
_OTHER_SPACES = (0xA0, 0x3000)
#: What ``scan`` finds in a sentence that is not plainly well-formed.
IRREGULAR = 0
SENTENCE = np.dtype([("words", "i8"), ("has_lemma", "?"), ("has_feats", "?")], align=True)


@inline
def _cut(chars: Chars, at: int, cells: NDArray[np.int64]) -> bool:
    """Find where the ten cells of the line at ``at`` start, and the next line. False unless the cells are clean."""
    for column in range(END):
        cells[column] = start = at
        while chars[np.uint64(at)] > _SPACE or (chars[at] == _SPACE and column in (FORM, LEMMA, MISC)):
            at += 1
        if at == start or chars[at] != (_NEWLINE if column == MISC else _TAB):
            return False
        if chars[start] == _SPACE or chars[at - 1] == _SPACE:
            return False
        at += 1
    cells[END] = at
    return signed(chars[at - 2]) not in _OTHER_SPACES


@inline
def _number(chars: Chars, at: int) -> tuple[int, int]:
    """The number at ``at``, or -1 if there is none in its plain spelling, and where it ends."""
    start, value = at, 0
    while _ZERO <= chars[at] < _ZERO + 10 and at - start < 8:
        value, at = 10 * value + signed(chars[at]) - _ZERO, at + 1
    return (-1 if at == start or (chars[start] == _ZERO and at > start + 1) else value), at


@inline
def _is_blank(chars: Chars, cells: NDArray[np.int64], column: int) -> bool:
    return cells[column + 1] - cells[column] == 2 and chars[cells[column]] == _BLANK


@inline
def _scan_sentence(chars: Chars, at: int, end: int, table: NDArray[np.int64], first: int, found: np.record) -> int:
    while at < end and chars[at] == _HASH:
        while chars[np.uint64(at)] != _NEWLINE:
            at += 1
        at += 1
    words = token_start = token_end = empty_nodes = 0
    while at < end:
        cells = table[first + words]
        if not _cut(chars, at, cells):
            return IRREGULAR
        number, after = _number(chars, at)
        if chars[after] == _TAB and number == words + 1:
            head, after = _number(chars, cells[HEAD])
            if not (_is_blank(chars, cells, HEAD) or (head >= 0 and chars[after] == _TAB)):
                return IRREGULAR
            found.has_lemma |= not _is_blank(chars, cells, LEMMA)
            found.has_feats |= not _is_blank(chars, cells, FEATS)
            words, empty_nodes = words + 1, 0
        else:
            second, last = _number(chars, after + 1)
            if chars[after] == _DASH and chars[last] == _TAB and token_end <= words and words + 1 == number <= second:
                token_start, token_end = number, second
            elif chars[after] == _DOT and chars[last] == _TAB and number == words and second == empty_nodes + 1:
                if token_start == words + 1:  # it belongs before the multiword token
                    return IRREGULAR
                empty_nodes = second
            else:
                return IRREGULAR
        at = cells[END]
    return words if token_end <= words <= MAX_WORDS else IRREGULAR


@kernel
def scan(chars: Chars, ends: NDArray[np.int64], table: NDArray[np.int64], tags: np.ndarray, found: np.ndarray) -> int:
    """Each sentence is followed by a blank line, and ends after it. For each word of the regular ones, fill a row of
    ``table`` with the starts of its cells, and ``tags`` with a hash of UPOS, XPOS and FEATS. Returns the words.
    """
    words = 0
    for i in range(len(ends)):
        found[i].words = _scan_sentence(chars, ends[i - 1] if i else 0, ends[i] - 1, table, words, found[i])
        for word in range(words, words + found[i].words):
            hashed = np.uint64(0)
            for at in range(table[word, UPOS], table[word, HEAD]):
                hashed = mix(hashed, chars[np.uint64(at)])
            tags[word] = hashed
        words += found[i].words
    return words


@inline
def _copy(source: Chars, start: int, stop: int, out: Chars, at: int) -> int:
    for i in range(stop - start):
        out[np.uint64(at + i)] = source[np.uint64(start + i)]
    return at + stop - start


@kernel
def splice(
    chars: Chars,
    table: NDArray[np.int64],
    heads: NDArray[np.int64],
    labels: NDArray[np.int32],
    names: Chars,
    name_starts: NDArray[np.int64],
    out: Chars,
) -> int:
    """Copy the text with each word's HEAD and DEPREL replaced. A name has a tab before it. Returns the length."""
    copied = at = 0
    for word in range(len(table)):
        at = _copy(chars, copied, table[word, HEAD], out, at)
        head, power = heads[word], 1
        while 10 * power <= head:
            power *= 10
        while power:
            out[at], at, power = _ZERO + head // power % 10, at + 1, power // 10
        at = _copy(names, name_starts[labels[word]], name_starts[labels[word] + 1], out, at)
        copied = table[word, DEPS] - 1
    return _copy(chars, copied, len(chars), out, at)
