"""Training sentences as the arrays that the kernels learn from."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..features.hashing import Hashes
from ..treebank import Sentence
from .guide import unguided
from .model import Model
from .oracle import gold_actions, left_first
from .pseudoprojective import Arcs, plain


class Gold(NamedTuple):
    """A batch with its arcs. A sentence's actions begin at twice its first row."""

    words: Hashes
    starts: NDArray[np.int64]
    given: np.ndarray
    actions: NDArray[np.int8]


def lay_out_gold(model: Model, sentences: Sequence[Sentence], trees: Sequence[Arcs], oracle: str) -> Gold:
    """``trees`` are the sentences' arcs, made projective."""
    completed = [model.lexicon.complete(sentence)[0] for sentence in sentences]
    words, starts = model.encoder().encode(completed)
    gold = Gold(words, starts, unguided(len(words)), np.zeros(2 * len(words), np.int8))
    numbers = {label: number for number, label in enumerate(model.labels)}
    for start, sentence, (heads, labels) in zip(starts.tolist(), completed, trees, strict=False):
        root = start + len(heads)
        gold.given["head"][start:root] = [start + head - 1 if head else root for head in heads]
        gold.given["label"][start:root] = [numbers[label] for label in labels]
        tags = list(map(model.derivation.word_category, sentence.upos, sentence.xpos))
        by_priority = partial(model.derivation.hierarchy.order, labels=list(map(plain, labels)), tags=tags)
        gold.actions[2 * start : 2 * root + 1] = gold_actions(
            heads, by_priority if oracle == "priority" else left_first
        )
    return gold


def one_tag_views(model: Model, sentences: Sequence[Sentence]) -> list[Hashes]:
    """The words as the parser would see them in ``word/tag`` text, for each tag column, unless that is all it reads."""
    lexicon, encoder = model.lexicon, model.encoder()
    if len(lexicon.tags) + lexicon.reads_feats + lexicon.reads_lemma < 2:
        return []
    completed = [lexicon.complete(sentence)[0] for sentence in sentences]
    views = ([Sentence(s.form, **{column: getattr(s, column)}) for s in completed] for column in lexicon.tags)
    return [encoder.encode([lexicon.complete(sentence)[0] for sentence in view]).words for view in views]
