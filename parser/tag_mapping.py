"""Reading another tagger's tags as the model's. PKU's tags are the bridge between any two sets."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from functools import cached_property, lru_cache
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..features.batch import Batch
from ..features.hashing import Index
from ..features.strings import Indices
from ..treebank import BLANK, InputError, Place
from ..treebank.sentence import UPOS_TAGS
from ..treebank.source import sources
from ..treebank.tagsets import PKU_TAGS, X_ON_MARK, TagSet, coarsen, recognise, shipped, stand_ins

#: UPOS, XPOS and FEATS.
Row = tuple[str, ...]

_NONE, USERS = "none", "the user's"
_GLANCE = 200  # words
_CHINESE = re.compile("[\u3400-\u9fff]")
_MARK = re.compile(r"[\W_]+")
#: Two tags, perhaps quoted, with white space, ``->``, ``=``, a comma or a semicolon between them.
_PAIR = re.compile(r"""("?)(\S+?)\1(?:\s+(?:->|=)\s+|\s+|->|[=,;])("?)(\S+?)\3[,;]*(?:\s+#\s.*)?""")


def tag_of(row: Row) -> str:
    return row[1] if row[1] != BLANK else row[0]


class TagMapper:
    def __init__(self, columns: Mapping[str, Collection[str]], punctuation: Collection[str]) -> None:
        """``columns`` has the model's tags in each column that it reads."""
        self._columns, self._known = columns, {tag for tags in columns.values() for tag in tags}
        x = X_ON_MARK if "x" in punctuation else "x"
        marked = ({x if tag == "x" else tag for tag in each} for each in columns.values())
        #: The set that the model was trained on, if it is one of those shipped.
        self._own = next(filter(None, (recognise(dict.fromkeys(tags, 1)) for tags in marked)), None)
        self._reads_universal = not self._own and UPOS_TAGS.issuperset(columns.get("upos") or [BLANK])
        self._is_reachable = bool(self._own or self._reads_universal)
        pku = shipped()[0]["pku"]
        #: Tags that are no sign of another set. The finer tags of PKU's later edition may be LTP's or THULAC's.
        self._usual = self._known | ({x} - {"x"})
        #: For a model of PKU's tags, what it reads in the place of those that it lacks.
        self.stand_ins = stand_ins(self._known) if self._own and self._own.title == pku.title else {}
        if self._own:
            self._usual.update((pku if self._own.title == pku.title else self._own).tags)
        self._model_tag = lru_cache(maxsize=1 << 14)(self._translate)

    def chosen(self, given: Any) -> TagSet:
        """The set that the user names, or gives as a file or a mapping."""
        sets = shipped()[0]
        if isinstance(given, TagSet):
            return given
        if isinstance(given, str) and given.lower() == _NONE:
            return TagSet(USERS, {})
        if isinstance(given, str) and given.lower() in sets:
            if not self._is_reachable:
                raise InputError(f"this model's tags are neither PKU's nor universal, so {given} needs a file of pairs")
            return sets[given.lower()]
        if not (isinstance(given, Mapping) or (isinstance(given, str | PathLike) and Path(given).is_file())):
            raise InputError(f"{given} is neither a file nor one of the tag sets {', '.join(sets)} and {_NONE}")
        pairs = [(tag, meant, None) for tag, meant in given.items()] if isinstance(given, Mapping) else _pairs(given)
        tags: dict[str, str] = {}
        for tag, meant, place in pairs:
            if not (isinstance(tag, str) and isinstance(meant, str)):
                raise InputError(f"tags are strings, but {tag!r} is mapped to {meant!r}")
            if meant not in self._known and not (meant in PKU_TAGS and self._is_reachable):
                known = " ".join(sorted(self._known)[:40])
                raise InputError(f"{tag} is mapped to {meant}, which the model does not know. It knows: {known}", place)
            if tags.setdefault(tag, meant) != meant:
                raise InputError(f"{tag} is mapped to both {tags[tag]} and {meant}", place)
        return TagSet(USERS, tags)

    def aliases(self, chosen: TagSet | None, named: Collection[str]) -> dict[str, str]:
        """For a scheme that has ``named`` these tags: what each foreign one stands for, whatever its word."""
        aliases: dict[str, str] = {}
        for each in reversed(shipped()[0].values()) if self._is_reachable else ():
            aliases |= {tag: self._model_tag(each, tag) for tag in each.tags.keys() - self._known - set(named)}
        return aliases | ({tag: self._model_tag(chosen, tag) for tag in chosen.tags} if chosen else {})

    def mapped(
        self, batch: Batch, rows: list[Row], numbers: Indices, chosen: TagSet | None
    ) -> tuple[list[Row], Indices]:
        """The batch's distinct ``rows`` and each word's number among them, in the model's tags."""
        source = chosen or self._recognised(batch, rows, numbers)
        if source is None:
            return rows, numbers
        mapped = [self._row(source, row) for row in rows]
        is_open = [self._depends_on_word(source, tag_of(row)) for row in rows]
        if any(is_open):
            words = np.flatnonzero(np.array(is_open)[numbers])
            forms, old = batch["form"].take(words), numbers[words]
            examples, kinds = Index.number(forms.hashes(old.astype(np.uint64)))
            index = {row: number for number, row in enumerate(mapped)}
            new = []
            for number, form in zip(old[examples].tolist(), forms.take(examples).tolist(), strict=True):
                new.append(index.setdefault(row := self._row(source, rows[number], form), len(mapped)))
                if new[-1] == len(mapped):
                    mapped.append(row)
            numbers = numbers.copy()
            numbers[words] = np.array(new)[kinds]
        return mapped, numbers

    def _recognised(self, batch: Batch, rows: list[Row], numbers: Indices) -> TagSet | None:
        """The set of a batch of Chinese, if another has more of its tags than the model's."""
        tags = [row[0] if self._reads_universal and row[0] in self._known else tag_of(row) for row in rows]
        may_be_marks = "x" in tags and "w" not in tags
        if not self._is_reachable or (self._usual.issuperset(tags) and not may_be_marks):
            return None
        counts: Counter[str] = Counter()
        for tag, count in zip(tags, np.bincount(numbers).tolist(), strict=True):
            counts[tag] += count
        forms = batch["form"]
        if may_be_marks:
            some = forms.take(np.flatnonzero(np.array([tag == "x" for tag in tags])[numbers])[:_GLANCE]).tolist()
            counts[X_ON_MARK] = counts["x"] * sum(map(bool, map(_MARK.fullmatch, some))) // len(some)
            counts["x"] -= counts[X_ON_MARK]
        found = recognise(counts, sum(count for tag, count in counts.items() if tag in self._usual))
        if not found or (self._own and found.title == self._own.title):
            return None
        if not _CHINESE.search(forms.take(slice(_GLANCE)).text()):  # Latin and Greek have tags of one letter too
            return None
        batch.report.warn(
            f"the tags are read as {found.title}, and mapped to the model's. The output keeps them; --tags overrides."
        )
        if self._reads_universal:
            batch.report.warn("these tags fit a UD model badly; if it has a tagger, --retag does far better")
        return found

    def _depends_on_word(self, source: TagSet, tag: str) -> bool:
        if tag in source.by_word:
            return True
        return self._reads_universal and _coarse(source.meaning(tag)) in shipped()[1].by_word

    def _row(self, source: TagSet, row: Row, word: str = "") -> Row:
        tag = tag_of(row)
        meant = self._model_tag(source, tag, word)
        if meant == tag:
            return row
        upos = meant if row[0] == tag else row[0]
        if meant in self._columns.get("upos", ()):
            return (upos if upos in self._known else meant), BLANK, row[2]
        return upos, meant, row[2]

    def _translate(self, source: TagSet, tag: str, word: str = "") -> str:
        meant = source.meaning(tag, word)
        if tag not in source.tags or (source.title == USERS and meant in self._known):
            return meant
        if self._reads_universal:
            meant = shipped()[1].meaning(_coarse(meant), word)
            return "CONJ" if meant.endswith("CONJ") and meant not in self._known else meant  # as UD 1 has it
        return self._from_pku.get(coarsen([meant], self._from_pku)[0], meant)

    @cached_property
    def _from_pku(self) -> dict[str, str]:
        """The model's tag for each PKU tag that it has one for."""
        own = self._own or TagSet("", {})
        pairs = [(meant, tag) for tag, rules in own.by_word.items() for _, meant in rules]
        pairs += [(meant, tag) for tag, meant in sorted(own.tags.items(), key=lambda pair: pair[0] == pair[1])]
        found = {meant: tag for meant, tag in pairs if tag in self._known}
        return found | {meant: found[other] for meant, other in stand_ins(found).items()}


def _coarse(tag: str) -> str:
    return coarsen([tag], shipped()[1].tags)[0]


def _pairs(file: str | PathLike[str]) -> Iterator[tuple[str, str, Place]]:
    for source in sources(file):
        for number, line in source.lines():
            if not line.strip(" \t,;") or line.lstrip().startswith("#"):
                continue
            if not (pair := _PAIR.fullmatch(line.strip())):
                raise InputError("the line is not a tag and the model's tag, as in: noun n", source.place(number))
            yield pair[2], pair[4], source.place(number)
