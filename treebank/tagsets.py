"""Tag sets: telling them apart, and what their tags are in the People's Daily corpus (PKU), finely or coarsely."""

import re
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

_TABLES = tomllib.loads(Path(__file__).with_name("pku_tags.toml").read_text("utf-8"))
_COARSER = {fine: tag for name in ("table1", "further") for tag, finer in _TABLES[name].items() for fine in finer}

#: The tag set of the Multi-view Treebank. As ``known``, it makes ``coarsen`` the paper's Table 1.
PMT_TAGS = frozenset({*_TABLES["unchanged"], *_TABLES["table1"]})
#: The tags of every edition of the People's Daily corpus.
PKU_TAGS = PMT_TAGS.union(_COARSER)


def coarsen(tags: list[str], known: Collection[str]) -> list[str]:
    """Each tag that is not ``known`` becomes the nearest coarser one that is. If there is none, it stays."""
    return [tag if tag in known else _nearest(tag, known) for tag in tags]


def _nearest(tag: str, known: Collection[str]) -> str:
    coarser = _COARSER.get(tag)
    while coarser is not None and coarser not in known:
        coarser = _COARSER.get(coarser)
    return coarser or tag


def stand_ins(known: Collection[str]) -> dict[str, str]:
    """For PKU tags that are not ``known`` and have nothing coarser there but ``n``: a known tag of like syntax."""
    pairs = ((tag, other) for other, tags in _TABLES["stand_ins"].items() if other in known for tag in tags)
    return {tag: other for tag, other in pairs if tag not in known and _nearest(tag, known) in (tag, "n")}


#: Stands for ``x`` on a punctuation mark, which only jieba writes, among the tags that are counted.
X_ON_MARK = "x on a mark"


@dataclass(frozen=True, eq=False)
class TagSet:
    #: Whose tags they are, as in "jieba's".
    title: str
    #: What each tag stands for, and for some tags the words on which it stands for something else.
    tags: Mapping[str, str]
    by_word: Mapping[str, list[tuple[re.Pattern[str], str]]] = field(default_factory=dict)

    def meaning(self, tag: str, word: str = "") -> str:
        exceptions = (meant for words, meant in self.by_word.get(tag, ()) if words.fullmatch(word))
        return next(exceptions, None) or self.tags.get(tag, tag)

    def has(self, tag: str) -> bool:
        return self.meaning("x", ".") == "w" if tag == X_ON_MARK else tag in self.tags


def _tag_set(table: dict[str, Any]) -> TagSet:
    tags = {tag: tag for tag in table.get("same", "").split()}
    for rule in table.get("others", ()):
        *own, _, meant = rule.split()
        tags |= dict.fromkeys(own, meant)
    by_word: dict[str, list[tuple[re.Pattern[str], str]]] = {}
    for tag, words, meant in table.get("by_word", ()):
        by_word.setdefault(tag, []).append((re.compile(words), meant))
    return TagSet(table["title"], tags or {tag: tag for tag in sorted(PKU_TAGS)}, by_word)


@cache
def shipped() -> tuple[dict[str, TagSet], TagSet]:
    """The sets of tagsets.toml by their names, and the way from PKU's tags to universal ones."""
    tables = tomllib.loads(Path(__file__).with_name("tagsets.toml").read_text("utf-8"))
    return {name: _tag_set(table) for name, table in tables["sets"].items()}, _tag_set(tables["universal"])


def recognise(counts: Mapping[str, int], least: float = 0) -> TagSet | None:
    """The set that has most of these tags, if that is over ``least`` of them and over four in five."""
    covered = {each: sum(n for tag, n in counts.items() if each.has(tag)) for each in shipped()[0].values()}
    best = max(covered, key=covered.__getitem__)
    return best if covered[best] > max(least, 0.8 * sum(counts.values())) else None
