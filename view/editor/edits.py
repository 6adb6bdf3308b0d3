"""The changes that can be made to a sentence. Each gives a new one, and a tree stays a tree."""

from collections.abc import Callable

from ...treebank import BLANK, InputError, Sentence

STATUS_KEY = "annotation_status"
STATUSES = UNCHECKED, CHECKED, VERIFIED = "unchecked", "checked", "verified"
#: In MISC, on a word whose arc was set or accepted in the editor.
CORRECTED = "Corrected=Yes"

#: Fills in the missing arcs of a sentence, with their confidence.
Complete = Callable[[Sentence], Sentence]


def status(sentence: Sentence) -> str:
    given = sentence.comment(STATUS_KEY)
    return given if given in (CHECKED, VERIFIED) else UNCHECKED


def with_status(sentence: Sentence, new: str) -> Sentence:
    if new not in STATUSES:
        raise InputError(f"the status {new!r} is none of {', '.join(STATUSES)}")
    if new != UNCHECKED and None in sentence.head:
        raise InputError(f"word {sentence.head.index(None) + 1} has no head yet")
    return sentence.with_comment(STATUS_KEY, new)


def is_corrected(misc: str) -> bool:
    return CORRECTED in misc.split("|")


def _marked(misc: str, corrected: bool) -> str:
    """The parser's confidence was in an arc that is gone, or that a person has now decided."""
    kept = [part for part in misc.split("|") if part not in (BLANK, CORRECTED) and not part.startswith("Confidence=")]
    return "|".join(kept + [CORRECTED] * corrected) or BLANK


def _with_arcs(sentence: Sentence, word: int, arcs: dict[int, tuple[int | None, str]]) -> Sentence:
    """``word`` is the one that was corrected, or 0. The other arcs only make way for it."""
    heads, labels, misc = list(sentence.head), list(sentence.deprel), list(sentence.misc)
    for each, arc in arcs.items():
        heads[each - 1], labels[each - 1] = arc
        misc[each - 1] = _marked(misc[each - 1], each == word)
    return _revised(sentence, sentence.replace(head=heads, deprel=labels, misc=misc))


def _revised(before: Sentence, after: Sentence) -> Sentence:
    """Whoever checked the sentence did not see other arcs than it had."""
    same = (before.head, before.deprel) == (after.head, after.deprel)
    return with_status(after, status(before) if same and None not in after.head else UNCHECKED)


def _arc(sentence: Sentence, word: int) -> tuple[int | None, str]:
    if not 1 <= word <= len(sentence):
        raise InputError(f"there is no word {word}")
    return sentence.head[word - 1], sentence.deprel[word - 1]


def _is_below(sentence: Sentence, lower: int | None, upper: int) -> bool:
    for _ in sentence.head:  # bounded, because the file may bring a cycle
        if lower is None or not 1 <= lower <= len(sentence):
            break
        if (lower := sentence.head[lower - 1]) == upper:
            return True
    return False


def with_head(sentence: Sentence, word: int, head: int, root_label: str) -> Sentence:
    """A word that is put under its own descendant, or made the root, changes places with the word in its way."""
    old_head, label = _arc(sentence, word)
    if not 0 <= head <= len(sentence):
        raise InputError(f"there is no word {head}")
    if head == word:
        raise InputError("a word cannot be its own head")
    arcs: dict[int, tuple[int | None, str]] = {word: (head, label)}
    if head == 0:
        roots = [each for each, its_head in enumerate(sentence.head, 1) if its_head == 0 and each != word]
        if old_head != 0:
            arcs[word] = 0, sentence.deprel[roots[0] - 1] if roots else root_label
        arcs |= dict.fromkeys(roots, (word, label if old_head != 0 else BLANK))
    elif head != old_head and _is_below(sentence, head, word):
        arcs = {word: (head, sentence.deprel[head - 1]), head: (old_head, label)}
    elif old_head == 0:
        arcs[word] = head, BLANK
    return _with_arcs(sentence, word, arcs)


def with_label(sentence: Sentence, word: int, label: str) -> Sentence:
    head, _ = _arc(sentence, word)
    if label.split() != [label] or not label.isprintable():
        raise InputError("a label is one word, without spaces")
    if head is None:
        raise InputError(f"give word {word} a head first")
    return _with_arcs(sentence, word, {word: (head, label)})


def with_arc_kept(sentence: Sentence, word: int) -> Sentence:
    """Accept a word's arc as it is, or release one that was corrected, so that the parser may change it again."""
    arc = _arc(sentence, word)
    if arc[0] is None:
        raise InputError(f"give word {word} a head first")
    return _with_arcs(sentence, 0 if is_corrected(sentence.misc[word - 1]) else word, {word: arc})


def reparsed(sentence: Sentence, complete: Complete) -> Sentence:
    """The corrected arcs, with the parser's choice for all the others."""
    kept = list(map(is_corrected, sentence.misc))
    heads = [head if keep else None for head, keep in zip(sentence.head, kept, strict=True)]
    labels = [label if keep else BLANK for label, keep in zip(sentence.deprel, kept, strict=True)]
    parsed = complete(sentence.replace(head=heads, deprel=labels))
    misc = [old if keep else new for old, new, keep in zip(sentence.misc, parsed.misc, kept, strict=True)]
    return _revised(sentence, parsed.replace(misc=misc))
