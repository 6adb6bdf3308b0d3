"""Noun phrases, and the amounts inside them (sections 2.2 and 3.1)."""

from ...treebank import BLANK, Tree
from .inventory import APP, CURRENCY, DETERMINERS, MARKS, OBJ, PRN, PROJECTIONS, PROPER_NOUNS
from .tables import Lexicon
from .words import Word, Words, after_marks, before_marks, cut, full, is_mark, project, reduced, with_closers

_ENUMERATING = frozenset({"P_CC", "P_COMMA", "P_COLON", "P_LRB", "P_RB"})


def is_flat(word: Word, lexicon: Lexicon) -> bool:
    """Whether a dependent that follows a noun is inside the noun's base phrase."""
    if word.label == BLANK:
        if word.supertag in ("P_ADJP", "P_ADVP"):
            is_hyphenated = word.sister is not None and word.sister.tag == "HYPH"
            return word.is_bare and (is_hyphenated or word.form in lexicon.bare_postmodifiers)
        if word.supertag == "P_QP":
            return word.is_bare and not (word.sister and word.sister.form == ":")
        return PROJECTIONS[word.supertag] is None
    if word.label == PRN:
        is_name = word.head is not None and word.head.tag in PROPER_NOUNS
        return not is_name and bool(word.left) and word.left[0].supertag == "P_LRB"
    return word.label == OBJ


def noun_phrase(word: Word, label: str, left: Words, right: Words, lexicon: Lexicon) -> Tree:
    """A flat base phrase, with any modifiers that follow it adjoined."""
    end = 0
    while end < len(right) and is_flat(right[end], lexicon):
        end += 1
    if end == len(right) or label == "NAC":
        return _base(word, label, left, right, lexicon)
    end = cut(left, right, end - 1 if end and right[end - 1].supertag == "P_CC" else end)
    start = 0
    if left and not (end and is_mark(right[end - 1])):
        start = 1 if left[0].supertag in ("P_CC", "P_LST", "P_INTJ") else after_marks(left, 0)
    inner = "NP" if label == "WHNP" and word.supertag == "P_NP" else label  # "some of which"
    return adjoin(label, left[:start], _base(word, inner, left[start:], right[:end], lexicon), right[end:])


def adjoin(label: str, left: Words, base: Tree, right: Words) -> Tree:
    """Modifiers share one level. An appositive after them, a possessive marker or a closed bracket starts another."""
    start, is_modified, last = 0, False, before_marks(right, len(right))
    for at, word in enumerate(right):
        if is_modified and (word.supertag == "P_POS" or (word.label == APP and is_mark(right[at - 1]))):
            end = before_marks(right, at)
            base, start, is_modified = project(label, [], base, full(right[start:end])), end, False
        elif at > start + 2 and right[at - 1].form == ")" and at < last:
            base, start, is_modified = project(label, [], base, full(right[start:at])), at, word.supertag not in MARKS
        elif word.label != APP and word.supertag not in MARKS:
            is_modified = True
    return project(label, full(left), base, full(right[start:]))


def _base(word: Word, label: str, left: Words, right: Words, lexicon: Lexicon) -> Tree:
    if word.supertag == "P_QP":
        return amount(word, label, left, right, lexicon)
    return project(label, reduced(left), word.leaf, _after(right))


def _after(right: Words) -> list[Tree]:
    return [word.reduce() if word.is_bare and word.label == BLANK else word.phrase for word in right] if right else []


def amount(word: Word, label: str, left: Words, right: Words, lexicon: Lexicon) -> Tree:
    """An NP or ADJP that a number heads. It holds a QP unless the number is alone, or alone with a currency sign."""
    start = len(left)
    while start and not _is_outside_amount(left[start - 1], start == len(left), lexicon):
        start -= 1
    start = after_marks(left, start) if start < len(left) and left[start].supertag != "P_SYM" else start
    end = next(
        (at for at, each in enumerate(right) if each.label != BLANK or each.supertag in ("P_POS", "P_FW")), len(right)
    )
    end = with_closers(left[start:], right, before_marks(right, end))
    words = [
        each for each in (*left[start:], *right[:end]) if each.supertag not in CURRENCY and each.form not in ("(", ")")
    ]
    if not words or _is_enumeration(word, words):
        return project(label, reduced(left), word.leaf, _after(right))
    quantifier = project("QP", reduced(left[start:]), word.leaf, reduced(right[:end]))
    return project(label, reduced(left[:start]), quantifier, _after(right[end:]))


def _is_outside_amount(word: Word, is_next: bool, lexicon: Lexicon) -> bool:
    """Determiners and adjectives modify the noun phrase: "an estimated $ 5 million", but "a million"."""
    if word.supertag in DETERMINERS:
        return word.form not in lexicon.quantifiers and not (is_next and word.form in ("a", "an"))
    if word.supertag == "P_ADJP":
        return word.form not in lexicon.quantifiers
    return word.supertag == "P_NP" or word.form in ("early", "late")


def _is_enumeration(head: Word, words: Words) -> bool:
    """Whether the numbers are listed, as in "1988 and 1989", and make no single amount."""
    others = [word for word in words if word.supertag != "P_QP"]
    return bool(others) and head.form[-1].isdigit() and all(word.supertag in _ENUMERATING for word in others)
