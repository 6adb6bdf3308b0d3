"""Pairing the words of two files that may split the same text differently, as the CoNLL 2018 scorer does."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate, takewhile
from typing import NamedTuple

from ..treebank import InputError, Place, Sentence
from ..treebank.spellings import respelt

_SPACE = re.compile("[ \xa0\u1680\u2000-\u200a\u202f\u205f\u3000]")  # Unicode's category Zs
_SHOWN = 20  # characters of each text in a message


class Stretch(NamedTuple):
    """The fewest sentences of each file that cover the same text. Words are indexed from 0 through all of them."""

    gold: list[Sentence]
    system: list[Sentence]
    #: For each system word, the gold word that it is aligned with.
    partners: list[int | None]
    #: For each system word, the gold sentence in which it starts.
    homes: list[int]

    @property
    def same_words(self) -> bool:
        return len(self.gold) == len(self.system) == 1 and self.gold[0].form == self.system[0].form


class _Word(NamedTuple):
    """The words of a multiword token all have that token's characters."""

    start: int
    stop: int
    form: str
    in_multiword: bool


class _Side:
    """The sentences that one file has given to a stretch."""

    def __init__(self) -> None:
        self.sentences: list[Sentence] = []
        self.words: list[_Word] = []
        self.size = 0

    def add(self, sentence: Sentence) -> str:
        """Take a sentence, and return its text without spaces."""
        multiwords = {}
        for before, line in sentence.inserts:
            numbers, form = line.split("\t")[:2]
            if "-" in numbers:
                multiwords[before] = form, int(numbers.partition("-")[2])
        tokens, at = [], 0
        while at < len(sentence):
            token, stop = multiwords.get(at, (sentence.form[at], at + 1))
            tokens.append(_SPACE.sub("", token))
            start, self.size = self.size, self.size + len(tokens[-1])
            forms = sentence.form[at:stop] if at in multiwords else tokens[-1:]
            self.words += [_Word(start, self.size, form.lower(), at in multiwords) for form in forms]
            at = stop
        self.sentences.append(sentence)
        return "".join(tokens)

    def place(self, character: int) -> Place | None:
        index = min(bisect_right(self.words, character, key=lambda word: word.stop), len(self.words) - 1)
        for sentence in self.sentences:
            if index < len(sentence):
                return sentence.place_of(index + 1)
            index -= len(sentence)
        return None


def _common_subsequence(gold: list[str], system: list[str]) -> Iterator[tuple[int, int]]:
    longest = [[0] * (len(system) + 1) for _ in range(len(gold) + 1)]
    for g in reversed(range(len(gold))):
        for s in reversed(range(len(system))):
            longest[g][s] = max(longest[g + 1][s], longest[g][s + 1], (gold[g] == system[s]) + longest[g + 1][s + 1])
    g = s = 0
    while g < len(gold) and s < len(system):
        if gold[g] == system[s]:
            yield g, s
            g, s = g + 1, s + 1
        elif longest[g][s] == longest[g + 1][s]:
            g += 1
        else:
            s += 1


def _multiword_region(gold: list[_Word], system: list[_Word], g: int, s: int) -> tuple[slice, slice]:
    """The words of each file that a chain of overlapping multiword tokens covers."""
    first, other = (gold[g], system[s]) if gold[g].in_multiword else (system[s], gold[g])
    if not other.in_multiword and other.start < first.start:
        g, s = (g, s + 1) if first is gold[g] else (g + 1, s)
    stop, gold_start, system_start = first.stop, g, s

    def inside(words: list[_Word], at: int) -> bool:
        return at < len(words) and (words[at].start < stop if words[at].in_multiword else words[at].stop <= stop)

    while inside(gold, g) or inside(system, s):
        if s == len(system) or (g < len(gold) and gold[g].start <= system[s].start):
            word, g = gold[g], g + 1
        else:
            word, s = system[s], s + 1
        if word.in_multiword:
            stop = max(stop, word.stop)
    return slice(gold_start, g), slice(system_start, s)


def _partners(gold: list[_Word], system: list[_Word]) -> list[int | None]:
    """Words pair up if they cover the same characters, or, among multiword tokens, by their forms."""
    partners: list[int | None] = [None] * len(system)
    g = s = 0
    while g < len(gold) and s < len(system):
        if gold[g].in_multiword or system[s].in_multiword:
            ours, theirs = _multiword_region(gold, system, g, s)
            for i, j in _common_subsequence([w.form for w in gold[ours]], [w.form for w in system[theirs]]):
                partners[theirs.start + j] = ours.start + i
            g, s = max(ours.stop, g + (theirs.stop == s)), theirs.stop  # a token of spaces alone covers nothing
        elif gold[g][:2] == system[s][:2]:
            partners[s] = g
            g, s = g + 1, s + 1
        elif gold[g].start <= system[s].start:
            g += 1
        else:
            s += 1
    return partners


def _difference(gold: _Side, system: _Side, gold_text: str, system_text: str) -> InputError:
    """The error for two sides whose last characters, which are given, part ways."""
    same = sum(takewhile(bool, map(str.__eq__, gold_text, system_text)))
    character = gold.size - len(gold_text) + same
    ours, theirs = (repr(text[same:][:_SHOWN]) if text[same:] else "nothing more" for text in (gold_text, system_text))
    gold_place, system_place = gold.place(character), system.place(character)
    if not system.words:
        return InputError(f"the system's sentences end before this one, which starts {ours}", gold_place)
    where = f" ({gold_place})" if gold_place else ""
    return InputError(f"the texts differ: the system has {theirs} where the gold file{where} has {ours}", system_place)


def align(golds: Iterable[Sentence | None], systems: Iterable[Sentence | None]) -> Iterator[Stretch | None]:
    """The stretches of two files. A broken sentence is given as ``None``, and yields ``None``.

    It takes its counterpart along, unless the other file has already left that out.
    """
    golds, systems = iter(golds), iter(systems)
    nothing = Sentence([])
    while True:
        ours, theirs = next(golds, nothing), next(systems, nothing)
        while ours is None or theirs is None:
            broken, other = (golds, systems) if ours is None else (systems, golds)
            waiting, gap = theirs if ours is None else ours, 1
            while (following := next(broken, nothing)) is None:
                gap += 1
            for _ in range(gap):
                yield None
                if waiting is None or waiting.form != following.form:
                    waiting = next(other, nothing)
            ours, theirs = (following, waiting) if broken is golds else (waiting, following)
        if ours is nothing and theirs is nothing:
            return
        if ours.form != theirs.form and list(map(respelt, ours.form)) == list(map(respelt, theirs.form)):
            theirs = theirs.replace(form=ours.form)
        if ours.form == theirs.form:
            yield Stretch([ours], [theirs], list(range(len(ours))), [0] * len(ours))
        else:
            yield _by_characters(ours, theirs, golds, systems)


def _by_characters(
    ours: Sentence, theirs: Sentence, golds: Iterator[Sentence | None], systems: Iterator[Sentence | None]
) -> Stretch:
    gold, system = _Side(), _Side()
    gold_text, system_text = gold.add(ours), system.add(theirs)  # what has yet to be compared
    while gold_text != system_text:
        shared = min(len(gold_text), len(system_text))
        behind = gold.size < system.size
        if gold_text[:shared] != system_text[:shared] or not (more := next(golds if behind else systems, None)):
            raise _difference(gold, system, gold_text, system_text)
        gold_text = gold_text[shared:] + (gold.add(more) if behind else "")
        system_text = system_text[shared:] + ("" if behind else system.add(more))
    stops = [gold.words[count - 1].stop for count in accumulate(map(len, gold.sentences[:-1]))]
    homes = [bisect_right(stops, word.start) for word in system.words]
    return Stretch(gold.sentences, system.sentences, _partners(gold.words, system.words), homes)
