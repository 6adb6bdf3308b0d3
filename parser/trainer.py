"""Training the parser's weights: two runs of the perceptron, in different orders, averaged after each epoch."""

from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from ..conversion import Scheme
from ..conversion.derivation import DerivationScheme
from ..models.perceptron import SCALE, Learner, freeze
from ..models.weights import padded
from ..treebank import InputError, Sentence
from .beam import TO_ROOT, Search, Workspace
from .gold import lay_out_gold, one_tag_views
from .learning import Pupil, Regime, learn
from .lexicon import Lexicon
from .model import Model
from .pseudoprojective import Arcs, projectivise
from .settings import MAX_LABELS
from .templates import Tables, Templates
from .transitions import LEFT, RIGHT

_BUDGET = 160_000  # transition features for as many training words; they just fit a table of 2 MB
_SPARE, _MOST_FEATURES, _MOST_LABEL_WEIGHTS = 500, 15_000_000, 70_000_000
_CHUNK = 250  # sentences between two looks at the progress bar, and at an interrupt


class Recipe(NamedTuple):
    """The settings that were tuned on the development sets. Scores are in units of one update."""

    runs: int = 2
    #: By how much the gold move must win.
    cost: int = 40
    #: How far behind the best a state may fall, in training and in parsing.
    training_margin: int = 240
    margin: int = 180
    #: How many steps the search goes on without gold.
    patience: int = 4
    #: The percentage of templates that each sentence does without.
    dropout: int = 20
    #: Weaker features are dropped.
    floor: float = 0.4
    #: The share of sentences that are shown as word/tag text, with their other columns looked up.
    one_tag: float = 0.25


class Trainer:
    def __init__(
        self,
        sentences: Sequence[Sentence],
        scheme: Scheme,
        derivation: DerivationScheme,
        lexicon: Lexicon,
        templates: Templates,
        beam: int,
        oracle: str,
        seed: int,
        recipe: Recipe,
    ) -> None:
        self._recipe = recipe
        trees = projectivise([(cast(list[int], s.head), s.deprel) for s in sentences])
        labels, sides = _inventory(trees)
        words = sum(map(len, sentences))
        # Lookups wait on memory, so the weakest features cost more in speed than they give in accuracy.
        self._budget = _BUDGET * max(1, round(words / _BUDGET))
        # New features come ever more slowly. Those that find no room are the latest, and mostly the rarest.
        each = 3 * int(words**0.75) + _SPARE
        features = min(each * len(templates.transitions), _MOST_FEATURES)
        label_features = min(2 * each * len(templates.labels), _MOST_LABEL_WEIGHTS // padded(len(labels))) + 1
        learners = [(Learner.create(features), Learner.create(label_features, len(labels))) for _ in range(recipe.runs)]
        weights = (learner.weights for learner in learners[0])
        self._model = Model(
            scheme,
            derivation,
            templates,
            lexicon,
            labels,
            sides,
            next(weights),
            next(weights),
            beam,
            recipe.margin * SCALE,
        )
        gold = lay_out_gold(self._model, sentences, trees, oracle)
        self._views = np.stack([gold.words, *one_tag_views(self._model, sentences)])
        self._gold = gold._replace(words=self._views[0])
        self._longest = max(map(len, sentences))
        network = self._model.network()
        self._runs = []
        for (transitions, of_labels), generator in zip(
            learners, np.random.default_rng(seed).spawn(recipe.runs), strict=True
        ):
            own = network._replace(transition_weights=transitions.weights, label_weights=of_labels.weights)
            random = generator.integers(1 << 63, size=1, dtype=np.uint64)
            self._runs.append((Pupil(own, transitions, of_labels, random), generator))

    def epoch(self, pool: ThreadPoolExecutor, tick: Callable[[int], object]) -> None:
        """``tick`` hears of each batch of sentences that a run has learned from."""
        for running in [pool.submit(self._run_epoch, *run, tick) for run in self._runs]:
            running.result()

    def _run_epoch(self, pupil: Pupil, generator: np.random.Generator, tick: Callable[[int], object]) -> None:
        recipe, gold, chosen = self._recipe, self._gold, self._choose_views(generator)
        search = Search(self._model.beam, recipe.training_margin, recipe.training_margin // 2, cost=recipe.cost)
        regime = Regime(search, recipe.patience, recipe.dropout)
        work = Workspace.create(pupil.network, search.width, self._longest)
        spare = Tables(*(table.copy() for table in pupil.network.tables))
        order = generator.permutation(len(gold.starts) - 1)
        for start in range(0, len(order), _CHUNK):
            chunk = order[start : start + _CHUNK]
            learn(pupil, work, spare, regime, gold, self._views, chosen, chunk)
            tick(len(chunk))

    def _choose_views(self, generator: np.random.Generator) -> NDArray[np.int64]:
        """For each sentence, 0 for all its columns, or the number of a view with one tag."""
        others = len(self._views) - 1
        drawn = generator.random(len(self._gold.starts) - 1) * others // self._recipe.one_tag
        return np.where(drawn < others, drawn + 1, 0).astype(np.int64)

    def model(self, pool: ThreadPoolExecutor) -> Model:
        """The model as it stands."""
        transitions = pool.submit(
            freeze, [pupil.transitions for pupil, _ in self._runs], self._recipe.floor, self._budget
        )
        labels = pool.submit(freeze, [pupil.labels for pupil, _ in self._runs], self._recipe.floor, self._budget // 4)
        return replace(self._model, transition_weights=transitions.result(), label_weights=labels.result())


def _inventory(trees: Sequence[Arcs]) -> tuple[list[str], list[list[int]]]:
    """The labels, commonest first, and those seen on the root's arc, on LEFT arcs and on RIGHT arcs."""
    counts = Counter(label for _, labels in trees for label in labels)
    if len(counts) > MAX_LABELS:
        raise InputError(f"the parser can learn {MAX_LABELS} labels, and the training data has {len(counts)}")
    numbers = {label: number for number, (label, _) in enumerate(counts.most_common())}
    sides: list[set[int]] = [set(), set(), set()]
    for heads, labels in trees:
        for word, (head, label) in enumerate(zip(heads, labels, strict=True), 1):
            sides[TO_ROOT if not head else LEFT if word < head else RIGHT].add(numbers[label])
    any_inner = sides[LEFT] | sides[RIGHT] or {numbers.setdefault("dep", len(numbers))}
    return list(numbers), [sorted(side or any_inner) for side in sides]
