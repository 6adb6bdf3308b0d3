"""Which columns a model reads, and how text that has fewer or other ones is brought to them.

``word/tag`` text has one tag and no lemma or features. What is missing is looked up by the word and the tag that it
does have, else by its ending, as the training data most often had it.
"""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from ..treebank import BLANK, InputError, Sentence
from ..treebank.formats.ptb import escape
from ..treebank.tagsets import coarsen

_DENSE = 0.9  # a column that is filled for fewer words than this is ignored
#: Ends FEATS that were looked up, so that the parser can learn how far to trust them.
GUESSED = "|?"
_TAG_COLUMNS = ("upos", "xpos")


def _keys(column: str, tag: str, form: str) -> Iterator[str]:
    """Under what a word is looked up, from the most general key to the word itself."""
    start, form = f"{column[0]}\t{tag}\t", form.lower()
    yield start
    for length in (1, 2, 3):
        if len(form) > length:
            yield f"{start}\t{form[-length:]}"
    yield start + form


def is_punctuation(form: str) -> bool:
    return all(unicodedata.category(char)[0] == "P" or char == "`" for char in form)


class Lexicon:
    def __init__(self, stored: dict[str, Any]) -> None:
        self.stored = stored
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
        self._complete_word = lru_cache(maxsize=1 << 16)(self._resolve)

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
        for (form, upos, xpos, _, _), count in seen.items():
            marks[xpos if "xpos" in columns else upos] += count if is_punctuation(form) else -count
        stored = {
            "tags": {c: sorted({entry[1 + _TAG_COLUMNS.index(c)] for entry in seen} - {BLANK}) for c in columns},
            "feats": feats,
            "lemma": lemma,
            "punctuation": sorted(tag for tag, lead in marks.items() if lead > 0),
            "readings": _likeliest_readings(seen, columns),
        }
        return cls(stored)

    def universal_tags(self) -> dict[str, str]:
        """The likeliest UPOS of each XPOS."""
        xpos = self.tags.get("xpos", {}) if "upos" in self.tags else {}
        return {spelling: self._look_up("xpos", tag, "")[0] for spelling, tag in xpos.items()}

    def knows(self, upos: Sequence[str], xpos: Sequence[str]) -> bool:
        """Whether the columns that the model reads hold only its own tags."""
        return all(tags.issuperset(upos if column == "upos" else xpos) for column, tags in self._exact.items())

    def complete(self, sentence: Sentence) -> tuple[Sentence, int]:
        """The sentence with every column that the model reads, and the number of words whose tags it does not know."""
        size = len(sentence)
        no_feats = self.needs_feats and sentence.feats.count(BLANK) == size
        no_lemma = self.reads_lemma and sentence.lemma.count(BLANK) == size
        if not (no_feats or no_lemma) and self.knows(sentence.upos, sentence.xpos):
            return sentence, 0
        if self.tags and sentence.upos.count(BLANK) == sentence.xpos.count(BLANK) == size > 0:
            raise InputError(
                "the words have no tags, and this model has no tagger. Give word/tag text, or train with --tagger",
                sentence.place,
            )
        resolved = map(self._complete_word, sentence.form, sentence.upos, sentence.xpos)
        upos, xpos, feats, lemma, unknown = map(list, zip(*resolved, strict=True))
        one_column = len(self.tags) == 2 and size in (sentence.upos.count(BLANK), sentence.xpos.count(BLANK))
        if sentence.feats.count(BLANK) < size or not (no_feats or one_column):
            feats = sentence.feats
        completed = Sentence(sentence.form, lemma if no_lemma else sentence.lemma, upos, xpos, feats)
        return completed, sum(unknown)

    def tags_alone(self, sentence: Sentence) -> Sentence:
        """The words and arcs with the tags that the model reads, and with no other column."""
        completed, _ = self.complete(sentence)
        tags: dict[str, Any] = {column: getattr(completed, column) for column in self.tags}
        return Sentence(sentence.form, head=sentence.head, deprel=sentence.deprel, place=sentence.place, **tags)

    def _resolve(self, form: str, upos: str, xpos: str) -> tuple[str, str, str, str, bool]:
        given = {"upos": upos, "xpos": xpos}
        known = {}
        for column, tags in self.tags.items():
            # A tag may stand in the other column, unless the model knows it there too.
            others = [tag for other, tag in given.items() if tag not in self.tags.get(other, ())]
            candidates = [given[column], *others]
            if found := [tags[tag] for tag in (*candidates, *coarsen(candidates, tags)) if tag in tags]:
                known[column] = found[0]
        if not known:
            return upos, xpos, BLANK, form, bool(self.tags)
        likely = self._look_up(*max(known.items()), form)
        lemma = form if likely[3] == BLANK else likely[3]
        return known.get("upos", likely[0]), known.get("xpos", likely[1]), likely[2] + GUESSED, lemma, False

    def _look_up(self, column: str, tag: str, form: str) -> list[str]:
        found = [self._readings[key] for key in _keys(column, tag, form) if key in self._readings]
        return found[-1].split("\t") if found else [BLANK] * 4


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
