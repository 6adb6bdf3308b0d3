"""What has no verb for its head: fragments, small clauses with subjects, and verbless SBARs."""

from ...treebank import BLANK, Tree
from .clauses import introduces
from .inventory import MARKS, NOMINAL, OBJ, PRN, SBJ
from .nominals import is_flat
from .phrases import is_unstructured, phrase
from .tables import Lexicon
from .words import Word, Words, after_marks, cut, full, project

_PREDICATES = frozenset({"P_ADJP", "P_ADVP", "P_PP"})
#: The phrases that do not modify the head of a fragment, but stand beside it.
_INDEPENDENT = frozenset({"NP", "S", "SQ", "SBARQ", "INTJ", "REF", "FRAG"})


def fragment(word: Word, left: Words, right: Words, lexicon: Lexicon) -> Tree:
    """A root or a predicate that is no verb. What its phrase cannot hold goes into an S or a FRAG."""
    if is_unstructured(word):
        return phrase(word, left, right, lexicon)
    start = opening = 0
    for at, each in enumerate(left):
        if each.supertag == "P_COMP" or (word.subject and not start and introduces(each)):
            start = opening = at + 1
        elif each.label == SBJ or _stands_before(word, each, left[at + 1] if at + 1 < len(left) else None):
            start = at + 1
    start = after_marks(left, start) if start else 0
    end = own_dependents(word, left[start:], right, lexicon)
    if not start and end == len(right):
        return phrase(word, left, right, lexicon)
    end = cut(left[start:], right, end)
    inner = phrase(word, left[start:], right[:end], lexicon)
    label = "FRAG" if word.subject is None else "S" if word.subject.is_left else "SINV"
    has_speaker = start > 0 and left[0].phrase.label == "REF" and after_marks(left, 1) == start
    if has_speaker and not inner.is_leaf and after_marks(right, end) == len(right):
        label = inner.label
    tree = project(label, full(left[opening:start]), inner, full(right[end:]))
    return project("SBAR", full(left[:opening]), tree, []) if opening else tree


def _stands_before(head: Word, word: Word, following: Word | None) -> bool:
    """Whether a dependent before the head of a fragment is outside its phrase."""
    if word.supertag == "P_INTJ":
        return head.supertag != "P_INTJ"
    if word.phrase.label == "REF" or (word.supertag == "P_CC" and word.sister is None):
        return True
    if head.supertag in _PREDICATES and not head.subject and word.label == BLANK:
        is_measure = head.form == "ago" or (word.tag in ("NN", "NNS") and bool(word.left) and word.left[-1].tag == "CD")
        if word.supertag in ("P_VP", "P_WHNP") or (word.phrase.label == "NP" and not is_measure):
            return True
    is_set_off = following is not None and following.form in (",", ":")
    return is_set_off and word.supertag in ("P_NP", "P_ADVP", "P_PP", "P_VP")


def _stands_after(head: Word, word: Word, lexicon: Lexicon) -> bool:
    """Whether a dependent after the head of a fragment is outside its phrase."""
    if word.label != BLANK or word.supertag in MARKS or (head.supertag in NOMINAL and is_flat(word, lexicon)):
        return word.label == SBJ
    if head.supertag in ("P_ADVP", "P_ADJP") and word.supertag in ("P_ADJP", "P_ADVP", "P_QP"):
        return word.form != "enough"
    if before := word.sister:
        if head.supertag == "P_PP" and before.label == OBJ:
            return True
        if before.tag == ":" and (head.head is None or before.form in (":", ";")):
            return True
    is_place = head.label == PRN and word.supertag == "P_NP"  # "(Wiley, New York)"
    return word.phrase.label in _INDEPENDENT and not is_place


def own_dependents(word: Word, left: Words, right: Words, lexicon: Lexicon) -> int:
    """How many of the dependents after the head of a fragment are inside its phrase."""
    for at, each in enumerate(right):
        if _stands_after(word, each, lexicon):
            return cut(left, right, at)
    return len(right)
