"""Which columns a model reads, and how text that has fewer or other ones is brought to them.

``word/tag`` text has one tag and no lemma or features. What is missing is looked up by the word and the tag that it
does have, else by its ending, as the training data most often had it.
"""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..features.batch import Batch
from ..features.hashing import Index
from ..features.strings import Indices, Strings, distinct, join
from ..treebank import BLANK, Sentence
from ..treebank.formats.ptb import escape
from ..treebank.tagsets import TagSet, coarsen
from .tag_mapping import TagMapper, tag_of

_DENSE = 0.9  # a column that is filled for fewer words than this is ignored
#: Ends FEATS that were looked up, so that the parser can learn how far to trust them.
GUESSED = "|?"
_TAG_COLUMNS = ("upos", "xpos")
_ENDINGS = (1, 2, 3)
_COMMON_WORDS = 2000


class Completed(NamedTuple):
    #: UPOS, XPOS and FEATS, and each word's number among those.
    tags: list[tuple[str, ...]]
    numbers: Indices
    lemma: Strings
    #: The tags that the model does not know, with how many words have each.
    unknown: Counter[str]

    def column(self, name: str) -> Strings:
        place = (*_TAG_COLUMNS, "feats").index(name)
        return Strings.of([row[place] for row in self.tags]).take(self.numbers)


@lru_cache(maxsize=1 << 12)
def _general_key(column: str, tag: str) -> str:
    return f"{column[0]}\t{tag}\t"


def _keys(column: str, tag: str, form: str) -> Iterator[str]:
    """Under what a word is looked up, from the most general key to the word itself."""
    start, form = _general_key(column, tag), form.lower()
    yield start
    for length in _ENDINGS:
        if len(form) > length:
            yield f"{start}\t{form[-length:]}"
    yield start + form


def is_punctuation(form: str) -> bool:
    return all(unicodedata.category(char)[0] == "P" or char == "`" for char in form)


def has_letter(form: str) -> bool:
    return any(map(str.isalpha, form))


class Lexicon:
    def __init__(self, stored: dict[str, Any]) -> None:
        self.stored = {key: stored[key] for key in ("tags", "feats", "lemma", "punctuation", "readings")}
        #: The commonest words, and the share of new text that they should cover. Format 1 has none.
        self.common_words: list[str] = stored.get("common_words", [])
        self.coverage = float(stored.get("coverage", 0))
        if not (all(type(word) is str for word in self.common_words) and 0 <= self.coverage <= 1):
            raise ValueError("the lexicon has a broken list of words")
        self.stored |= {"common_words": list(self.common_words), "coverage": self.coverage}
        #: The tags of each column that the model reads, in both spellings of brackets, and as it knows them.
        self.tags = {
            column: {spelling: tag for tag in stored["tags"][column] for spelling in (escape(tag), _unescape(tag), tag)}
            for column in _TAG_COLUMNS
            if column in stored["tags"]
        }
        self._exact = {column: frozenset(stored["tags"][column]) for column in self.tags}
        self.reads_feats, self.reads_lemma = bool(stored["feats"]), bool(stored["lemma"])
        #: Whether nearly every training sentence has FEATS, so that a sentence without any is missing them.
        self.needs_feats = stored["feats"] > 0.95
        self.punctuation = frozenset(stored["punctuation"])
        #: UPOS, XPOS, FEATS and lemma, with tabs between. A blank lemma stands for the word itself.
        self._readings: dict[str, str] = stored["readings"]
        if not all(type(reading) is str and reading.count("\t") == 3 for reading in self._readings.values()):
            raise ValueError("the lexicon has a broken entry")
        self._flags = lru_cache(maxsize=1 << 14)(self._flags_of)
        self._recognise = lru_cache(maxsize=1 << 12)(self._known_tags)

    @classmethod
    def learn(cls, sentences: Sequence[Sentence], tags_only: bool = False) -> "Lexicon":
        words = sum(map(len, sentences))

        def filled(column: str) -> float:
            return 1 - sum(getattr(sentence, column).count(BLANK) for sentence in sentences) / words

        columns = [column for column in _TAG_COLUMNS if filled(column) >= _DENSE]
        if not columns and filled("upos") + filled("xpos") >= _DENSE:
            columns, sentences = ["xpos"], [sentence.replace(xpos=sentence.tags) for sentence in sentences]
        feats = 0 if tags_only else sum(s.feats.count(BLANK) < len(s) for s in sentences) / len(sentences)
        feats = feats if feats >= 0.5 else 0
        lemma = not tags_only and filled("lemma") >= _DENSE
        seen: Counter[tuple[str, ...]] = Counter()
        for s in sentences:
            blank = [BLANK] * len(s)
            tags = [getattr(s, column) if column in columns else blank for column in _TAG_COLUMNS]
            seen.update(zip(s.form, *tags, s.feats if feats else blank, s.lemma if lemma else blank, strict=True))
        marks: Counter[str] = Counter()
        forms: Counter[str] = Counter()
        for (form, upos, xpos, _, _), count in seen.items():
            marks[xpos if "xpos" in columns else upos] += count if is_punctuation(form) else -count
            forms[form] += count * has_letter(form)
        common = (+forms).most_common(_COMMON_WORDS)
        stored = {
            "tags": {c: sorted({entry[1 + _TAG_COLUMNS.index(c)] for entry in seen} - {BLANK}) for c in columns},
            "feats": feats,
            "lemma": lemma,
            "punctuation": sorted(tag for tag, lead in marks.items() if lead > 0),
            "readings": _likeliest_readings(seen, columns),
            "common_words": [form for form, _ in common],
            "coverage": round(sum(count - 1 for _, count in common) / max(1, forms.total()), 3),
        }
        return cls(stored)

    def universal_tags(self) -> dict[str, str]:
        """The likeliest UPOS of each XPOS."""
        xpos = self.tags.get("xpos", {}) if "upos" in self.tags else {}
        readings = {spelling: self._readings.get(_general_key("xpos", tag), BLANK) for spelling, tag in xpos.items()}
        return {spelling: reading.partition("\t")[0] for spelling, reading in readings.items()}

    @cached_property
    def mapper(self) -> TagMapper:
        return TagMapper(self._exact, self.punctuation)

    def complete(self, batch: Batch, tags: TagSet | bool = False) -> Completed:
        """Every column that the model reads. ``tags`` is the input's tag set, or whether it is to be recognised."""
        upos, xpos, feats, lemma = (batch[column] for column in ("upos", "xpos", "feats", "lemma"))
        given, numbers = distinct(upos, xpos, feats)
        if tags:
            given, numbers = self.mapper.mapped(batch, given, numbers, None if tags is True else tags)
        is_exact, blank_upos, blank_xpos, blank_feats = np.array([self._flags(*row) for row in given], bool)[numbers].T
        without_feats = batch.throughout(blank_feats)
        no_feats, no_lemma = without_feats & self.needs_feats, batch.throughout(lemma.is_blank()) & self.reads_lemma
        incomplete = batch.spread(no_feats | no_lemma | ~batch.throughout(is_exact))
        if not incomplete.any():
            return Completed(given, numbers, lemma, Counter())
        one_column = (batch.throughout(blank_upos) | batch.throughout(blank_xpos)) & (len(self.tags) == 2)
        guess_feats = batch.spread(no_feats | (without_feats & one_column))
        recognised = [self._recognise(*row[:2]) for row in given]
        is_known = np.array(list(map(bool, recognised)))[numbers]
        keys = Strings.of([_general_key(*max(known.items())) if known else "" for known in recognised])
        readings = self._table.look_up(keys, numbers, batch["form"])

        # All words of one kind get the same tags, so only an example of each is worked out.
        kinds = np.where(incomplete, self._table.tag_numbers[readings] + 1, 0) * len(given) + numbers
        examples, kind_of = Index.number((2 * kinds + guess_feats).view(np.uint64))
        rows = []
        for number, reading, fill, guess in zip(
            *(each[examples].tolist() for each in (numbers, readings, incomplete, guess_feats)), strict=True
        ):
            row, known = given[number], recognised[number]
            if fill and known:
                likely = self._table.tags(reading)
                row = (
                    known.get("upos", likely[0]),
                    known.get("xpos", likely[1]),
                    likely[2] + GUESSED if guess else row[2],
                )
            rows.append(row)
        if no_lemma.any():
            likely_lemma = self._table.lemmas.take(readings)
            guessed = likely_lemma.where(is_known & ~likely_lemma.is_blank(), batch["form"])
            lemma = guessed.where(batch.spread(no_lemma), lemma)
        unknown: Counter[str] = Counter()
        for row, count in zip(given, np.bincount(numbers[incomplete & ~is_known]).tolist(), strict=False):
            if count and self.tags:
                unknown[tag_of(row)] += count
        return Completed(rows, kind_of, lemma, unknown)

    @cached_property
    def _table(self) -> "_Readings":
        return _Readings(self._readings)

    def _flags_of(self, upos: str, xpos: str, feats: str) -> tuple[bool, bool, bool, bool]:
        """Whether the columns that the model reads hold its own tags, and whether each column is blank."""
        is_exact = all((upos if column == "upos" else xpos) in tags for column, tags in self._exact.items())
        return is_exact, upos == BLANK, xpos == BLANK, feats == BLANK

    def _known_tags(self, upos: str, xpos: str) -> dict[str, str]:
        """The model's own tag for each column that either of these stands for."""
        given = {"upos": upos, "xpos": xpos}
        known = {}
        for column, tags in self.tags.items():
            # A tag may stand in the other column, unless the model knows it there too.
            others = [tag for other, tag in given.items() if tag not in self.tags.get(other, ())]
            candidates = [self.mapper.stand_ins.get(tag, tag) for tag in (given[column], *others)]
            if found := [tags[tag] for tag in (*candidates, *coarsen(candidates, tags)) if tag in tags]:
                known[column] = found[0]
        return known


class _Readings:
    """The readings as arrays. The last one, which is blank, stands for none."""

    def __init__(self, readings: dict[str, str]) -> None:
        self._index = Index.of(Strings.of(list(readings)).hashes())
        cells = Strings.split("\t".join([*readings.values(), *[BLANK] * 4]), "\t")
        self._tags, self.tag_numbers = distinct(*(cells.take(slice(i, None, 4)) for i in range(3)))
        self.lemmas = cells.take(slice(3, None, 4))

    def tags(self, reading: int) -> tuple[str, ...]:
        return self._tags[self.tag_numbers[reading]]

    def look_up(self, general_keys: Strings, numbers: Indices, forms: Strings) -> Indices:
        """Each word's reading, under the most specific of its ``_keys``. ``numbers`` says which is its general key."""
        forms, general = forms.lower(), general_keys.hashes()
        found, for_endings = self._index.find(general)[numbers], join(general_keys, end="\t").hashes()[numbers]
        for length in _ENDINGS:
            endings = forms._replace(starts=np.maximum(forms.starts, forms.ends - length))
            closer = self._index.find(endings.hashes(for_endings))
            found = np.where((closer >= 0) & (forms.lengths > length), closer, found)
        own = self._index.find(forms.hashes(general[numbers]))
        return np.where(own >= 0, own, found)


def _unescape(tag: str) -> str:
    return tag.replace("-LRB-", "(").replace("-RRB-", ")")


def _likeliest_readings(seen: Counter[tuple[str, ...]], columns: list[str]) -> dict[str, str]:
    """The commonest reading under each key, where it differs from that under the more general keys."""
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    chains = []
    for (form, upos, xpos, feats, lemma), count in seen.items():
        for column in columns:
            *general, word = keys = list(_keys(column, upos if column == "upos" else xpos, form))
            chains.append(keys)
            for key in general:  # by types, which unknown words resemble more than they do tokens
                counts[key][f"{upos}\t{xpos}\t{feats}\t{BLANK}"] += 1
            counts[word][f"{upos}\t{xpos}\t{feats}\t{BLANK if lemma.lower() == form.lower() else lemma}"] += count
    likeliest = {key: max(readings, key=readings.__getitem__) for key, readings in counts.items()}
    kept = {}
    for keys in chains:
        for broader, key in zip([None, *keys], keys, strict=False):
            if broader is None or likeliest[key] != likeliest[broader]:
                kept[key] = likeliest[key]
    return {key: reading for key, reading in kept.items() if reading.count("\t") == 3}
