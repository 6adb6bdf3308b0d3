"""The lemmatiser: an edit script for each word, chosen by its form and tags.

Lemmatising is classification, as in Chrupała (2008) and Müller, Cotterell, Fraser and Schütze (2015).
"""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from ..features.batch import Batch
from ..features.spelling import Alphabet
from ..models.stage import Options, Stored
from .edit_scripts import Rewriter, Words


def _words(batch: Batch) -> Words:
    upos, xpos = batch["upos"], batch["xpos"]
    groups = xpos.where(upos.is_blank(), upos).hashes()
    return Words(batch["form"], groups, batch["feats"].hashes(xpos.hashes(groups)))


class Lemmatiser:
    name = "lemmatiser"
    needs = frozenset({"form", "upos", "xpos", "feats"})
    gives = frozenset({"lemma"})

    def __init__(self, rewriter: Rewriter) -> None:
        self._rewriter = rewriter

    @classmethod
    def train(cls, batch: Batch, alphabet: Alphabet, seed: int) -> Self:
        """Words that have no lemma are passed over."""
        words, lemmas = _words(batch), batch["lemma"]
        rows = np.flatnonzero(~lemmas.is_blank())
        rows = rows if len(rows) else np.arange(batch.words)
        chosen = Words(words.forms.take(rows), words.groups[rows], words.tags[rows])
        is_silver = batch.spread(batch.is_silver())[rows]
        return cls(Rewriter.train(chosen, lemmas.take(rows).tolist(), is_silver, "lemma", alphabet, seed))

    def __call__(self, batch: Batch, options: Options) -> Batch:
        given = batch["lemma"]
        wanted = given.is_blank() | options.retag
        if not wanted.any():
            return batch
        words = _words(batch)
        lemmas = self._rewriter.apply(words.forms, self._rewriter.scripts(words))
        return batch.fill(lemma=lemmas.where(lemmas.is_trimmed(), words.forms).where(wanted, given))

    def stored(self) -> Stored:
        return self._rewriter.stored()

    @classmethod
    def restore(cls, header: Mapping[str, Any], arrays: Mapping[str, np.ndarray], alphabet: Alphabet) -> Self:
        return cls(Rewriter.restore(header, arrays, alphabet))
