"""Penn trees to dependencies (section 2.1).

A word's elementary tree is the chain of phrases that it heads. Every other child of those phrases is substituted or
sister-adjoined there, and the derivation tree that records this is the dependency tree.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from ...treebank import BLANK, InputError, Tree
from ...treebank.tree import EMPTY, split_label
from .inventory import APP, CLAUSES, COORD_CONJ, MARKS, OBJ, PRN, ROOT, SBJ, VERBS
from .tables import Node, Tables

_NOMINALS = frozenset({"NP", "NML", "NX", "NAC", "WHNP"})
_ADVERBIAL = frozenset({"ADV", "VOC", "TMP", "LOC", "DIR", "MNR", "PRP", "EXT", "BNF", "TPC"})
_NOT_CONJUNCT = _ADVERBIAL | {"SBJ"}
_FUNCTION_WORDS = MARKS | {"P_CC"}
#: Phrases that stand beside a construction and take no part in it.
_ASIDES = frozenset({"PRN", "EDITED", "REF", "LST", "CIT", "CODE", "SYM", "CONJP"})
#: Footnote 1: such a word keeps its own supertag as the head of a noun phrase.
_NOT_NOUNS = frozenset({"P_ADJP", "P_ADVP", "P_QP"})
#: Where a verb that heads nothing acts as an adjective.
_NOT_VERBAL = _NOMINALS | {"ADJP", "ADVP", "QP", "PP"}
#: A phrase whose children are being read: its label, and where they start among the children that wait.
_Open = tuple[str, int]


class Child(NamedTuple):
    category: str
    functions: tuple[str, ...]
    #: A word's supertag by its tag alone. A phrase has none.
    supertag: str

    @property
    def is_content(self) -> bool:
        return self.supertag not in _FUNCTION_WORDS if self.supertag else self.category not in _ASIDES


class Analysis(NamedTuple):
    """What one production says of its children, which are given by their index."""

    #: The phrase as its own parent sees it.
    node: Node
    head: int
    #: For every other child.
    labels: list[tuple[int, str]]
    #: For the children that are words. A phrase's head word has its supertag from further down.
    supertags: list[tuple[int, str]]


class Derivation(NamedTuple):
    heads: list[int | None]
    labels: list[str]
    supertags: list[str]
    empty_elements: int


class Decomposer:
    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._child = lru_cache(maxsize=1 << 12)(self._describe)
        self._analyse = lru_cache(maxsize=1 << 15)(self._production)

    def derive(self, tree: Tree) -> Derivation:
        """The arcs and supertags of the words. Empty elements are left out."""
        heads: list[int | None] = []
        labels: list[str] = []
        supertags: list[str] = []
        empty_elements = 0
        # The children of the phrases that are open, and the index of each one's head word.
        children: list[Node] = []
        words: list[int] = []
        stack: list[Tree | _Open] = [tree]
        while stack:
            node = stack.pop()
            if isinstance(node, tuple):
                label, start = node
                if start < len(children):
                    phrase, head, arcs, tagged = self._analyse(label, tuple(children[start:]))
                    head = words[start + head]
                    for at, label in arcs:
                        heads[words[start + at]], labels[words[start + at]] = head + 1, label
                    for at, supertag in tagged:
                        supertags[words[start + at]] = supertag
                    children[start:], words[start:] = (phrase,), (head,)
            elif node.word is None:
                if not (node.label.startswith("NML") and _ends_noun_phrase(stack)):
                    stack.append((node.label, len(children)))
                stack += node.children[::-1]
            elif node.label == EMPTY:
                empty_elements += 1
            elif node.position is None or node.position == len(heads) + 1:
                children.append((node.label, True))
                words.append(len(heads))
                heads.append(0)
                labels.append(ROOT)
                supertags.append("")
            else:
                raise InputError("the tree has crossing branches, which Penn trees cannot have", tree.place)
        if tree.is_leaf and heads:
            supertags[0] = self._child(tree.label, True).supertag
        return Derivation(heads, labels, supertags, empty_elements)

    def _describe(self, label: str, is_word: bool) -> Child:
        if is_word:
            tag = self._tables.plain(label)
            return Child(tag, (), self._tables.by_tag.get(tag, "P_SYM"))
        return Child(*split_label(label)[:2], "")

    def _production(self, label: str, production: tuple[Node, ...]) -> Analysis:
        phrase = split_label(label).category
        children = [self._child(*child) for child in production]
        head = self._tables.head(label, production)
        conjuncts = _conjuncts(phrase, children, head)
        if conjuncts:
            head = min(conjuncts)
        labels = [
            COORD_CONJ if at in conjuncts else _label(phrase, children[head], child, at > head)
            for at, child in enumerate(children)
        ]
        lacks_subject = phrase in ("S", "SQ", "SINV") and SBJ not in labels and not conjuncts
        if lacks_subject and (subject := _untagged_subject(phrase, children, head)) is not None:
            labels[subject] = SBJ
        supertags = [
            (at, self._supertag(phrase, child, at == head or at in conjuncts, at < head, children[head]))
            for at, child in enumerate(children)
            if child.supertag
        ]
        node = (f"{label}-POS" if children[-1].category == "POS" else label), False
        return Analysis(node, head, [arc for arc in enumerate(labels) if arc[0] != head], supertags)

    def _supertag(self, phrase: str, word: Child, projects: bool, is_left: bool, head: Child) -> str:
        if projects:
            supertag = self._tables.by_phrase.get(phrase, word.supertag)
            return word.supertag if supertag == "P_NP" and word.supertag in _NOT_NOUNS else supertag
        if is_left and head.category == "VP" and (word.category in VERBS or word.category in ("TO", "POS")):
            return "P_AUX"
        if is_left and phrase == "SBAR" and word.supertag not in _FUNCTION_WORDS:
            return "P_COMP"
        if word.supertag in ("P_NP", "P_INTJ") and phrase in _NOMINALS and is_left:
            return "P_PRENOM"
        if word.supertag == "P_VP" and phrase in _NOT_VERBAL:
            return "P_ADJP"
        return word.supertag


def _ends_noun_phrase(stack: Sequence[Tree | _Open]) -> bool:
    """Whether only punctuation and parentheses remain of an NP. An NML there is read as flat, so a noun heads."""
    for node in reversed(stack):
        if isinstance(node, tuple):
            return split_label(node[0]).category == "NP"
        if node.category != "PRN" and node.label[:1].isalpha():
            break
    return False


def _conjuncts(phrase: str, children: Sequence[Child], head: int) -> set[int]:
    """The conjuncts of a coordination, if the head is one of them. Flat noun phrases and amounts have none."""
    kind = children[head]
    if phrase == "QP" or (phrase in _NOMINALS and kind.supertag):
        return set()
    content = [at for at, child in enumerate(children) if child.is_content]
    if phrase == "UCP":
        return set(content) if len(content) > 1 else set()

    def is_like(child: Child) -> bool:
        if kind.supertag:
            return child.supertag == kind.supertag
        if kind.category in CLAUSES:
            same = child.category in CLAUSES and (child.category == "SBAR") == (kind.category == "SBAR")
        else:
            same = child.category == kind.category
        return same and all(f in kind.functions or f not in _NOT_CONJUNCT for f in child.functions)

    like = [at for at in content if is_like(children[at])]
    if len(like) < 2:
        return set()
    if any(child.category in ("CC", "CONJP") for child in children[like[0] : like[-1]]):
        return set(like)
    if kind.category == phrase and phrase not in _NOMINALS and not (phrase == "VP" and children[0].supertag == "P_VP"):
        return set(like)
    return set()


def _untagged_subject(phrase: str, children: Sequence[Child], head: int) -> int | None:
    """For trees without function tags: the last NP before the predicate, or in an inversion the first after it."""
    plain = [at for at, child in enumerate(children) if child.category == "NP" and not child.functions and at != head]
    before = [at for at in plain if at < head]
    if phrase != "S" and len(before) < len(plain):
        return plain[len(before)]
    return before[-1] if before else None


def _label(phrase: str, head: Child, child: Child, is_right: bool) -> str:
    if "SBJ" in child.functions:
        return SBJ
    if child.supertag:
        return BLANK
    if child.category == "PRN":
        return PRN
    if not is_right:
        return BLANK
    if phrase in ("PP", "WHPP") and head.supertag:
        return OBJ if child.category in _NOMINALS or child.category in CLAUSES else BLANK
    if not _ADVERBIAL.isdisjoint(child.functions):
        return BLANK
    if phrase in _NOMINALS and child.category in _NOMINALS:
        return APP
    if head.supertag and (child.category == "NP" or child.category in CLAUSES):
        return OBJ
    return BLANK
