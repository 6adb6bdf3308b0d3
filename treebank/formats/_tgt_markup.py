"""What a SynTagRus file holds beyond the columns of a sentence, and how its attributes map onto them."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ..sentence import BLANK
from . import _common as common

PUNCTUATION_TAG, PUNCTUATION_LINK, ROOT_LINK = "PUNCT", "punct", "root"
#: In MISC.
PHANTOM, NO_SPACE = "Phantom=Yes", "SpaceAfter=No"
#: In DOM and NODETYPE.
ROOT, FANTOM = "_root", "FANTOM"
_BREAK = re.compile(r"(?<! ) *+[\t\n\r][ \t\n\r]*")
IN_TEXT = {ord("&"): "&amp;", ord("<"): "&lt;", ord(">"): "&gt;", ord("\r"): "&#xD;"}
_IN_VALUE = IN_TEXT | {ord('"'): "&quot;", ord("\n"): "&#xA;", ord("\t"): "&#x9;"}


@dataclass
class Document:
    """The XML around a text's sentences."""

    opening: str = "<text>\n<body>\n"
    closing: str = "</body>\n</text>\n"
    #: Elements between or after the sentences. The format has none, and they are not kept.
    strays: int = field(default=0, compare=False)


class Word(NamedTuple):
    #: Its index in the sentence's columns.
    at: int
    attributes: dict[str, str]
    text: str


class Markup(NamedTuple):
    """A sentence as its file has it, in ``Sentence.extra``. Where the columns differ from it, they are right."""

    document: Document
    attributes: dict[str, str]
    #: The words, and the XML between them.
    parts: list[Word | str]
    #: The punctuation in that XML, by index in the columns.
    marks: dict[int, str]


def is_phantom(misc: str) -> bool:
    return PHANTOM in misc.split("|")


def start_tag(name: str, attributes: dict[str, str]) -> str:
    """A start tag without its end."""
    return f"<{name}" + "".join(f' {key}="{value.translate(_IN_VALUE)}"' for key, value in attributes.items())


def whole_element(name: str, attributes: dict[str, str], text: str) -> str:
    return start_tag(name, attributes) + (f">{text.translate(IN_TEXT)}</{name}>" if text else "/>")


def cell(text: str) -> str:
    return _BREAK.sub(" ", text.strip(" \t\n")) or BLANK


def features(attributes: dict[str, str]) -> tuple[str, str]:
    """The part of speech, and the other features as FEATS."""
    tag, *others = common.split_words(cell(attributes.get("FEAT", "")))
    return common.restore_spaces(tag), common.restore_spaces("|".join(others)) or BLANK
