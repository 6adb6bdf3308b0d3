"""``--keep-arcs``: the heads and labels in the input as constraints on the search, and then on its result."""

from collections.abc import Collection, Mapping, Sequence

from ..treebank import BLANK, InputError, Sentence
from ..treebank.arcs import check_forest
from .guide import Constraints
from .pseudoprojective import Arcs
from .transitions import NO_LABEL


def with_root(sentence: Sentence, root_labels: Collection[str]) -> Sentence:
    """The sentence with head 0 for a word that has no head, but a label that only roots have."""
    pairs = zip(sentence.head, sentence.deprel, strict=True)
    return sentence.replace(head=[0 if head is None and label in root_labels else head for head, label in pairs])


def constraints(sentence: Sentence, numbers: Mapping[str, int]) -> Constraints:
    """What a projective search can keep. Raises ``InputError`` if no tree has all the given heads."""
    try:
        check_forest(sentence)
    except InputError as error:
        raise InputError(f"no tree can keep these arcs: {error.cause}", error.place) from None
    return Constraints(_uncrossed(sentence.head), [numbers.get(label, NO_LABEL) for label in sentence.deprel])


def _uncrossed(heads: Sequence[int | None]) -> list[int | None]:
    """The heads, less some arcs: those left cross no other, and none spans the head of its own head."""
    root = len(heads) + 1
    parents = [None, *(None if head is None else head or root for head in heads), None]
    arcs = sorted((min(word, head), -max(word, head), word) for word, head in enumerate(parents) if head)
    kept: list[int | None] = [None] * len(heads)
    open_ends: list[int] = []
    for left, right, word in arcs:
        while open_ends and open_ends[-1] <= left:
            open_ends.pop()
        grandparent = parents[parents[word] or 0]
        if (not open_ends or -right <= open_ends[-1]) and not (grandparent and left < grandparent < -right):
            open_ends.append(-right)
            kept[word - 1] = heads[word - 1]
    return kept


def impose(sentence: Sentence, found: Arcs) -> Arcs:
    """The tree that was found, with whatever given arcs and labels the search could not keep."""
    heads, labels = list(found[0]), list(found[1])
    for word, head in enumerate(sentence.head, 1):
        if head is None or heads[word - 1] == head:
            continue
        # If the new head lies below the word, the last arc on the way up that is not yet as given takes its place.
        above, loose = head or heads.index(0) + 1, 0
        while head and above not in (0, word):
            loose = above if heads[above - 1] != sentence.head[above - 1] else loose
            above = heads[above - 1]
        if not head or above == word:
            moved = loose if head else above
            if not head or not heads[word - 1]:  # the root changes, and its label with it
                labels[moved - 1], labels[word - 1] = labels[word - 1], labels[moved - 1]
            heads[moved - 1] = heads[word - 1] if head else word
        heads[word - 1] = head
    return heads, [given if given != BLANK else label for given, label in zip(sentence.deprel, labels, strict=True)]
