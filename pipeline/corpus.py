"""From what a user gives as a treebank to the dependency trees that are trained on."""

import logging
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import chain
from os import PathLike
from typing import Any

from ..conversion import Scheme, choose_scheme
from ..conversion.heads import HeadScheme
from ..conversion.learning import Pair, learn, pair_up
from ..conversion.views import as_item, to_view
from ..features.batch import Batch
from ..features.spelling import unicode_alphabet
from ..parser.search import MAX_STATES
from ..treebank import BLANK, InputError, Notes, Place, Sentence, Tree
from ..treebank.coercion import as_sentence
from ..treebank.files import scan, valid
from ..treebank.formats import Item, View
from ..treebank.limits import MAX_WORDS
from ..treebank.messages import log
from ..words.tagger import Tagger
from .folds import over_folds
from .jackknife import predict
from .parser import Parser
from .settings import SEED

#: A path, or an iterable of paths, sentences or trees.
Corpus = str | PathLike[str] | Iterable[Any]
#: The settings of the parsers whose mistakes dependency-to-phrase conversion learns from.
_QUICK = {"beam": 2, "epochs": 2}
#: Parsers of fewer trees make mistakes that teach nothing.
_ENOUGH_TO_PARSE = 200


def items_of(corpus: Corpus, notes: Notes, format: str | None = None, encoding: str | None = None) -> Iterator[Item]:
    for part in [corpus] if isinstance(corpus, str | PathLike) else corpus:
        if isinstance(part, str | PathLike):
            items = valid(scan([part], format, encoding), notes)
            if (first := next(items, None)) is None:
                raise InputError("there are no sentences here", Place(str(part)))
            yield first
            yield from items
        else:
            try:
                item = as_item(part)
            except InputError as error:
                notes.reject(error)
            else:
                yield item


def as_trees(items: Iterable[Item], scheme: Scheme, notes: Notes) -> list[Sentence]:
    """Each item as one tree in the scheme's own tags and arcs."""

    def annotated() -> Iterator[Item]:
        for item in items:
            if isinstance(item, Tree) or item.has_arcs:
                yield item
            else:
                notes.reject(InputError("the sentence has no heads, and training needs trees", item.place))

    return list(to_view(annotated(), View.DEPENDENCIES, scheme, notes))


def dependency_trees(items: Iterable[Item], scheme: Scheme, notes: Notes) -> list[Sentence]:
    """``as_trees``, where at least one is needed."""
    if not (trees := as_trees(items, scheme, notes)):
        raise InputError("there are no trees to train on, or to score")
    return trees


def parseable(sentences: Iterable[Sentence], needs_tags: bool, notes: Notes, beam: int = 1) -> list[Sentence]:
    """The held-out sentences that a model will be able to parse, so that none stops the job after it has trained."""
    kept, most = [], min(MAX_WORDS, MAX_STATES // 2 // beam)
    for sentence in sentences:
        if needs_tags and set(sentence.tags) == {BLANK}:
            cause = "the words have no tags, which a model needs unless it is trained with --tagger"
            notes.reject(InputError(cause, sentence.place))
        elif len(sentence) > most:
            notes.reject(InputError(f"{len(sentence):,} words are over the limit of {most:,}", sentence.place))
        else:
            kept.append(sentence)
    return kept


def scheme_of(items: list[Item]) -> Scheme:
    """The scheme that the labels choose. If the items are in both views, the first one's view counts."""
    of_one_view: list[Any] = [item for item in items if type(item) is type(items[0])]
    return choose_scheme(of_one_view)


def training_data(
    items: list[Item],
    scheme: Scheme | None,
    notes: Notes,
    seed: int = SEED,
    train: Callable[..., Parser] | None = None,
    tagger: bool = False,
) -> tuple[list[Sentence], Scheme]:
    """The trees to train on, and the scheme that the model will hold.

    A head table only leads from phrases to dependencies, so the reverse is learned. Given ``train``, it is also
    learned from a parser's mistakes, and with ``tagger`` from a tagger's.
    """
    if items and all(set(as_sentence(item).form) == {BLANK} for item in items):
        notes.warn("the treebank has no words: every form is _, so the model can learn from the tags alone")
    scheme = scheme or scheme_of(items)
    trees = [item for item in items if isinstance(item, Tree)]
    if not (trees and isinstance(scheme, HeadScheme)):
        return dependency_trees(items, scheme, notes), scheme
    treebank = pair_up(trees, notes, head_table=scheme)
    log.info("learning dependency-to-phrase conversion from %s trees", f"{len(treebank.pairs):,}")
    parsed = []
    if train and len(treebank.pairs) >= _ENOUGH_TO_PARSE:
        parsed = cross_parsed(treebank.pairs, partial(train, scheme=scheme, seed=seed, **_QUICK), seed, tagger)
    learned = learn(treebank, "perceptron", seed=seed, parsed=parsed)
    sentences = [pair.sentence for pair in treebank.pairs]
    if others := [item for item in items if isinstance(item, Sentence)]:
        sentences += dependency_trees(others, learned, notes)
    return sentences, learned


def cross_parsed(pairs: list[Pair], train: Callable[..., Parser], seed: int, tagger: bool) -> list[Pair]:
    """Each half of the trees with the arcs of a parser that has seen only the other half."""

    def parse_fold(others: Sequence[Pair], fold: Sequence[Pair]) -> list[Pair]:
        sentences, known = ([pair.sentence for pair in half] for half in (fold, others))
        if tagger:
            sentences = predict([Tagger.train(Batch.of(known), unicode_alphabet(), seed, False)], sentences)
        return list(map(Pair, train(known).parse_all(sentences, threads=1), (pair.tree for pair in fold)))

    with _unlogged():
        return list(chain.from_iterable(over_folds(parse_fold, pairs, 2)))


@contextmanager
def _unlogged() -> Iterator[None]:
    """Drops this thread's messages, which would be taken for those of the user's own parser."""
    thread = threading.get_ident()

    def from_elsewhere(record: logging.LogRecord) -> bool:
        return record.thread != thread

    log.addFilter(from_elsewhere)
    try:
        yield
    finally:
        log.removeFilter(from_elsewhere)
