"""What a verb projects above its VP: S, SINV, SQ, SBAR or SBARQ, as the context says (sections 3.2 and 3.3)."""

from ...treebank import BLANK, Tree
from .inventory import COORD_CONJ, FINITE, MARKS, NOMINAL, OBJ, PRN, SBJ, WH_PHRASES
from .tables import Lexicon
from .verb_phrases import first_verb, in_clause, verb_phrase
from .words import Word, Words, before_marks, conjuncts_in, cut, first_conjunct_end, full, is_mark, project

#: What stands before all conjuncts when it starts a coordination.
_SHARED = MARKS | {"P_CC", "P_LST"}
#: Between verbs that both lack a subject, these separate clauses.
_BREAKS = frozenset({";", ":", "-", "--"})


def introduces(word: Word) -> bool:
    """Whether a dependent stands before the S of an SBAR."""
    return word.supertag == "P_COMP" or (word.phrase.label in WH_PHRASES and word.label in (BLANK, SBJ))


def clause(word: Word, left: Words, right: Words, lexicon: Lexicon) -> Tree:
    """The phrase of a verb with these of its dependents."""
    opening = _opening(left) if left else 0
    if not opening and not word.subject and _stays_vp(word):
        return verb_phrase(word, left, right, lexicon)
    front, left = left[:opening], left[opening:]
    closing: Words = ()
    if right:
        end = _end_of_vp(word, right)
        right, closing = right[:end], right[end:]
    places = [at for at in conjuncts_in(right) if right[at].phrase.label != "VP"] if right else ()
    if places:
        end = first_conjunct_end((), right, places[0])
        own, chain = right[:end], right[end:]
        if right[places[0]].phrase.label in ("SBAR", "SBARQ") and (front or word.label == OBJ):
            first = _introduced(front, _sentence(word, front, left, own, (), lexicon), ())
            return project(first.label, [], first, full([*chain, *closing]))
        body = _coordination(word, front, left, own, chain if front else [*chain, *closing], lexicon)
    else:
        body = _sentence(word, front, left, right, () if front else closing, lexicon)
    if front:
        return _introduced(front, body, closing)
    return project("SBAR", [], body, []) if _has_null_complementiser(word, body, lexicon) else body


def _opening(left: Words) -> int:
    """Where the S starts: after the last complementiser or wh-phrase."""
    opening = 0
    for at, word in enumerate(left):
        if introduces(word):
            opening = at + 1
        if word.label == SBJ or word.supertag == "P_AUX":
            break
    if opening and [word.form for word in left[opening : opening + 2]] == ["or", "not"]:
        opening += 2
    while 0 < opening < len(left) and (left[opening].label == PRN or left[opening].supertag in ("P_COMMA", "P_INTJ")):
        opening += 1
    return opening


def _end_of_vp(word: Word, right: Words) -> int:
    """Closing punctuation belongs to the clause. At the root, so does a last source, vocative or interjection."""
    end = before_marks(right, len(right))
    if end and not word.head and (last := right[end - 1]).label == BLANK:
        before = last.sister.form if last.sister else ""
        if before == "(" or (last.phrase.label == "NP" and last.is_run_on):
            return before_marks(right, end - 1)
        if last.supertag == "P_INTJ" or (last.supertag == "P_NP" and before == "," and not last.right):
            return cut((), right, end - 1)
    return end if end == len(right) or right[end].supertag == "P_PERIOD" else cut((), right, end)


def _stays_vp(word: Word) -> bool:
    """For a verb with no subject: whether it is a conjunct, a reduced relative, or fronted in an inversion."""
    head = word.head
    if head is None:
        return False
    if word.label == COORD_CONJ:
        return not word.is_run_on and not (word.sister and word.sister.form in _BREAKS and not head.subject)
    if word.label != BLANK:
        return False
    if word.is_left and first_verb(word).tag in FINITE:  # a false start
        return True
    if head.supertag in NOMINAL or head.supertag == "P_QP":
        return first_verb(word).tag != "TO"
    return word.is_left and word.tag in ("VBN", "VBG") and head.subject is not None and not head.subject.is_left


def _has_null_complementiser(word: Word, body: Tree, lexicon: Lexicon) -> bool:
    """Whether a clause is an SBAR although nothing introduces it: "said it rained", "the book I read"."""
    head = word.head
    if head is None or word.label not in (OBJ, BLANK):
        return False
    if body.label != "S":  # a condition: "had it rained"
        is_inverted = word.subject is not None and word.subject.is_left
        return body.label == "SINV" and word.label == BLANK and is_inverted
    if word.is_left:
        return False
    tag = first_verb(word).tag
    is_set_off = word.sister is not None and is_mark(word.sister)
    if head.supertag == "P_VP":
        if word.label != OBJ or (is_set_off and word.sister and word.sister.supertag != "P_COMMA"):
            return False
        if head.form in lexicon.sbar_verbs:
            return tag in FINITE or (word.subject is not None and tag in ("VB", "VBN"))
    elif tag == "TO" and head.supertag in NOMINAL:
        return word.label == BLANK and not is_set_off and head.form not in lexicon.infinitive_nouns
    return tag in FINITE and not is_set_off


def _introduced(front: Words, body: Tree, closing: Words) -> Tree:
    is_question = body.label == "SQ" and any(each.phrase.label in WH_PHRASES for each in front)
    return project("SBARQ" if is_question else "SBAR", full(front), body, full(closing))


def _coordination(word: Word, front: Words, left: Words, own: Words, chain: Words, lexicon: Lexicon) -> Tree:
    """Clauses that have subjects of their own are coordinated whole."""
    shared = 0
    while shared < len(left) and (left[shared].supertag in _SHARED or left[shared].phrase.label == "REF"):
        shared += 1
    first = _sentence(word, front, left[shared:], own, (), lexicon)
    kinds = {first.label}
    for each in chain:
        if each.label == COORD_CONJ:
            if each.phrase.label == "VP":
                each.phrase = project("S", [], each.phrase, [])
            kinds.add(each.phrase.label)
        elif each.is_bare and each.supertag in ("P_PP", "P_ADVP") and each.form in ("so", "for"):
            each.reduce()
    label = first.label if len(kinds) == 1 else "S" if kinds <= {"S", "SINV", "SBAR"} else "UCP"
    if kinds == {"S", "SQ"} and first.label == "S" and chain[0].supertag == "P_COMMA":  # a tag question
        label = "SQ"
    return project(label, full(left[:shared]), first, full(chain))


def _is_question(word: Word) -> bool:
    return any(each.form[0] == "?" for each in word.first_conjunct.right[-3:])


def _sentence(word: Word, front: Words, left: Words, right: Words, closing: Words, lexicon: Lexicon) -> Tree:
    """S, or SINV or SQ where the subject follows a verb."""
    subject = word.subject
    start = next((at for at, each in enumerate(left) if each.supertag == "P_AUX"), len(left))
    after_wh = any(each.phrase.label in WH_PHRASES for each in front)
    label = "S"
    if subject is None or subject in front:
        if after_wh and _is_question(word) and first_verb(word).tag in FINITE:
            label = "SQ"
    elif subject in left[start:]:
        label = "SQ" if after_wh or _is_question(word) else "SINV"
        start = next((at for at in range(left.index(subject), len(left)) if left[at].supertag == "P_AUX"), len(left))
    elif subject in right and not any(each.tag == "EX" for each in left):
        is_first = word.form in lexicon.copulas and all(each.supertag in _SHARED | {"P_INTJ"} for each in left)
        if start == len(left) and (after_wh or is_first or _is_question(word)):
            return project("SQ", full(left), word.leaf, in_clause([*right, *closing], lexicon))
        end = before_marks(right, right.index(subject))
        label, right, closing = "SINV", right[:end], [*right[end:], *closing]
    elif subject.form == "it" and subject.is_bare and _has_extraposed_clause(word, right, lexicon):
        subject.phrase = project("NP", [], subject.phrase, [])
    for each in left[:start]:
        if each.is_bare and each.supertag == "P_PP":  # "So" or "For" at the start
            each.reduce()
    verb = verb_phrase(word, left[start:], right, lexicon)
    return project(label, in_clause(left[:start], lexicon), verb, full(closing))


def _has_extraposed_clause(word: Word, right: Words, lexicon: Lexicon) -> bool:
    """In "it is hard to say", the subject has a second NP, beside which stood the trace of the clause."""
    has_predicate = word.tag == "VBN" and any(each.form in lexicon.copulas for each in word.left)
    for each in right:
        if each.label == OBJ and each.supertag == "P_VP":
            is_cleft = bool(each.left) and each.left[0].phrase.label in WH_PHRASES
            return has_predicate and not is_cleft and (word.tag != "VBN" or each.phrase.label == "SBAR")
        has_predicate |= each.supertag in ("P_ADJP", "P_NP") and word.form in lexicon.copulas
    return False
