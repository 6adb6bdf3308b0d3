"""The root of a tree, which in informal text may hold several sentences, a speaker's name, or a reference."""

from ...treebank import BLANK, Tree
from .clauses import clause
from .fragments import fragment
from .inventory import COORD_CONJ, PROPER_NOUNS
from .tables import Lexicon
from .verb_phrases import first_verb
from .words import Word, Words, after_marks, before_marks, full, is_mark, project


def utterance(word: Word, lexicon: Lexicon) -> Tree:
    left, right = word.left, word.right
    _mark_references(word)
    one = clause if word.supertag == "P_VP" else fragment
    end = _end_of_first_sentence(right)
    conjuncts = [each for each in right[end:] if each.label == COORD_CONJ]
    if end == len(right) or (word.supertag == "P_VP" and not conjuncts):
        return one(word, left, right, lexicon)
    start = 0
    while start < len(left) and (is_mark(left[start]) or left[start].phrase.label in ("LST", "REF")):
        start += 1
    first = one(word, left[start:], right[:end], lexicon)
    kinds = {(first.label, _is_imperative(word)), *((each.phrase.label, _is_imperative(each)) for each in conjuncts)}
    label = "UCP" if len(kinds) > 1 else first.label if conjuncts else "FRAG"
    return project(label, full(left[:start]), first, full(right[end:]))


def _is_imperative(word: Word) -> bool:
    return word.subject is None and first_verb(word).tag == "VB"


def _end_of_first_sentence(right: Words) -> int:
    """Where a period stands that more words follow, or else the end."""
    for at in range(before_marks(right, len(right))):
        if right[at].supertag == "P_PERIOD":
            return before_marks(right, at)
    return len(right)


def is_reference(address: Word, head: Word) -> bool:
    """Whether a web address stands apart from its sentence."""
    if address.label != BLANK or address.is_left or address.supertag != "P_NP" or address.form[0] == "@":
        return False
    return head.supertag != "P_NP" or (head.head is None and not (address.sister and address.sister.form == ":"))


def _mark_references(root: Word) -> None:
    """Put REF around a speaker's name at the start, and around a source at the end that is no PRN."""
    left, right, references = root.left, root.right, []
    if (start := after_marks(left, 0)) < len(left) and not left[start].right:
        name = left[start]
        is_shouted = name.tag in PROPER_NOUNS and (name.leaf.word or "").isupper()
        if is_shouted or name.form.endswith(":") or [each.form for each in left[start + 1 : start + 2]] == [":"]:
            references.append(name)
    end = before_marks(right, len(right))
    if end > 1 and root.supertag == "P_VP" and right[end - 2].form in ("(", "--") and right[end - 2].tag != ":":
        references.append(right[end - 1])
    for each in references:
        if each.label == BLANK and each.phrase.label == "NP":
            each.phrase = project("REF", [], each.phrase, [])
