"""The projection of any word but a verb, and the coordination of such words."""

from ...treebank import BLANK, Tree
from .inventory import APP, CURRENCY, DETERMINERS, MARKS, NOMINAL, OBJ, PROJECTIONS, PROPER_NOUNS, ROOT, SBJ
from .nominals import adjoin, amount, noun_phrase
from .tables import Lexicon
from .words import Word, Words, before_marks, conjuncts_in, first_conjunct_end, full, project, reduced, with_closers

_NOUN_PHRASES = frozenset({"NP", "WHNP", "NML", "NX", "NAC"})
#: What stands before all conjuncts when it starts a coordination.
_SHARED = MARKS | {"P_CC", "P_LST", "P_INTJ"}


def _is_prenominal(word: Word) -> bool:
    return word.is_left and word.label == BLANK and word.head is not None and word.head.supertag != "P_VP"


def _is_possessive(word: Word) -> bool:
    return bool(word.right) and word.right[-1].supertag == "P_POS"


def category(word: Word, lexicon: Lexicon) -> str | None:
    """The phrase that the word projects where it stands."""
    supertag = word.supertag
    if supertag == "P_NP":
        if word.label == SBJ and word.tag in ("WP", "WDT"):
            return "WHNP"
        return _noun_category(word) if word.right else "NP"
    if supertag == "P_PRENOM":
        first = word.first_conjunct
        if first.supertag != "P_PRENOM" or (first.label == BLANK and first.head):
            return "NML"
        return "NP" if first is word else "NX"
    if supertag == "P_QP":
        if _is_prenominal(word.first_conjunct) and not _is_possessive(word):
            return "ADJP" if any(each.supertag in CURRENCY for each in word.left) else "QP"
        return "NP"
    if supertag in ("P_ADJP", "P_ADVP"):
        if word.left and word.left[0].supertag == "P_WHADV" and not word.subject:
            return "WHADJP" if supertag == "P_ADJP" else "WHADVP"
        if _heads_noun_phrase(word, lexicon):
            return "NP"
    elif PROJECTIONS[supertag] is None and not word.is_bare:
        return "CONJP" if supertag == "P_CC" else "X"
    return PROJECTIONS[supertag]


def _noun_category(word: Word) -> str:
    if word.right[0].supertag == "P_WHPP":
        return "WHNP"
    if word.tag in PROPER_NOUNS and _is_prenominal(word) and word.right[-1].supertag in ("P_PP", "P_COMMA"):
        return "NAC" if word.head and word.head.supertag in NOMINAL else "NP"
    return "NP"


def _heads_noun_phrase(word: Word, lexicon: Lexicon) -> bool:
    """Footnote 1: labels and determiners tell when an adjective or an adverb stands for a noun."""
    if _is_possessive(word):
        return True
    if word.supertag == "P_ADJP" and word.left and not word.subject:
        first = word.left[0]
        if (first.supertag in DETERMINERS and first.form not in ("all", "both", "that", "no")) or _is_possessive(first):
            return True
    first = word.first_conjunct
    if first.subject or first.supertag == "P_VP":
        return False
    if first.label == OBJ and first.head and first.head.supertag == "P_VP" and word.supertag == "P_ADJP":
        return word.form in lexicon.quantifiers  # any other is the predicate of a small clause
    return first.label in (SBJ, OBJ, APP)


def is_unstructured(word: Word) -> bool:
    """Whether a noun heads a mere string of words, such as a citation: it has no NP, and modifies no word after it."""
    return word.supertag == "P_PRENOM" and word.label in (BLANK, ROOT) and not word.is_left


def phrase(word: Word, left: Words, right: Words, lexicon: Lexicon) -> Tree:
    """The phrase of a word with these of its dependents."""
    label = category(word, lexicon)
    if label is None:
        return word.leaf
    if not left and not right:
        return project(label, [], word.leaf, [])
    if is_unstructured(word):
        return project(label if word.head else "FRAG", reduced(left), word.leaf, reduced(right))
    if right and (conjuncts := conjuncts_in(right)):
        return _coordination(word, label, left, right, conjuncts, lexicon)
    return _simple(word, label, left, right, lexicon)


def _simple(word: Word, label: str, left: Words, right: Words, lexicon: Lexicon) -> Tree:
    if label in _NOUN_PHRASES:
        return noun_phrase(word, label, left, right, lexicon)
    if label in ("PP", "WHPP"):
        return _prepositional(word, label, left, right, lexicon)
    if label == "ADJP" and word.supertag == "P_QP":
        return amount(word, label, left, right, lexicon)
    if right and label in ("ADJP", "ADVP"):
        return _graded(word, label, left, right)
    return project(label, reduced(left), word.leaf, reduced(right))


def _prepositional(word: Word, label: str, left: Words, right: Words, lexicon: Lexicon) -> Tree:
    """The words of a complex preposition are bare: "such as", "because of". What follows them is never reduced."""
    bare = lexicon.bare_adverbs - lexicon.quantifiers if left else ()
    before = [
        each.reduce() if each.is_bare and (each.supertag != "P_ADVP" or each.form in bare) else each.phrase
        for each in left
    ]
    after = [each.reduce() if each.is_bare and each.supertag == "P_PP" else each.phrase for each in right]
    return project(label, before, word.leaf, after)


def _graded(word: Word, label: str, left: Words, right: Words) -> Tree:
    """An ADJP or ADVP holds its complements. A comparison or a result clause is adjoined to it."""
    after = [
        each.reduce() if each.is_bare and each.label == BLANK and each.supertag not in ("P_NP", "P_PP") else each.phrase
        for each in right
    ]
    for at, each in enumerate(right):
        if (each.supertag == "P_VP" and each.label == BLANK) or (each.form in ("than", "as") and each.right):
            end = before_marks(right, at)
            return project(label, [], project(label, reduced(left), word.leaf, after[:end]), full(right[end:]))
    return project(label, reduced(left), word.leaf, after)


def _coordination(word: Word, label: str, left: Words, right: Words, places: list[int], lexicon: Lexicon) -> Tree:
    """What follows the last conjunct is shared. Single words stay bare, except as the heads of noun phrases."""
    conjuncts = [right[at] for at in places]
    in_nx = conjuncts[0].phrase.label == "NX"
    outside = _SHARED | DETERMINERS | {"P_NP"} if in_nx else _SHARED
    shared = next((at for at, each in enumerate(left) if each.supertag not in outside), len(left))
    start = first_conjunct_end(left[shared:], right, places[0])
    end = with_closers((), right, places[-1] + 1)
    before, left, own, chain, after = left[:shared], left[shared:], right[:start], right[start:end], right[end:]
    kind = "NX" if in_nx else label
    whole = kind if all(each.phrase.label == kind for each in conjuncts) else "UCP"
    if not own and all(each.is_bare for each in conjuncts) and _is_flat(word, whole, left):
        bare = [each.reduce() if each.is_bare else each.phrase for each in chain]
        return project(whole, reduced([*before, *left]), word.leaf, bare + full(after))
    first = _simple(word, kind, left, own, lexicon)
    is_modified = label in _NOUN_PHRASES and before_marks(after, len(after))
    if in_nx:
        base = project(label, reduced(before), project(whole, [], first, full(chain)), [])
        return adjoin(label, (), base, after) if after else base
    if is_modified:
        return adjoin(label, before, project(whole, [], first, full(chain)), after)
    return project(whole, full(before), first, full(chain) + full(after))


def _is_flat(word: Word, label: str, left: Words) -> bool:
    if label in ("ADJP", "ADVP"):
        return True
    if left or label in _NOUN_PHRASES:
        return False
    return label != "UCP" or _is_prenominal(word)
