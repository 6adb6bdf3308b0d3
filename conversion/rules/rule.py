"""A rule, and the line of text that it is written as.

``12  VAFIN SB NN  ->  [S X@HD [NP*10|PN*2@SB Y@NK ...]]`` was seen twelve times. Where a VAFIN, X, governs an NN, Y, by
the relation SB, an S holds X and an NP or PN with the function SB, which holds Y and more.

Names are kept as they are written, escaped, so that no name of a treebank's can be taken for a mark.
"""

import re
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import quote, unquote

#: No function, or no governor.
NOTHING = "_"
#: Before a label: the package is one with the package that it is put in, which another word heads.
SHARED = "^"
#: The most packages around one word. The search for a word's packages is exponential in their number.
MAX_PACKAGES = 8
KINDS = (
    "Build rules: the governor and the dependent are in the same phrase",
    "Adjoin rules 1: the dependent is in a subphrase of the governor's phrase",
    "Adjoin rules 2: the governor is in a subphrase of the dependent's phrase",
    "Adjoin rules 3: both are in subphrases of one phrase",
    "Adjoin rules 4: the dependent is in a subsubphrase of the governor's phrase, or deeper",
    "Top rules: the dependent is the root, or is in no phrase with its governor",
)

#: Names, each with its frequency.
Alternatives = dict[str, int]

_MARKS = re.compile(r"[\s\[\]|*@%^]|\A_\Z")
_NAME = r"[^\s\[\]|*@]+"
_CHOICE = rf"{_NAME}(?:\*[1-9][0-9]{{0,11}})?"
_SET = rf"{_CHOICE}(?:\|{_CHOICE})*"
_PACKAGE = rf"{_SET}(?:@{_SET})?"
_LEFT = re.compile(rf"([1-9][0-9]{{0,11}}) ({_SET}) ({_NAME}) ({_SET}) -> (.*)")
_OUTER = re.compile(rf"\[({_PACKAGE}) (?:X(?:@({_SET}))?|\[({_PACKAGE}) X\]) (.*)\]")
_PATH = re.compile(rf"((?:\[{_PACKAGE} )*)Y(?:@({_SET}))?((?:(?: \.\.\.)?\])*)")


@lru_cache(maxsize=1 << 12)
def escape(name: str | None) -> str:
    return _MARKS.sub(lambda mark: quote(mark[0]).replace("_", "%5F"), name) if name else NOTHING


def unescape(name: str) -> str:
    return "" if name == NOTHING else unquote(name)


class Package(NamedTuple):
    """A phrase or a word of a rule, with the labels or tags and the functions that it may have."""

    labels: Alternatives
    functions: Alternatives
    #: On the dependent's side: whether other rules must put something into it, which makes it context.
    is_context: bool = False


class Rule(NamedTuple):
    frequency: int
    relation: str
    governor: Package
    dependent: Package
    #: The phrase that holds both words. A top rule has none.
    outer: Package | None
    #: The subphrase of ``outer`` that holds the governor, at any depth.
    inner: Package | None
    #: The phrases that the dependent heads, from the word upwards.
    path: tuple[Package, ...]

    @property
    def phrases(self) -> list[Package]:
        return [package for package in (self.outer, self.inner, *self.path) if package]

    @property
    def shape(self) -> tuple[bool, ...]:
        """Only rules of one shape can be merged."""
        return bool(self.outer), bool(self.inner), *(package.is_context for package in self.path)

    @property
    def kind(self) -> int:
        """An index into ``KINDS``."""
        if self.outer is None:
            return 5
        depth = sum(not all(label.startswith(SHARED) for label in package.labels) for package in self.path)
        return (3 if depth else 2) if self.inner else (depth if depth < 2 else 4)

    def __str__(self) -> str:
        text = "Y" + _functions(self.dependent)
        for package in self.path:
            text = f"[{_package(package)} {text}{' ...' if package.is_context else ''}]"
        if self.outer:
            governor = f"[{_package(self.inner)} X]" if self.inner else "X" + _functions(self.governor)
            text = f"[{_package(self.outer)} {governor} {text}]"
        edge = f"{_set(self.governor.labels)} {self.relation} {_set(self.dependent.labels)}"
        return f"{self.frequency}  {edge}  ->  {text}"


def _set(alternatives: Alternatives) -> str:
    if len(alternatives) == 1:
        return next(iter(alternatives))
    return "|".join(f"{name}*{n}" for name, n in sorted(alternatives.items(), key=lambda item: (-item[1], item[0])))


def _functions(package: Package) -> str:
    return "" if package.functions.keys() == {NOTHING} else f"@{_set(package.functions)}"


def _package(package: Package) -> str:
    return _set(package.labels) + _functions(package)


def _read_set(text: str | None) -> Alternatives:
    choices = (choice.partition("*") for choice in (text or NOTHING).split("|"))
    return {name: int(frequency or 1) for name, _, frequency in choices}


def _read_package(text: str, is_context: bool = False) -> Package:
    labels, _, functions = text.partition("@")
    return Package(_read_set(labels), _read_set(functions), is_context)


def read_rule(text: str) -> Rule:
    """The rule that ``str`` wrote. Raises ``ValueError`` with the cause."""
    left = _LEFT.fullmatch(" ".join(text.split()))
    if left is None:
        raise ValueError("is not written as 'frequency governor relation dependent -> phrases'")
    frequency, governor, relation, dependent, right = left.groups()
    around = _OUTER.fullmatch(right)
    outer, governor_functions, inner, right = around.groups() if around else (None, None, None, right)
    below = _PATH.fullmatch(right)
    if below is None or below[1].count("[") != below[3].count("]"):
        raise ValueError("does not have phrases like [S X Y], [S X [NP Y ...]] or [S [VP X] [NP Y]]")
    openings, closings = below[1].split()[::-1], below[3].split("]")
    if len(openings) > MAX_PACKAGES:
        raise ValueError(f"has more phrases around Y than the limit of {MAX_PACKAGES}")
    return Rule(
        int(frequency),
        relation,
        Package(_read_set(governor), _read_set(governor_functions)),
        Package(_read_set(dependent), _read_set(below[2])),
        _read_package(outer) if outer else None,
        _read_package(inner) if inner else None,
        tuple(_read_package(opening[1:], bool(more)) for opening, more in zip(openings, closings, strict=False)),
    )
