"""Parsing CoNLL-U into CoNLL-U without making a ``Sentence``, which would take longer than the search.

This is a short cut only for sentences that are plainly well-formed, and have just the columns and tags that the model
reads. Any other goes through the reader and the engine, which also give every message.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..conversion import Scheme
from ..features.hashing import code_points, spell_spans
from ..treebank import InputError, Place, Sentence
from ..treebank.formats import conllu
from ..treebank.source import blocks_in
from . import cells
from .decoder import fits
from .encoding import TAGS, lay_out
from .engine import Engine, Options, Parsed
from .guide import unguided

_SHORTEST_LINE = 20


class Passage(NamedTuple):
    """Whole sentences of a CoNLL-U file, as text that ends with a blank line."""

    file: str
    line: int
    text: str


class _Scanned(NamedTuple):
    chars: cells.Chars
    table: NDArray[np.int64]
    sizes: NDArray[np.int64]
    tags: np.ndarray
    #: For each sentence, whether the short cut can take it.
    plain: NDArray[np.bool_]


class Splicer:
    def __init__(self, engine: Engine) -> None:
        self._engine, model = engine, engine.model
        names = [f"\t{name}" for name in engine.decoder.names]
        self._names, self._name_starts = code_points("".join(names)), np.cumsum([0, *map(len, names)], dtype=np.int64)
        self._growth = len(str(cells.MAX_WORDS)) + max(map(len, names))
        self._is_usable = type(model.scheme).retag is Scheme.retag and all(len(name.split()) == 1 for name in names)
        self._tags = lru_cache(maxsize=1 << 14)(self._describe)

    def parse(self, job: Passage | Sequence[Sentence], options: Options) -> Parsed:
        """As ``Engine.parse``, except that results may be the finished text of one or more sentences."""
        if not isinstance(job, Passage):
            return self._engine.parse(job, options)
        is_usable = self._is_usable and options == Options(options.beam)
        if is_usable and job.text.endswith("\n\n") and (scanned := self._scan(job.text, options)).plain.all():
            return Parsed([[self._splice(scanned, options)]], len(scanned.table), 0)
        blocks = list(blocks_in(job.line, job.text))
        plain = self._scan(_joined(blocks), options).plain if is_usable else np.zeros(len(blocks), bool)
        text, words = "", 0
        if plain.any():
            scanned = self._scan(_joined(compress(blocks, plain)), options)
            text, words = self._splice(scanned, options), len(scanned.table)
        read = [None if done else _read(job.file, *block) for block, done in zip(blocks, plain, strict=True)]
        parsed = self._engine.parse([each for each in read if isinstance(each, Sentence)], options)
        spliced, others = iter(text.split("\n\n")), iter(parsed.results)
        results = [
            [next(spliced) + "\n\n"] if each is None else next(others) if isinstance(each, Sentence) else each
            for each in read
        ]
        return Parsed(results, words + parsed.words, parsed.unknown_tags)

    def _describe(self, columns: str) -> tuple[bytes, bool]:
        upos, xpos, feats = columns.split("\t")
        return self._engine.encoder.describe(upos, xpos, feats), self._engine.model.lexicon.knows([upos], [xpos])

    def _scan(self, text: str, options: Options) -> _Scanned:
        chars, room = code_points(text), len(text) // _SHORTEST_LINE + 1
        line_ends = chars == ord("\n")
        ends = np.flatnonzero(line_ends[:-1] & line_ends[1:]) + 2
        table, hashes = np.empty((room, cells.END + 1), np.int64), np.empty(room, np.uint64)
        found = np.zeros(len(ends), cells.SENTENCE)
        words = cells.scan(chars, ends, table, hashes, found)
        _, examples, kinds = np.unique(hashes[:words], return_index=True, return_inverse=True)
        described = [self._tags(text[a : b - 1]) for a, b in table[examples][:, [cells.UPOS, cells.HEAD]].tolist()]
        tags = np.frombuffer(b"".join(row for row, _ in described), TAGS).take(kinds)
        sizes, lexicon = found["words"], self._engine.model.lexicon
        plain = (sizes != cells.IRREGULAR) & fits(sizes, options.beam) & bool(lexicon.tags)
        plain &= (found["has_lemma"] | (not lexicon.reads_lemma)) & (found["has_feats"] | (not lexicon.needs_feats))
        unknown = ~np.array([known for _, known in described], bool)[kinds]
        plain[np.searchsorted(np.cumsum(sizes), np.flatnonzero(unknown), "right")] = False
        return _Scanned(chars, table[:words], sizes, tags, plain)

    def _splice(self, scanned: _Scanned, options: Options) -> str:
        chars, table, engine = scanned.chars, scanned.table, self._engine
        forms = spell_spans(chars, table[:, cells.FORM], table[:, cells.LEMMA] - 1)
        with_lemma = table if engine.model.lexicon.reads_lemma else table[:0]
        lemmas = spell_spans(chars, with_lemma[:, cells.LEMMA], with_lemma[:, cells.UPOS] - 1)
        batch = lay_out(scanned.sizes, forms, lemmas, scanned.tags)
        decoded = engine.decoder.decode(batch, unguided(0), engine.search(options))
        heads, labels = engine.decoder.by_word(batch, decoded.heads[0], decoded.labels[0])
        out = np.empty(len(chars) + self._growth * len(table), np.uint32)
        length = cells.splice(chars, table, heads, labels, self._names, self._name_starts, out)
        return str(out[:length].data, "utf-32-le", "surrogatepass")


def _joined(blocks: Iterable[tuple[int, str]]) -> str:
    return "".join(f"{text}\n\n" for _, text in blocks)


def _read(file: str, line: int, block: str) -> Sentence | InputError:
    try:
        return conllu.parse(block, Place(file, line))
    except InputError as error:
        return error
