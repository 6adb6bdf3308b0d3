"""Training the parser's weights: two runs of the perceptron, in different orders, averaged after each epoch.

The perceptron is global, and learns beside the beam search, as in Zhang and Clark (2008).
"""

from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import cast

import numpy as np
from numpy.typing import NDArray

from ..conversion import Scheme
from ..conversion.catalogue import derivation_for
from ..features.batch import Batch
from ..features.hashing import Hashes
from ..features.spelling import Alphabet
from ..features.strings import Indices, Strings
from ..models.classifier import MAX_CLASSES
from ..models.perceptron import SCALE, Hyperparameters, Learner, freeze, random_state
from ..models.schedule import epoch_order
from ..models.stage import Options
from ..models.weights import Weights, padded
from ..treebank import BLANK, InputError, Sentence
from .beam import Search, Workspace
from .constraints import unconstrained
from .encoding import Encoded
from .lexicon import Lexicon
from .lowering import Lowering, Trees
from .max_violation import Gold, Run, learn
from .oracle import gold_actions, left_first
from .pseudoprojective import Arcs, plain, projectivise
from .scoring import TO_ROOT
from .search import decode
from .stage import BeamParser
from .templates import LOOPED, Tables, Templates
from .transitions import LEFT, RIGHT

#: The number of epochs is the user's.
SETTINGS = Hyperparameters(epochs=1, cost=40, dropout=20, floor=0.4)
RUNS = 2
#: How many updates behind the best a state may fall, in training and in parsing.
TRAINING_MARGIN, MARGIN = 180, 140
#: How many steps the search goes on without gold.
PATIENCE = 4
#: The share of sentences that are shown as word/tag text, with their other columns looked up.
ONE_TAG = 0.25
_BUDGET = 160_000  # transition features for as many training words; they just fit a table of 2 MB
_SPARE, _MOST_FEATURES, _MOST_LABEL_WEIGHTS = 500, 15_000_000, 70_000_000
#: The share of arcs, and their number, that must cross for a model to learn how to lower them.
CROSSING_SHARE, CROSSING_ARCS = 0.015, 50
_FOLDS, _FOLD_EPOCHS, _FOLD_BEAM = 3, 2, 2  # of the parsers whose errors lowering learns from
_CHUNK = 250  # sentences between two looks at the progress bar, and at an interrupt


class Trainer:
    def __init__(
        self,
        batch: Batch,
        scheme: Scheme,
        lexicon: Lexicon,
        alphabet: Alphabet,
        templates: Templates,
        beam: int,
        oracle: str,
        seed: int,
        other_views: tuple[Sequence[Batch], float] | None = None,
    ) -> None:
        """``other_views`` has the same sentences with other tags, and the share of the time that those are shown."""
        sentences = batch.source()
        trees = projectivise([(cast(list[int], s.head), s.deprel) for s in sentences])
        labels, sides = _inventory(trees)
        # Lookups wait on memory, so the weakest features cost more in speed than they give in accuracy.
        self._budget = _BUDGET * max(1, round(batch.words / _BUDGET))
        # New features come ever more slowly. Those that find no room are the latest, and mostly the rarest.
        each = 3 * int(batch.words**0.75) + _SPARE
        self._room = (
            min(each * len(templates.transitions), _MOST_FEATURES),
            min(2 * each * len(templates.labels), _MOST_LABEL_WEIGHTS // padded(len(labels))) + 1,
        )
        weights, derivation = (Weights.empty(1), Weights.empty(1, 1, len(labels))), derivation_for(scheme, sentences)
        self._parser = BeamParser(
            scheme, derivation, templates, lexicon, alphabet, labels, sides, weights, beam, MARGIN * SCALE
        )
        self._gold = lay_out_gold(self._parser, batch, trees, oracle)
        views, self._share = other_views or (_one_tag_views(lexicon, batch), ONE_TAG)
        self._views = np.stack(
            [self._parser.encoder.encode(each, lexicon.complete(each)).words for each in (batch, *views)]
        )
        self._is_silver = batch.is_silver()
        #: How many sentences ``tick`` hears of.
        self.epoch_size = RUNS * len(epoch_order(self._is_silver, np.random.default_rng(0)))
        self._longest = int(batch.sizes.max())
        self._generator = np.random.default_rng(seed)
        self._runs = [(self._new_run(beam, generator), generator) for generator in self._generator.spawn(RUNS)]
        #: The heads before lifting, by rows. Only where so many arcs cross that learned lowering is worth its time.
        self._crossing_heads = _crossing_heads(sentences, trees, self._gold)

    def _new_run(self, beam: int, generator: np.random.Generator) -> Run:
        transitions, labels = Learner.create(self._room[0]), Learner.create(self._room[1], len(self._parser.labels))
        scorer = self._parser.with_weights(transitions.weights, labels.weights).scorer._replace(unrolled=LOOPED)
        search = Search(beam, TRAINING_MARGIN, TRAINING_MARGIN // 2, cost=SETTINGS.cost)
        return Run(scorer, transitions, labels, random_state(generator), search, PATIENCE, SETTINGS.dropout)

    def epoch(self, pool: ThreadPoolExecutor, tick: Callable[[int], object]) -> None:
        """``tick`` hears of each batch of sentences that a run has learned from."""
        if self._crossing_heads is not None and not self._parser.lowering:
            parses = list(pool.map(partial(self._jackknifed, tick), self._generator.spawn(RUNS)))
            gold, parser = Trees(self._crossing_heads, self._gold.constraints["label"].copy()), self._parser
            crossing = np.count_nonzero(gold.heads != self._gold.constraints["head"]) / np.count_nonzero(gold.heads)
            parser.lowering = Lowering.train(
                parser.labels, parser.inner_labels, self._gold.starts, gold, float(crossing), parses, self._generator
            )
        everything = np.arange(len(self._gold.starts) - 1)
        for running in [pool.submit(self._run_epoch, *run, everything, tick) for run in self._runs]:
            running.result()

    def _run_epoch(
        self, run: Run, generator: np.random.Generator, sentences: Indices, tick: Callable[[int], object]
    ) -> None:
        chosen = self._choose_views(generator)
        work = Workspace.create(run.scorer, run.search.width, self._longest)
        spare = Tables(*(table.copy() for table in run.scorer.tables))
        order = sentences[epoch_order(self._is_silver[sentences], generator)]
        for start in range(0, len(order), _CHUNK):
            chunk = order[start : start + _CHUNK]
            learn(run, work, spare, self._gold, self._views, chosen, chunk)
            tick(len(chunk))

    def _jackknifed(self, tick: Callable[[int], object], generator: np.random.Generator) -> tuple[Hashes, Trees]:
        """The words, and each fold of them as a quickly trained parser of the other folds parses it."""
        starts = self._gold.starts
        sizes, folds = np.diff(starts), generator.permutation(len(starts) - 1) % _FOLDS
        view_of, fold_of = (np.append(0, np.repeat(each, sizes)) for each in (self._choose_views(generator), folds))
        words, trees = self._views[view_of, np.arange(starts[-1])], Trees(*np.zeros((2, starts[-1]), np.int32))
        for fold in range(_FOLDS):
            run = self._new_run(_FOLD_BEAM, generator)
            for _ in range(_FOLD_EPOCHS):
                self._run_epoch(run, generator, np.flatnonzero(folds != fold), lambda _: tick(0))
            parser = self._parser.with_weights(
                *(freeze([each], SETTINGS.floor) for each in (run.transitions, run.labels))
            )
            found = decode(parser.scorer, Encoded(words, starts), unconstrained(0), parser.search(Options(_FOLD_BEAM)))
            rows = fold_of == fold
            trees.heads[rows], trees.labels[rows] = found.heads[0, rows], found.labels[0, rows]
        return words, trees

    def _choose_views(self, generator: np.random.Generator) -> NDArray[np.int64]:
        """For each sentence, 0, or the number of one of the other views."""
        others = len(self._views) - 1
        drawn = generator.random(len(self._gold.starts) - 1) * others // self._share
        return np.where(drawn < others, drawn + 1, 0).astype(np.int64)

    def parser(self, pool: ThreadPoolExecutor) -> BeamParser:
        """The parser as it stands."""
        transitions = pool.submit(freeze, [run.transitions for run, _ in self._runs], SETTINGS.floor, self._budget)
        labels = pool.submit(freeze, [run.labels for run, _ in self._runs], SETTINGS.floor, self._budget // 2)
        return self._parser.with_weights(transitions.result(), labels.result())


def lay_out_gold(parser: BeamParser, batch: Batch, trees: Sequence[Arcs], oracle: str) -> Gold:
    """``trees`` are the sentences' arcs, made projective."""
    completed, starts = parser.lexicon.complete(batch), batch.edges + np.arange(1, len(batch) + 2)
    categories = [parser.derivation.word_category(upos, xpos) for upos, xpos, _ in completed.tags]
    all_tags = batch.by_sentence(np.array(categories, object)[completed.numbers].tolist())
    gold = Gold(starts, unconstrained(starts[-1]), np.zeros(2 * starts[-1], np.int8))
    for start, tags, (heads, labels) in zip(starts.tolist(), all_tags, trees, strict=False):
        root = start + len(heads)
        gold.constraints["head"][start:root] = [start + head - 1 if head else root for head in heads]
        gold.constraints["label"][start:root] = [parser.numbers[label] for label in labels]
        by_priority = partial(parser.derivation.hierarchy.order, labels=list(map(plain, labels)), tags=tags)
        order = by_priority if oracle == "priority" else left_first
        gold.actions[2 * start : 2 * root + 1] = gold_actions(heads, order)
    return gold


def _one_tag_views(lexicon: Lexicon, batch: Batch) -> list[Batch]:
    """The words as ``word/tag`` text of each tag column, unless that is all that the parser reads."""
    if len(lexicon.tags) + lexicon.reads_feats + lexicon.reads_lemma < 2:
        return []
    completed = lexicon.complete(batch)
    blank = dict.fromkeys(("lemma", "upos", "xpos", "feats"), Strings.repeated(BLANK, batch.words))
    return [batch.fill(None, **blank | {column: completed.column(column)}) for column in lexicon.tags]


def _crossing_heads(sentences: Sequence[Sentence], trees: Sequence[Arcs], gold: Gold) -> NDArray[np.int32] | None:
    heads = gold.constraints["head"].copy()
    for start, sentence, (lifted, _) in zip(gold.starts.tolist(), sentences, trees, strict=False):
        if sentence.head != lifted:
            root = start + len(lifted)
            heads[start:root] = [start + head - 1 if head else root for head in sentence.head]
    crossing = np.count_nonzero(heads != gold.constraints["head"])
    return heads if crossing >= max(CROSSING_ARCS, CROSSING_SHARE * np.count_nonzero(heads)) else None


def _inventory(trees: Sequence[Arcs]) -> tuple[list[str], list[list[int]]]:
    """The labels, commonest first, and those seen on the root's arc, on LEFT arcs and on RIGHT arcs."""
    counts = Counter(label for _, labels in trees for label in labels)
    if len(counts) > MAX_CLASSES:
        raise InputError(f"the parser can learn {MAX_CLASSES} labels, and the training data has {len(counts)}")
    numbers = {label: number for number, (label, _) in enumerate(counts.most_common())}
    sides: list[set[int]] = [set(), set(), set()]
    for heads, labels in trees:
        for word, (head, label) in enumerate(zip(heads, labels, strict=True), 1):
            sides[TO_ROOT if not head else LEFT if word < head else RIGHT].add(numbers[label])
    any_inner = sides[LEFT] | sides[RIGHT] or {numbers.setdefault("dep", len(numbers))}
    return list(numbers), [sorted(side or any_inner) for side in sides]
