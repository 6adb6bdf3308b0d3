"""Training the stages below syntax, and giving the parser their predictions for sentences that they have not seen."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import NamedTuple

from ..features.batch import Batch
from ..features.spelling import Alphabet
from ..features.strings import Strings
from ..models.schedule import fewer
from ..models.stage import Options, Stage
from ..parser.lexicon import Lexicon
from ..treebank import BLANK, InputError, Sentence
from ..treebank.messages import log
from ..words import tagger as tagging
from ..words.lemmatiser import Lemmatiser
from ..words.multiword import MultiwordExpander
from ..words.segmenter import Segmenter
from .folds import over_folds
from .progress import progress

FOLDS = 5
#: A fold's tagger is only there to make mistakes like the real one's, and few epochs are enough for that.
_FOLD_EPOCHS = 3


class Jackknifed(NamedTuple):
    stages: list[Stage]
    #: The training sentences with the columns that the stages give: as they should be, and as they were predicted.
    gold: list[Sentence]
    predicted: list[Sentence]


def predict(stages: Sequence[Stage], sentences: Sequence[Sentence]) -> list[Sentence]:
    batch = Batch.of(sentences)
    for stage in stages if sentences else ():
        batch = stage(batch, Options(retag=True))
    return batch.sentences()


def train_words(
    sentences: list[Sentence], lexicon: Lexicon, alphabet: Alphabet, raw: bool, seed: int, pool: ThreadPoolExecutor
) -> Jackknifed:
    """A tagger; and with ``raw`` all the other stages that the treebank has something to teach."""
    if not lexicon.tags:
        raise InputError("a tagger needs tags to learn from, and the training data has none")
    gold = _learnable(sentences, lexicon, raw)
    has_lemmas = raw and 2 * sum(s.lemma.count(BLANK) for s in gold) < sum(map(len, gold))

    def taggers(known: Sequence[Sentence], epochs: int, tick: Callable[[], object]) -> list[Stage]:
        batch = Batch.of(known)
        tagger = tagging.Tagger.train(batch, alphabet, seed, raw, epochs, tick)
        return [tagger, Lemmatiser.train(batch, alphabet, seed)] if has_lemmas else [tagger]

    is_silver = Batch.of(sentences).is_silver()
    count, fold_epochs, epochs = (fewer(each, is_silver) for each in (FOLDS, _FOLD_EPOCHS, tagging.SETTINGS.epochs))
    with progress("tagger", count * fold_epochs + epochs) as tick:
        kinds = (Segmenter, MultiwordExpander) if raw else ()
        of_text = [pool.submit(kind.train, Batch.of(sentences), alphabet, seed) for kind in kinds]
        whole = pool.submit(taggers, gold, epochs, tick)
        folds = over_folds(
            lambda others, fold: predict(taggers(others, fold_epochs, tick), fold), gold, count, pool.map
        )
        stages = [*filter(None, (each.result() for each in of_text)), *whole.result()]
    predicted = list(chain.from_iterable(folds))
    for name, column in (("tagger", "tags"), ("lemmatiser", "lemma"))[: 1 + has_lemmas]:
        pairs = zip(*(chain.from_iterable(getattr(s, column) for s in each) for each in (gold, predicted)), strict=True)
        share = 100 * sum(ours == theirs for ours, theirs in pairs) / sum(map(len, gold))
        log.info("%s: %.2f%% of the jackknifed %s are right", name, share, column.removesuffix("s") + "s")
    return Jackknifed(stages, gold, predicted)


def _learnable(sentences: list[Sentence], lexicon: Lexicon, raw: bool) -> list[Sentence]:
    """With the tag columns that the parser reads, their gaps filled, and without ``raw`` no lemmas or FEATS."""
    batch = Batch.of(sentences)
    completed, blank = lexicon.complete(batch), Strings.repeated(BLANK, batch.words)
    columns = dict.fromkeys(("upos", "xpos") if raw else ("upos", "xpos", "lemma", "feats"), blank)
    return batch.fill(None, **columns | {name: completed.column(name) for name in lexicon.tags}).sentences()
