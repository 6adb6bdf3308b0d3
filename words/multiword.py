"""Multiword tokens: an edit script turns a token such as ``du`` into its words, ``de le``.

The scripts are those of the lemmatiser (Chrupała 2008).
"""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from ..features.batch import Batch
from ..features.spelling import WORD, Alphabet, spell
from ..features.strings import Indices, Strings, edges_of, join
from ..models.stage import Options, Stored
from .edit_scripts import SEPARATOR, Rewriter, Words
from .gold_text import tag_numbers
from .likely_tags import LikelyTags
from .tokens import tokens_of


def _words(forms: Strings, edges: Indices, tags: LikelyTags, alphabet: Alphabet) -> Words:
    none = np.zeros(forms.size, np.uint64)
    return Words(forms, none, none, edges, tags(spell(forms, alphabet)[:, WORD]))


class MultiwordExpander:
    name = "multiword"
    needs = frozenset({"token"})
    gives = frozenset({"form"})

    def __init__(self, rewriter: Rewriter, tags: LikelyTags, alphabet: Alphabet) -> None:
        self._rewriter, self._tags, self._alphabet = rewriter, tags, alphabet

    @classmethod
    def train(cls, batch: Batch, alphabet: Alphabet, seed: int) -> Self | None:
        """``None`` if the treebank has no multiword tokens."""
        if not any(sentence.inserts for sentence in batch.source()):
            return None
        sentences = tokens_of(batch.source(), np.random.default_rng(seed))
        tokens = [token for sentence in sentences for token in sentence]
        if all(len(token.words) == 1 for token in tokens):
            return None
        forms = Strings.of([token.form for token in tokens])
        tags = LikelyTags.learn(spell(forms, alphabet)[:, WORD], tag_numbers(sentences))
        words = _words(forms, edges_of(list(map(len, sentences))), tags, alphabet)
        results = [SEPARATOR.join(token.words) if len(token.words) > 1 else token.form for token in tokens]
        is_silver = np.repeat(batch.is_silver(), list(map(len, sentences)))
        rewriter = Rewriter.train(words, results, is_silver, "split", alphabet, seed, min_types=2)
        return cls(rewriter, tags, alphabet)

    def __call__(self, batch: Batch, options: Options) -> Batch:
        """Only the segmenter's tokens are expanded. Words that came as words stay."""
        if not (batch.scanned and "token" in batch.scanned and batch.text):
            return batch
        tokens, columns = batch["form"], dict(batch.scanned)
        words = _words(tokens, batch.edges, self._tags, self._alphabet)
        scripts = self._rewriter.scripts(words) * (columns.pop("token").lengths > 0)
        if not scripts.any():
            return batch
        results = self._rewriter.apply(tokens, scripts)
        counts = 1 + np.add.reduceat(results.chars == ord(SEPARATOR), results.starts, dtype=np.int64)
        forms = Strings.split(join(results, end=SEPARATOR).text()[:-1], SEPARATOR)
        edges, owners = edges_of(counts), np.repeat(np.arange(batch.words), counts)
        first = edges[:-1] - batch.spread(edges[batch.edges[:-1]]) + 1
        numbers = join(Strings.numbers(first), "-", Strings.numbers(first + counts - 1))
        lines = join(numbers, tokens, "\t".join("_" * 7), batch["misc"], between="\t", end="\n").only(counts > 1)
        columns["inserts"] = lines.take(owners).only(np.arange(len(owners)) == edges[owners])
        columns["misc"] = batch["misc"].take(owners).where(counts[owners] == 1, Strings.repeated("_", len(owners)))
        columns["form"] = forms.where(forms.is_trimmed(), tokens.take(owners))
        return Batch.of_columns(
            edges[batch.edges], columns, batch.text, batch.lines, batch.offsets[:, owners], batch.report
        )

    def stored(self) -> Stored:
        header, arrays = self._rewriter.stored()
        return header, arrays | {"tags": self._tags.table}

    @classmethod
    def restore(cls, header: Mapping[str, Any], arrays: Mapping[str, np.ndarray], alphabet: Alphabet) -> Self:
        return cls(Rewriter.restore(header, arrays, alphabet), LikelyTags(arrays["tags"]), alphabet)
