"""Pairing the words of two files that may split the same text differently, as the CoNLL 2018 scorer does.

That scorer is defined in Zeman et al. (2018).
"""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

from ..treebank import InputError, Place, Sentence
from ..treebank.spellings import respelt

_SPACE = re.compile("[ \xa0\u1680\u2000-\u200a\u202f\u205f\u3000]")  # Unicode's category Zs
_SHOWN = 20  # characters of each text in a message
UNALIGNED = -1


class Segments(NamedTuple):
    """The fields of ``Counts`` that say how a gold sentence's text is split."""

    gold_tokens: int
    system_tokens: int
    tokens: int
    gold_sentences: int = 1
    system_sentences: int = 1
    same_sentences: int = 1


class Stretch(NamedTuple):
    """Sentences of each file that cover the same text. Words are indexed from 0 through all of them."""

    gold: list[Sentence]
    system: list[Sentence]
    #: For each gold sentence. What the system has is counted in the one in which it starts.
    segments: list[Segments]
    #: For each system word, the gold word that it is aligned with. ``None`` if one sentence has the other's words.
    partners: list[int] | None = None
    #: For each system word, the gold sentence in which it starts.
    homes: Sequence[int] = ()

    @property
    def same_words(self) -> bool:
        return self.partners is None or (
            len(self.gold) == len(self.system) == 1 and self.gold[0].form == self.system[0].form
        )


class _Word(NamedTuple):
    """The words of a multiword token all have that token's characters."""

    start: int
    stop: int
    form: str
    in_multiword: bool


def _multiwords(sentence: Sentence) -> dict[int, tuple[str, int]]:
    """The form and the stop of each multiword token, by the index of its first word."""
    multiwords = {}
    for before, line in sentence.inserts:
        numbers, form = line.split("\t", 2)[:2]
        if "-" in numbers:
            multiwords[before] = form, int(numbers.partition("-")[2])
    return multiwords


def _tokens(sentence: Sentence) -> Iterator[tuple[str, int, int, bool]]:
    """Each token's text without spaces, the start and stop of its words, and whether it is a multiword token."""
    multiwords, at = _multiwords(sentence), 0
    while at < len(sentence):
        token, stop = multiwords.get(at, (sentence.form[at], at + 1))
        yield _SPACE.sub("", token), at, stop, at in multiwords
        at = stop


class _Side:
    """The sentences that one file has given to a stretch."""

    def __init__(self) -> None:
        self.sentences: list[Sentence] = []
        self.words: list[_Word] = []
        self.size = 0
        #: Where each token and each sentence stops, in characters.
        self.token_stops: list[int] = []
        self.stops: list[int] = []

    def add(self, sentence: Sentence) -> str:
        """Take a sentence, and return its text without spaces."""
        tokens = []
        for token, first, stop, multiword in _tokens(sentence):
            tokens.append(token)
            start, self.size = self.size, self.size + len(token)
            forms = sentence.form[first:stop] if multiword else [token]
            self.words += [_Word(start, self.size, form.lower(), multiword) for form in forms]
            self.token_stops.append(self.size)
        self.stops.append(self.size)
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


def _partners(gold: list[_Word], system: list[_Word]) -> list[int]:
    """Words pair up if they cover the same characters, or, among multiword tokens, by their forms."""
    partners = [UNALIGNED] * len(system)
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
    if not system.sentences[-1].form:
        return InputError(f"the system's sentences end before this one, which starts {ours}", gold_place)
    where = f" ({gold_place})" if gold_place else ""
    return InputError(f"the texts differ: the system has {theirs} where the gold file{where} has {ours}", system_place)


def _next_pairs(
    golds: Iterator[Sentence | None], systems: Iterator[Sentence | None]
) -> Iterator[tuple[Sentence, Sentence] | None]:
    """The next sentence of each file, or ``None`` for a broken one.

    It takes its counterpart along, unless the other file has already left that out.
    """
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
        yield ours, theirs


def align(golds: Iterable[Sentence | None], systems: Iterable[Sentence | None]) -> Iterator[Stretch | None]:
    """The stretches of two files. A broken sentence is given as ``None``, and yields ``None``."""
    golds, systems = iter(golds), iter(systems)
    sides: tuple[_Side, _Side] | None = None
    for pair in _next_pairs(golds, systems):
        whole = pair and _word_by_word(*pair)
        if sides and not (pair and _takes_left_overs(*sides, *pair)):
            yield _by_characters(*sides)
            sides = None
        if pair is None or (whole and not sides):
            yield whole
        else:
            sides = sides or (_Side(), _Side())
            _fill(*sides, *pair, golds, systems)
    if sides:
        yield _by_characters(*sides)


def _text(sentence: Sentence) -> str:
    return "".join(token[0] for token in _tokens(sentence))


def _word_by_word(ours: Sentence, theirs: Sentence) -> Stretch | None:
    """Sentences with the same words need no alignment if their tokens are the same, and allow none if the texts differ.

    That is so when only one format has multiword tokens. Two tokens then match if they hold the same words.
    """
    if ours.form != theirs.form:
        return None
    if ours.inserts == theirs.inserts or _multiwords(ours) == _multiwords(theirs):
        tokens = len(ours.form)
        if ours.inserts:
            tokens -= sum(stop - start - 1 for start, (_, stop) in _multiwords(ours).items())
        return Stretch([ours], [theirs], [Segments(tokens, tokens, tokens)])
    if _text(ours) == _text(theirs):
        return None
    gold, system = ({token[1:3] for token in _tokens(sentence)} for sentence in (ours, theirs))
    return Stretch([ours], [theirs], [Segments(len(gold), len(system), len(gold & system))])


def _takes_left_overs(gold: _Side, system: _Side, ours: Sentence, theirs: Sentence) -> bool:
    """Whether a multiword token starts the next sentences, whose words may then pair up with unpaired ones before."""
    if gold.words[-1] == system.words[-1] and not gold.words[-1].in_multiword:
        return False
    starts = 0 in _multiwords(ours) or 0 in _multiwords(theirs)
    return starts and (ours.form != theirs.form or _text(ours) == _text(theirs))


def _fill(
    gold: _Side,
    system: _Side,
    ours: Sentence,
    theirs: Sentence,
    golds: Iterator[Sentence | None],
    systems: Iterator[Sentence | None],
) -> None:
    """Add a sentence to each side, and then more until the sides have the same text."""
    gold_text, system_text = gold.add(ours), system.add(theirs)  # what has yet to be compared
    while gold_text != system_text:
        shared = min(len(gold_text), len(system_text))
        behind = gold.size < system.size
        if gold_text[:shared] != system_text[:shared] or not (more := next(golds if behind else systems, None)):
            raise _difference(gold, system, gold_text, system_text)
        gold_text = gold_text[shared:] + (gold.add(more) if behind else "")
        system_text = system_text[shared:] + ("" if behind else system.add(more))


def _by_characters(gold: _Side, system: _Side) -> Stretch:
    boundaries, columns = gold.stops[:-1], []
    for stops in ((gold.token_stops, system.token_stops), (gold.stops, system.stops)):
        ours, theirs = (set(pairwise([0, *each])) for each in stops)
        for spans in (ours, theirs, ours & theirs):
            columns.append(Counter(bisect_right(boundaries, start) for start, _ in spans))
    segments = [Segments(*(column[home] for column in columns)) for home in range(len(gold.stops))]
    homes = [bisect_right(boundaries, word.start) for word in system.words]
    return Stretch(gold.sentences, system.sentences, segments, _partners(gold.words, system.words), homes)
