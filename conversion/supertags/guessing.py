"""Supertags from part-of-speech tags and arcs (USE-POS, section 4).

A word has the supertag of its tag unless the rule for that supertag finds a reason for another.
"""

from collections.abc import Callable

from ...treebank import BLANK
from .inventory import APP, COORD_CONJ, NOMINAL, NOUNS, OBJ, PROPER_NOUNS, SBJ, VERBS
from .tables import Lexicon, Tables
from .words import Word

_WH_TAGS = frozenset({"WDT", "WP", "WP$"})
_BEFORE_VERBS = VERBS | _WH_TAGS | {"TO", "WRB"}
_ARGUMENTS = (SBJ, OBJ, APP)
_CONJUNCTIONS = frozenset({("rather", "than"), ("not", "only"), ("as", "well"), ("instead", "of"), ("not", "just")})


def guess(word: Word, tables: Tables) -> str:
    """The supertag of a word whose head has its own."""
    supertag = tables.by_tag.get(word.tag, "P_SYM")
    rule = _RULES.get(supertag)
    return (rule and rule(word, tables.lexicon)) or supertag


def _modified(word: Word) -> str:
    """The supertag of the head that the word modifies, or nothing if it is an argument or the root."""
    return word.head.supertag if word.head and word.label == BLANK else ""


def _is_wh(word: Word) -> bool:
    """Whether a phrase starts with a wh-word: "which", "whose book", "how many books"."""
    if not word.left:
        return word.tag in _WH_TAGS
    first = word.left[0]
    return first.tag in _WH_TAGS or (first.tag == "JJ" and bool(first.left) and first.left[0].tag == "WRB")


def _is_quantity(word: Word, lexicon: Lexicon) -> bool:
    """Whether a word that is no number heads an amount before a noun: "nearly all", "more than a", "a lot of"."""
    if not word.is_left or word.is_bare or _modified(word) not in NOMINAL:
        return False
    if word.right:
        return word.right[-1].form == "of" and word.right[-1].is_bare
    return word.form in lexicon.quantifiers and word.tag not in ("JJ", "JJR", "JJS")


def _noun(word: Word, lexicon: Lexicon) -> str | None:
    if word.left and _is_wh(word) and not word.subject:
        return "P_WHNP"
    head = word.head
    if head is None or (word.right and word.right[-1].tag == "POS"):
        return "P_NP"
    if word.label != BLANK:
        is_inside = head.supertag in ("P_PRENOM", "P_ADJP", "P_QP") and head.is_left and head.label == BLANK
        return None if is_inside and word.label in (COORD_CONJ, APP) else "P_NP"
    if head.supertag in ("P_VP", "P_PP", "P_INTJ"):
        return "P_COMP" if word.form == "order" and word.is_left and word.is_bare else "P_NP"
    if not word.is_left:
        if word.tag == "ADD":
            return "P_NP"
        return None if word.is_bare and not (word.sister and word.sister.tag in (",", ":")) else "P_NP"
    if head.head is None and word.sister is None and len(head.left) > 1 and head.left[1].form == ":":
        return "P_NP"
    if word.is_bare:
        return "P_NP" if head.supertag == "P_ADVP" else None
    return _complex_premodifier(word, head, lexicon)


def _complex_premodifier(word: Word, head: Word, lexicon: Lexicon) -> str | None:
    if _is_quantity(word, lexicon):
        return "P_QP"
    if head.supertag in ("P_ADJP", "P_ADVP"):
        return "P_NP"
    if word.form == "%" and not word.right:
        return "P_ADJP"
    if word.tag in PROPER_NOUNS and word.right and word.right[-1].tag in (",", "IN"):
        return "P_NP"
    return None


def _starts_clause(word: Word) -> bool:
    """Whether a dependent before a verb is an auxiliary or a wh-phrase, such as "some of which"."""
    for _ in range(3):
        if word.tag in _BEFORE_VERBS or _is_wh(word):
            return True
        if word.right:
            word = word.right[0]
    return False


def _verb(word: Word, lexicon: Lexicon) -> str | None:
    head = word.head
    if head is None or word.subject:
        return None
    if word.is_bare and word.label == BLANK:
        if word.is_left and head.supertag == "P_VP":
            return "P_AUX"
        if head.supertag in ("P_ADJP", "P_PRENOM", "P_PRT") or (word.is_left and head.supertag == "P_NP"):
            return "P_ADJP"
    if word.tag not in ("VBN", "VBG", "VBD") or any(map(_starts_clause, word.left)):
        return None
    if word.label == COORD_CONJ:
        return "P_ADJP" if head.supertag in ("P_ADJP", "P_PRENOM") else "P_PP" if head.supertag == "P_PP" else None
    if word.left and word.left[0].tag in ("DT", "PRP$") and word.left[0].is_bare and word.tag != "VBD":
        return "P_NP"
    if word.label != BLANK:
        return None
    is_compound = bool(word.left) and word.left[-1].tag == "HYPH" and len(word.left) > 1
    if is_compound or (word.is_left and head.supertag not in ("P_VP", "P_PP")):
        return "P_ADJP"
    if word.form in lexicon.prepositional_verbs and word.right and not word.left:
        is_participle = head.supertag != "P_VP" and word.tag != "VBG" and word.form != "compared"
        return None if is_participle else "P_PP"
    if not word.is_left and head.form in lexicon.copulas and (word.sister is None or word.sister.tag == "RB"):
        return "P_ADJP"  # a passive or a progressive would have the copula as its dependent
    return None


def _preposition(word: Word, lexicon: Lexicon) -> str | None:
    if word.right:
        return _transitive_preposition(word, word.right[0])
    if word.left:
        return "P_ADVP" if word.left[-1].tag in NOUNS or word.form == "ago" else None
    head = word.head
    if head is None or word.label != BLANK:
        return "P_VP" if word.tag == "TO" else "P_NP" if word.form == "that" else None
    if word.is_left and (head.supertag == "P_VP" or head.subject):
        if word.tag == "TO":
            return "P_AUX"
        if word.form == "that" and not head.subject and _modified(head) in NOMINAL:
            return "P_WHNP"
        return None if head.head is None and word.form in ("so", "for") else "P_COMP"
    if word.is_left and word.form in lexicon.complementisers and head.supertag != "P_QP" and _modified(head) == "P_VP":
        return "P_COMP"
    return "P_PRT" if head.supertag == "P_VP" and word.form in lexicon.particles else None


def _transitive_preposition(word: Word, first: Word) -> str | None:
    if _is_wh(first) and first.tag not in VERBS and (word.is_left or (first.is_bare and _modified(word) == "P_NP")):
        return "P_WHPP"
    if word.form in ("up", "down"):  # "up 5 % from last year"
        is_measure = first.tag == "CD" or (bool(first.left) and first.left[-1].tag == "CD")
        return "P_ADVP" if is_measure or first.form == "from" else None
    return "P_CC" if _is_conjunction(word) else None


def _is_conjunction(word: Word) -> bool:
    """Whether a word with dependents after it starts a CONJP."""
    is_whole = all(each.is_bare and each.label == BLANK for each in word.right)
    return is_whole and (word.form, word.right[0].form) in _CONJUNCTIONS


def _determiner(word: Word, lexicon: Lexicon) -> str | None:
    if _is_quantity(word, lexicon):
        return "P_QP"
    if word.label != BLANK or word.head is None or word.right:
        return "P_NP"
    return "P_COMP" if word.form == "that" and word.is_left and word.head.supertag == "P_VP" else None


def _adjective(word: Word, lexicon: Lexicon) -> str | None:
    if word.is_bare and word.tag == "JJ":
        return None
    if _is_quantity(word, lexicon):
        return "P_QP"
    if word.label == BLANK and word.left and word.left[0].form == "at" and word.left[0].is_bare:
        return "P_ADVP"
    head = word.head
    if word.tag != "JJ" and head and _modified(word) == "P_VP" and head.form not in lexicon.copulas:
        return "P_ADVP"
    return None


def _adverb(word: Word, lexicon: Lexicon) -> str | None:
    if word.right and _is_conjunction(word):
        return "P_CC"
    if word.form in ("even", "so") and word.is_bare and word.is_left and word.head:
        following = word.head.left[1:2]
        if word.sister is None and following and following[0].tag == "IN" and following[0].is_bare:
            return "P_COMP" if word.head.supertag == "P_VP" else None
    return "P_QP" if _is_quantity(word, lexicon) else None


def _number(word: Word, lexicon: Lexicon) -> str | None:
    """A number before a symbol, as in "5 ′", or beside a noun that is no NP, is part of a name."""
    first = word.first_conjunct
    if word.label == APP and word.head and word.head.supertag == "P_PRENOM":
        return "P_PRENOM"
    if first.is_left and _modified(first) in NOMINAL and word.right and word.right[0].form in ("'", "′"):
        return "P_PRENOM"
    return None


def _symbol(word: Word, lexicon: Lexicon) -> str | None:
    """Symbols and foreign words can be anything, so only their arcs tell."""
    if word.is_bare and word.label == BLANK:
        return None
    if word.subject:
        return "P_VP"
    if any(each.label == OBJ for each in word.right):
        return "P_PP"
    if word.label in _ARGUMENTS or word.head is None:
        return "P_NP"
    if word.label == COORD_CONJ:
        return word.head.supertag if word.head.supertag != "P_VP" else "P_NP"
    if word.tag == "FW":
        return "P_ADJP" if word.is_left and _modified(word) in NOMINAL else "P_ADVP"
    return "P_PRENOM" if word.is_left and _modified(word) != "P_VP" else "P_NP"


_RULES: dict[str, Callable[[Word, Lexicon], str | None]] = {
    "P_PRENOM": _noun,
    "P_VP": _verb,
    "P_PP": _preposition,
    "P_DET": _determiner,
    "P_PDT": _determiner,
    "P_ADJP": _adjective,
    "P_ADVP": _adverb,
    "P_QP": _number,
    "P_SYM": _symbol,
    "P_FW": _symbol,
}
