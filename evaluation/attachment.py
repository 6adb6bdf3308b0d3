"""Attachment scores and tag accuracy over aligned words. Label subtypes and gold words with no head are ignored."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ..treebank import BLANK, Sentence
from ..treebank.formats.ptb import escape
from .alignment import Stretch
from .counts import ARC_MEASURES, ByLabel, Counts
from .punctuation import punctuation

_ROOT = -1


class _Word(NamedTuple):
    #: The head's index in the stretch, ``_ROOT``, or ``None`` for a word with no head.
    head: int | None
    label: str
    upos: str
    xpos: str
    scored: bool


def _same_tags(gold: _Word, system: _Word) -> bool:
    """Whether the columns that both words fill agree. If they share none, each has one tag at most."""
    if gold.upos == system.upos and gold.xpos == system.xpos:
        return True
    shared = [pair for pair in ((gold.upos, system.upos), (gold.xpos, system.xpos)) if BLANK not in pair]
    if shared:
        return all(ours == theirs for ours, theirs in shared)
    return gold.upos == system.xpos and gold.xpos == system.upos


class AttachmentScorer:
    def __init__(self, punct: bool = True) -> None:
        self.punct = punct
        self.by_label = ByLabel()
        self._filled: set[str] = set()

    @property
    def measures(self) -> set[str]:
        """What the sentences so far give. UPOS and XPOS are told apart only if both files have both."""
        return {*ARC_MEASURES, "tags", *(("upos", "xpos") if len(self._filled) == 4 else ())}

    def _words(self, sentences: list[Sentence], side: str) -> list[_Word]:
        words: list[_Word] = []
        for s in sentences:
            self._filled.update(side + name for name in ("upos", "xpos") if getattr(s, name).count(BLANK) < len(s))
            left_out, before = () if self.punct else punctuation(s), len(words) - 1
            for number, (head, label, upos, xpos) in enumerate(zip(s.head, s.deprel, s.upos, s.xpos, strict=True), 1):
                index = None if head is None else before + head if head else _ROOT
                scored = number not in left_out and (head is not None or side == "system")
                words.append(_Word(index, label.partition(":")[0], upos, escape(xpos), scored))
        return words

    def score(self, stretch: Stretch) -> Iterator[Counts]:
        """The counts of each gold sentence. The gold word decides whether an aligned pair is scored."""
        gold, system = self._words(stretch.gold, "gold"), self._words(stretch.system, "system")
        tallies: list[Counter[str]] = []
        start = 0
        for size in map(len, stretch.gold):
            labels = [word.label for word in gold[start : start + size] if word.scored]
            self.by_label.gold.update(labels)
            tallies.append(Counter(gold_words=size, gold_arcs=len(labels)))
            start += size
        for theirs, partner, home in zip(system, stretch.partners, stretch.homes, strict=True):
            tally, ours = tallies[home], None if partner is None else gold[partner]
            tally["system_words"] += 1
            if (ours or theirs).scored:
                tally["system_arcs"] += 1
                self.by_label.system[theirs.label] += 1
            if ours is None:
                continue
            tally["tags"] += _same_tags(ours, theirs)
            tally["upos"] += ours.upos == theirs.upos
            tally["xpos"] += ours.xpos == theirs.xpos
            if ours.scored:
                head = theirs.head if theirs.head is None or theirs.head == _ROOT else stretch.partners[theirs.head]
                tally["heads"] += head == ours.head
                tally["labels"] += theirs.label == ours.label
                if head == ours.head and theirs.label == ours.label:
                    tally["arcs"] += 1
                    self.by_label.right[ours.label] += 1
        return (Counts(**tally) for tally in tallies)
