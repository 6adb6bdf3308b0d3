"""Sentences as the arrays that the kernels read."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..conversion.derivation import DerivationScheme
from ..conversion.derivation.categories import PROJECTION, UNKNOWN
from ..features import hashing
from ..features.hashing import Hashes, hash_text, mix, spell
from ..features.jit import kernel, signed
from ..treebank import BLANK, InputError, Sentence
from . import atoms
from .lexicon import GUESSED, Lexicon

MAX_PHRASE_TABLE = 200_000_000  # entries
_AGREEING = ("Case", "Gender", "Number")
_ROOT = np.uint64(hash_text("<root>"))
#: What is known of a word from its tags alone.
TAGS = np.dtype(
    [
        (name, "u8")
        for name in ("tag", "upos", "morphology", "case", "category", "stranger", "agreement", "mark", "verb")
    ]
)


class Batch(NamedTuple):
    """Row 0 is no word. Sentence ``i`` starts at row ``starts[i]``, and a row for the root follows it."""

    words: Hashes
    starts: NDArray[np.int64]

    def only(self, sentence: int) -> "Batch":
        return Batch(self.words, self.starts[sentence : sentence + 2])

    @property
    def longest(self) -> int:
        return int(np.diff(self.starts).max(initial=1)) - 1


class Encoder:
    def __init__(self, lexicon: Lexicon, derivation: DerivationScheme) -> None:
        self._lexicon, self._derivation = lexicon, derivation
        #: Category 0 is that of no word.
        self._symbols = {symbol: number for number, symbol in enumerate(sorted(derivation.categories.symbols), 1)}
        #: A ``TAGS`` record, as bytes, for a UPOS, an XPOS and FEATS.
        self.describe = lru_cache(maxsize=1 << 14)(self._describe)

    def phrase_table(self, labels: Sequence[str]) -> NDArray[np.uint16]:
        """The scheme's category table, as ``table[head, modifier, label]``."""
        categories, symbols = self._derivation.categories, self._symbols
        size = len(symbols) + 1
        if size * size * len(labels) > MAX_PHRASE_TABLE:
            raise InputError(f"{size} categories and {len(labels)} labels are too many for the category table")
        projected = np.array([0, *(symbols[categories.projection(symbol)] for symbol in symbols)], np.uint16)
        table = np.tile(projected[:, None, None], (1, size, len(labels)))
        for rule in reversed(categories.rules):
            heads, modifiers = (
                np.array([symbols[name] for name in (symbols if names is None else names)], np.intp)
                for names in (rule.head, rule.modifier)
            )
            taken = np.flatnonzero([rule.takes(label) for label in labels])
            phrase = projected[heads, None, None] if rule.phrase == PROJECTION else symbols[rule.phrase]
            table[np.ix_(heads, modifiers, taken)] = phrase
        return table

    def _describe(self, upos: str, xpos: str, feats: str) -> bytes:
        lexicon = self._lexicon
        upos, xpos = upos if "upos" in lexicon.tags else BLANK, xpos if "xpos" in lexicon.tags else BLANK
        feats = feats if lexicon.reads_feats else BLANK
        tag, coarse = xpos if "xpos" in lexicon.tags else upos, upos if "upos" in lexicon.tags else xpos
        values = dict(feature.partition("=")[::2] for feature in feats.split("|"))
        case = f"{coarse} {values.get('Case') or values.get('VerbForm')} {feats.endswith(GUESSED)}"
        category = self._derivation.word_category(upos, xpos)
        described = (
            *map(hash_text, (tag, coarse, f"{coarse} {feats}", case)),
            self._symbols[category],
            hash_text(coarse) if category == UNKNOWN else 0,
            sum((hash_text(values[name]) % 255 + 1) << 8 * i for i, name in enumerate(_AGREEING) if name in values),
            tag in lexicon.punctuation,
            self._derivation.categories.projection(category) == "VP",
        )
        return np.array(described, TAGS).tobytes()

    def encode(self, sentences: Sequence[Sentence]) -> Batch:
        """The sentences have been through ``Lexicon.complete``."""
        forms = spell(list(chain.from_iterable(s.form for s in sentences)))
        reads_lemma = self._lexicon.reads_lemma
        lemmas = spell(list(chain.from_iterable(s.lemma for s in sentences))) if reads_lemma else forms[:0]
        tags = b"".join(chain.from_iterable(map(self.describe, s.upos, s.xpos, s.feats) for s in sentences))
        return lay_out([len(s.form) for s in sentences], forms, lemmas, np.frombuffer(bytearray(tags), TAGS))


def lay_out(sizes: ArrayLike, forms: Hashes, lemmas: Hashes, tags: np.ndarray) -> Batch:
    """From the sentences' lengths, and their words' spellings and ``TAGS``. ``lemmas`` may be empty."""
    starts = np.concatenate([[1], np.add(sizes, 1)]).cumsum().astype(np.int64)
    words = np.zeros((starts[-1], atoms.COLUMNS), np.uint64)
    _fill(words, starts, forms, lemmas, tags)
    return Batch(words, starts)


@kernel
def _fill(words: Hashes, starts: NDArray[np.int64], forms: Hashes, lemmas: Hashes, described: np.ndarray) -> None:
    for sentence in range(len(starts) - 1):
        root, skipped = starts[sentence + 1] - 1, sentence + 1
        marks = verbs = np.uint64(0)
        for row in range(starts[sentence], root):
            word, form, tags = words[row], forms[row - skipped], described[row - skipped]
            wide = form[hashing.IS_WIDE]
            word[atoms.FORM], word[atoms.SHAPE] = form[hashing.WORD], form[hashing.SHAPE]
            word[atoms.SUFFIX] = form[hashing.SUFFIX_1 if wide else hashing.SUFFIX_2]
            if wide or not len(lemmas):
                word[atoms.LEMMA] = form[hashing.PREFIX_1 if wide else hashing.PREFIX_4]
            else:
                word[atoms.LEMMA] = lemmas[row - skipped, hashing.WORD]
            word[atoms.TAG], word[atoms.UPOS], word[atoms.MORPHOLOGY] = tags.tag, tags.upos, tags.morphology
            word[atoms.CASE], word[atoms.CATEGORY], word[atoms.AGREEMENT] = tags.case, tags.category, tags.agreement
            word[atoms.STRANGER] = tags.stranger
            word[atoms.MARKS_BEFORE], word[atoms.VERBS_BEFORE] = marks, verbs
            marks, verbs = marks + tags.mark, verbs + tags.verb
        for column in range(atoms.CATEGORY):
            words[root, column] = _ROOT
        words[root, atoms.MARKS_BEFORE], words[root, atoms.VERBS_BEFORE] = marks, verbs
        # What lies between each word and the next punctuation mark.
        stop, ahead, closing, verb = _ROOT, 0, _ROOT, _ROOT
        for row in range(root - 1, starts[sentence] - 1, -1):
            word, tags = words[row], described[row - skipped]
            word[atoms.STOP], word[atoms.LAST_TAG], word[atoms.NEXT_VERB] = mix(stop, ahead), closing, verb
            if tags.mark:
                stop, ahead, closing, verb = word[atoms.FORM], 0, _ROOT, _ROOT
            else:
                ahead = min(2, ahead + signed(tags.verb))
                if closing == _ROOT:
                    closing = tags.tag
                if tags.verb:
                    verb = word[atoms.FORM]
