"""Dependencies to Penn trees (section 2.2): each word is projected after its dependents."""

from ...treebank import BLANK, Tree
from .clauses import clause, introduces
from .inventory import COORD_CONJ, MARKS, NOMINAL, OBJ, PRN, PROJECTIONS, SBJ
from .nominals import is_flat
from .phrases import phrase
from .tables import Lexicon
from .words import Word, Words, after_marks, before_marks, cut, full, project

#: The phrases that do not modify the head of a fragment, but stand beside it.
_INDEPENDENT = frozenset({"NP", "S", "SQ", "SBARQ", "INTJ"})


def build(top_down: Words, lexicon: Lexicon) -> Tree:
    """The tree of words that all have supertags, each listed before its dependents."""
    for word in reversed(top_down):
        if word.label == PRN:
            word.phrase = _parenthetical(word, lexicon)
        elif word.supertag == "P_VP":
            word.phrase = clause(word, word.left, word.right, lexicon)
        elif word.head is None:
            word.phrase = _fragment(word, word.left, word.right, lexicon)
        elif not (word.is_bare and word.label == BLANK and PROJECTIONS[word.supertag] is None):
            word.phrase = _dependent(word, word.head, lexicon)
    return top_down[0].phrase


def _parenthetical(word: Word, lexicon: Lexicon) -> Tree:
    left, right = word.left, word.right
    start, end = after_marks(left, 0), before_marks(right, len(right))
    if start < len(left) and left[start].supertag == "P_CC":
        start += 1
    if word.supertag == "P_VP":
        inner = clause(word, left[start:], right[:end], lexicon)
    elif word.subject:
        inner = _fragment(word, left[start:], right[:end], lexicon)
    else:
        end = _own_dependents(word, left[start:], right[:end], lexicon)
        inner = phrase(word, left[start:], right[:end], lexicon)
    return project("PRN", full(left[:start]), inner, full(right[end:]))


def _dependent(word: Word, head: Word, lexicon: Lexicon) -> Tree:
    """The phrase of a word that is no verb, inside the clause or VP of which it is the predicate, if any."""
    for each in word.left:
        if each.supertag == "P_COMP":
            return _fragment(word, word.left, word.right, lexicon)
    if word.subject:
        return _fragment(word, word.left, word.right, lexicon)
    tree = phrase(word, word.left, word.right, lexicon)
    if head.supertag != "P_VP":
        return tree
    if word.label == COORD_CONJ and head.subject and len(tree.children) > 1:  # gapping
        return Tree("VP", tree.children) if tree.children[0].label == tree.label else project("VP", [], tree, [])
    return project("S", [], tree, []) if _is_small_clause(word, head, tree.label, lexicon) else tree


def _is_small_clause(word: Word, verb: Word, label: str, lexicon: Lexicon) -> bool:
    """Whether a phrase is the predicate of an understood subject: "was named chairman", "happy to go, she left"."""
    if word.label == OBJ:
        if label in ("ADJP", "PP"):
            return True
        is_named = verb.tag == "VBN" or (word.sister is not None and word.sister.label == OBJ)
        return is_named and verb.form in lexicon.naming_verbs
    if label != "ADJP" or word.label != BLANK:
        return False
    if word.is_left:
        return verb.subject is not None and verb.subject.is_left
    return verb.form not in lexicon.copulas and word.sister is not None and word.sister.supertag in ("P_COMMA", "P_NP")


def _fragment(word: Word, left: Words, right: Words, lexicon: Lexicon) -> Tree:
    """A root or a predicate that is no verb. What its phrase cannot hold goes into an S or a FRAG."""
    start = opening = 0
    for at, each in enumerate(left):
        if each.supertag == "P_COMP" or (word.subject and not start and introduces(each)):
            start = opening = at + 1
        elif each.label == SBJ or _stands_before(each, left[at + 1] if at + 1 < len(left) else None):
            start = at + 1
    start = after_marks(left, start) if start else 0
    end = _own_dependents(word, left[start:], right, lexicon)
    if not start and end == len(right):
        return phrase(word, left, right, lexicon)
    end = cut(left[start:], right, end)
    inner = phrase(word, left[start:], right[:end], lexicon)
    label = "FRAG" if word.subject is None else "S" if word.subject.is_left else "SINV"
    tree = project(label, full(left[opening:start]), inner, full(right[end:]))
    return project("SBAR", full(left[:opening]), tree, []) if opening else tree


def _stands_before(word: Word, following: Word | None) -> bool:
    if word.supertag == "P_INTJ" or (word.supertag == "P_CC" and word.sister is None):
        return not word.is_bare or word.head is None or word.head.supertag != "P_INTJ"
    is_set_off = following is not None and following.form in (",", ":")
    return is_set_off and word.supertag in ("P_NP", "P_ADVP", "P_PP", "P_VP")


def _own_dependents(word: Word, left: Words, right: Words, lexicon: Lexicon) -> int:
    """How many of the dependents after the head of a fragment are inside its phrase."""
    for at, each in enumerate(right):
        if each.label == SBJ:
            return cut(left, right, at)
        if each.label == BLANK and each.supertag not in MARKS:
            if word.supertag in NOMINAL and is_flat(each, lexicon):
                continue
            is_place = word.label == PRN and each.supertag == "P_NP"  # "(Wiley, New York)"
            if (each.phrase.label in _INDEPENDENT and not is_place) or (at and right[at - 1].form in (":", ";")):
                return cut(left, right, at)
    return len(right)
