"""Silver trees: a model's analyses, which training takes beside the gold ones.

A fast parser that learns from a slow one's trees is the uptraining of Petrov, Chang, Ringgaard and Alshawi (2010).
"""

import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from ..features.batch import COLUMNS, SILVER, Batch
from ..features.spelling import unicode_alphabet
from ..models.stage import Options, Stage
from ..treebank import BLANK, InputError, Notes, Sentence
from ..treebank.formats import Item
from ..words.lemmatiser import Lemmatiser
from ..words.tagger import Tagger

_RUN = 50  # sentences that stay in a row, so that the segmenter sees running text


def compact(items: Iterable[Item]) -> Iterator[Item]:
    """With one copy of each string, which saves a gigabyte in two million words."""
    for item in items:
        if isinstance(item, Sentence):
            item = item.replace(**{c: list(map(sys.intern, getattr(item, c))) for c in COLUMNS if c != "head"})
        yield item


def with_silver(gold: list[Sentence], silver: list[Sentence], notes: Notes, seed: int) -> list[Sentence]:
    """Both, with the silver ones marked. Each is spread evenly, so that every fold has its share of gold."""
    marked = [s.replace(comments=[*s.comments, SILVER]) for s in _completed(_fitting(silver, gold, notes), gold, seed)]
    runs = [(at / len(own), own[at : at + _RUN]) for own in (gold, marked) for at in range(0, len(own), _RUN)]
    return list(chain.from_iterable(run for _, run in sorted(runs, key=lambda pair: pair[0])))


def _values(sentences: Sequence[Sentence], column: str) -> Iterator[str]:
    return chain.from_iterable(getattr(sentence, column) for sentence in sentences)


def _fitting(silver: list[Sentence], gold: list[Sentence], notes: Notes) -> list[Sentence]:
    """Those that have only the gold trees' labels and tags. A column that the gold trees lack is cleared."""
    known = {column: {BLANK, *_values(gold, column)} for column in ("deprel", "upos", "xpos", "feats", "lemma")}
    unused = [column for column, values in known.items() if len(values) == 1]
    checked = [column for column in ("deprel", "upos", "xpos") if column not in unused]
    kept, faults = [], []
    for sentence in silver:
        if odd := [value for column in checked for value in getattr(sentence, column) if value not in known[column]]:
            faults.append((odd[0], sentence.place))
        else:
            kept.append(sentence.replace(**{column: [BLANK] * len(sentence) for column in unused}))
    if len(faults) > len(kept):
        value, place = faults[0]
        raise InputError(f"most silver trees have a label or tag that the gold trees lack, such as {value!r}", place)
    notes.add("silver trees left out for a label or tag that the gold trees lack", len(faults))
    return kept


def _completed(silver: list[Sentence], gold: list[Sentence], seed: int) -> list[Sentence]:
    """Columns that the silver trees lack are predicted, or the model would lose them."""

    def filled(sentences: Sequence[Sentence], column: str) -> float:
        return 1 - sum(getattr(each, column).count(BLANK) for each in sentences) / sum(map(len, sentences))

    lacking = {name for name in (*Lemmatiser.needs, "lemma") if 2 * filled(silver, name) < filled(gold, name)}
    known, alphabet, batch = Batch.of(gold), unicode_alphabet(), Batch.of(silver)
    stages: list[Stage] = [Tagger.train(known, alphabet, seed, completes=True)] if lacking - {"lemma"} else []
    for stage in stages + ([Lemmatiser.train(known, alphabet, seed)] if "lemma" in lacking else []):
        batch = stage(batch, Options())
    return batch.sentences()
