"""Marking where a figure differs from the gold one. Every difference counts, also those that scorers forgive."""

from collections import Counter
from collections.abc import Iterator

from ..treebank.tree import WRAPPERS, split_label
from .figure import Arc, Figure, Mark, Node

#: A category, its first and last word, and a fingerprint of all its words, which tells gaps apart.
Bracket = tuple[str, int, int, int]
_KINDS = ("wrong head", "wrong label", "wrong tag", "wrong phrase", "missing phrase")


def mark_differences(figure: Figure, gold: Figure) -> None:
    """Both must have the same words. A view is compared only if both have it."""
    counts = _compare_arcs(figure, gold) if gold.arcs else Counter()
    for leaf, right in zip(figure.words, gold.words, strict=True):
        if right.label and leaf.label != right.label:
            leaf.mark, leaf.gold = Mark.WRONG, right.label
            counts["wrong tag"] += 1
    if _has_phrases(figure) and _has_phrases(gold):
        words = figure.words
        for phrase, _ in _unmatched(figure, gold):
            phrase.mark = Mark.WRONG
            counts["wrong phrase"] += 1
        for _, (category, first, last, _) in _unmatched(gold, figure):
            start, end = words[first - 1].first, words[last - 1].first
            figure.missing.append(Node(category, start, end, start, mark=Mark.GOLD))
            counts["missing phrase"] += 1
    found = [(kind, counts[kind]) for kind in _KINDS if counts[kind]]
    figure.differences = ", ".join(f"{count} {kind}{'s' * (count > 1)}" for kind, count in found)


def _has_phrases(figure: Figure) -> bool:
    return bool(figure.phrases) or len(figure.leaves) == 1


def _compare_arcs(figure: Figure, gold: Figure) -> Counter[str]:
    # Empty elements may differ, so the same word may be another leaf.
    leaf_of = {theirs.first: ours.first for ours, theirs in zip(figure.words, gold.words, strict=True)}
    arcs = {arc.dependent: arc for arc in figure.arcs}
    counts: Counter[str] = Counter()
    for each in gold.arcs:
        right = Arc(leaf_of[each.dependent], None if each.head is None else leaf_of[each.head], each.label, Mark.GOLD)
        arc = arcs.get(right.dependent)
        if arc is None or arc.head != right.head:
            figure.arcs.append(right)
            counts["wrong head"] += 1
        elif arc.label != right.label:
            arc.gold = right.label
            counts["wrong label"] += 1
        else:
            continue
        if arc:
            arc.mark = Mark.WRONG
    return counts


def _brackets(figure: Figure) -> Iterator[tuple[Node, Bracket]]:
    spans = {leaf: (leaf.number, leaf.number, hash(str(leaf.number))) for leaf in figure.words}
    for phrase in figure.phrases:
        if inside := [spans[child] for child in phrase.children if child in spans]:
            firsts, lasts, prints = zip(*inside, strict=True)
            spans[phrase] = min(firsts), max(lasts), sum(prints)
            if phrase.label not in WRAPPERS:
                yield phrase, (split_label(phrase.label).category, *spans[phrase])


def _unmatched(figure: Figure, other: Figure) -> Iterator[tuple[Node, Bracket]]:
    unused = Counter(bracket for _, bracket in _brackets(other))
    for phrase, bracket in _brackets(figure):
        unused[bracket] -= 1
        if unused[bracket] < 0:
            yield phrase, bracket
