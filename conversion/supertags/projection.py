"""Dependencies to Penn trees (section 2.2): each word is projected after its dependents."""

from ...treebank import BLANK, Tree
from .clauses import clause
from .fragments import fragment, own_dependents
from .inventory import COORD_CONJ, OBJ, PRN, PROJECTIONS
from .phrases import phrase
from .tables import Lexicon
from .utterances import is_reference, utterance
from .words import Word, Words, after_marks, before_marks, full, project


def build(top_down: Words, lexicon: Lexicon) -> Tree:
    """The tree of words that all have supertags, each listed before its dependents."""
    for word in reversed(top_down):
        if word.head is None:
            word.phrase = utterance(word, lexicon)
        elif word.label == PRN:
            word.phrase = _parenthetical(word, lexicon)
        elif word.supertag == "P_VP":
            word.phrase = clause(word, word.left, word.right, lexicon)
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
        inner = fragment(word, left[start:], right[:end], lexicon)
    else:
        end = own_dependents(word, left[start:], right[:end], lexicon)
        inner = phrase(word, left[start:], right[:end], lexicon)
    return project("PRN", full(left[:start]), inner, full(right[end:]))


def _dependent(word: Word, head: Word, lexicon: Lexicon) -> Tree:
    """The phrase of a word that is no verb, inside the clause or VP of which it is the predicate, if any."""
    if word.subject or (word.left and any(each.supertag == "P_COMP" for each in word.left)):
        return fragment(word, word.left, word.right, lexicon)
    if word.label == COORD_CONJ:
        return _conjunct(word, head, lexicon)
    tree = phrase(word, word.left, word.right, lexicon)
    if word.tag == "ADD" and is_reference(word, head):
        return project("REF", [], tree, [])
    if head.supertag == "P_VP" and _is_small_clause(word, head, tree.label, lexicon):
        return project("S", [], tree, [])
    return tree


def _conjunct(word: Word, head: Word, lexicon: Lexicon) -> Tree:
    """Beside a verb, a conjunct that is none is a tag question, a fragment, or a VP with a gap."""
    if word.is_run_on or (head.supertag == "P_VP" and word.supertag != "P_NP" and word.form != "right"):
        return fragment(word, word.left, word.right, lexicon)
    tree = phrase(word, word.left, word.right, lexicon)
    if head.supertag != "P_VP":
        return tree
    if word.form == "right" and word.is_bare:
        return project("SQ", [], tree, [])
    if head.subject and len(tree.children) > 1:
        return Tree("VP", tree.children) if tree.children[0].label == tree.label else project("VP", [], tree, [])
    return tree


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
