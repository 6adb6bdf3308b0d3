"""Punctuation that a format leaves as bare text between its words: cutting it into marks, and finding them heads."""

import re
from collections.abc import Sequence

from ..arcs import dependents, lift, top_down

#: Combining accents and the parts of an emoji stay with their character.
MARK = re.compile(r"\.{2,}|[?!]+\.*|-{2,}|[\w\u0300-\u036f]+|\S(?:[\ufe0f\U0001f3fb-\U0001f3ff]|\u200d\S)*")
_CLOSING = {"(": ")", "[": "]", "{": "}", "«": "»", "„": "“", "“": "”", '"': '"'}


def with_marks(heads: list[int | None], marks: dict[int, str]) -> list[int | None]:
    """The heads of words and marks together. Marks come by their index, and get heads only in a whole tree."""
    if not marks:
        return heads
    numbers = [0, *(at + 1 for at in range(len(heads) + len(marks)) if at not in marks)]
    known = [head for head in heads if head is not None]
    gaps = [(at - count, mark) for count, (at, mark) in enumerate(marks.items())]
    of_marks, of_words = iter(_mark_heads(known, gaps) if len(known) == len(heads) else ()), iter(heads)
    merged = (next(of_marks if at in marks else of_words, None) for at in range(len(heads) + len(marks)))
    return [None if head is None else numbers[head] for head in merged]


def _mark_heads(heads: Sequence[int], marks: Sequence[tuple[int, str]]) -> list[int]:
    """A head word for each mark, which comes with the number of words before it. No new arc crosses another.

    Brackets or quotes around a whole subtree, and the marks just inside them, depend on its head. Any other mark
    depends on the lowest word above both its neighbours, or at an end of the sentence on the root.
    """
    heads = lift(heads)
    order = top_down(dependents(heads))
    first, last = list(range(len(heads) + 1)), list(range(len(heads) + 1))
    for word in reversed(order):
        head = heads[word - 1]
        first[head], last[head] = min(first[head], first[word]), max(last[head], last[word])
    above_gap = {last[word]: heads[word - 1] for word in reversed(order)}
    found = [above_gap.get(gap, gap) or order[0] for gap, _ in marks]
    subtrees = {(first[word] - 1, last[word]): word for word in order}
    paired: set[int] = set()
    unclosed: list[int] = []
    for closing, (gap, mark) in enumerate(marks):
        if unclosed and _CLOSING[marks[unclosed[-1]][1]] == mark:
            opening = unclosed.pop()
            if enclosed := subtrees.get((marks[opening][0], gap)):
                for at, step in ((opening, 1), (closing, -1)):
                    edge = marks[at][0]
                    while marks[at][0] == edge and at not in paired:
                        found[at] = enclosed
                        paired.add(at)
                        at += step
        elif mark in _CLOSING:
            unclosed.append(closing)
    return found
