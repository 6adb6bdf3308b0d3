"""One decision among a few classes, in use and in training. docs/schemes/perceptron.md explains the atoms."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...features.hashing import Hashes, fill_keys, random_below
from ...features.jit import inline
from ...features.templates import MAX_ATOMS, atoms_of, compile_templates
from ...models.perceptron import TIME, Learner, update_wide
from ...models.weights import Weights, wide_scores

MAX_TEMPLATES = 500
#: The words that a template can name.
ADDRESSES = (
    *("h", "p", "g", "l1", "l2", "r1", "r2", "il", "ir", "f", "e", "b", "a"),
    *("sl", "sr", "lf", "rf", "rr", "u", "uf", "ua", "re"),
)
#: What it can ask of them: the first columns of ``Workspace.words``.
ATTRIBUTES = ("w", "x", "o", "t", "d", "c", "s", "kids", "side", "rest", "restc", "lk", "rk", "uk", "n")
STATE_ATOMS = ("", "state", "cat", "below", "items", "bag", "nl", "nr", "above", "above2")
_, STATE, CAT, BELOW, ITEMS, BAG, LEFTS, RIGHTS, ABOVE, ABOVE_2 = range(len(STATE_ATOMS))
_FIRST_WORD_ATOM = len(STATE_ATOMS)
_WORD_ATOMS = {f"{a}.{name}": (i, j) for i, a in enumerate(ADDRESSES) for j, name in enumerate(ATTRIBUTES)}
ATOMS = len(STATE_ATOMS) + len(_WORD_ATOMS)
NO_CLASS = -1


class Classifier(NamedTuple):
    weights: Weights
    templates: np.ndarray
    #: The address and the attribute of each word atom that the templates use.
    word_atoms: NDArray[np.uint8]
    #: For each situation, the classes to choose from, and then ``NO_CLASS``.
    options: NDArray[np.int16]

    @classmethod
    def create(cls, weights: Weights, templates: Sequence[str], options: Sequence[Sequence[int]]) -> "Classifier":
        """Raises ``ValueError`` or ``KeyError`` for templates that the kernels cannot run."""
        split = list(map(atoms_of, templates))
        if len(split) > MAX_TEMPLATES or any(len(atoms) > MAX_ATOMS for atoms in split):
            raise ValueError("there are too many templates, or too many atoms in one")
        of_words = sorted({atom for atoms in split for atom in atoms}.difference(STATE_ATOMS))
        places = {atom: place for place, atom in enumerate([*STATE_ATOMS, *of_words])}
        table = np.full((len(options), max(map(len, options)) + 1), NO_CLASS, np.int16)
        for row, classes in zip(table, options, strict=True):
            row[: len(classes)] = classes
        word_atoms = np.array([_WORD_ATOMS[atom] for atom in of_words], np.uint8).reshape(-1, 2)
        return cls(weights, compile_templates(templates, places), word_atoms, table)


class Workspace(NamedTuple):
    #: A row for each word, between two rows for no word.
    words: NDArray[np.int64]
    #: A row for each leaf and each bracket.
    nodes: NDArray[np.int64]
    #: The word at each of the ``ADDRESSES``.
    at: NDArray[np.int64]
    atoms: Hashes
    keys: Hashes
    scores: NDArray[np.int32]


class Pupil(NamedTuple):
    """A classifier's weights in training."""

    learner: Learner
    kept: Hashes
    random: Hashes
    #: The lead that the right class must have, and the percentage of features that each example loses.
    cost: int
    dropout: int


@inline
def _fill(classifier: Classifier, work: Workspace) -> None:
    for i in range(len(classifier.word_atoms)):
        word = work.at[classifier.word_atoms[i, 0]]
        work.atoms[_FIRST_WORD_ATOM + i] = work.words[word, classifier.word_atoms[i, 1]]
    fill_keys(classifier.templates, work.atoms, work.keys)


@inline
def _best(options: NDArray[np.int16], situation: int, scores: NDArray[np.int32]) -> int:
    best, i = options[situation, 0], 1
    while options[situation, i] != NO_CLASS:
        other = options[situation, i]
        best = other if scores[other] > scores[best] else best
        i += 1
    return best


@inline
def decide(classifier: Classifier, work: Workspace, situation: int, pupil: Pupil | None, gold: int) -> int:
    """The best class. A pupil learns that it is ``gold``, and goes on with that."""
    if classifier.options[situation, 1] == NO_CLASS:
        return classifier.options[situation, 0]
    _fill(classifier, work)
    if pupil is None:
        wide_scores(classifier.weights, work.keys, len(classifier.templates), work.scores)
        return _best(classifier.options, situation, work.scores)
    count = 0
    for i in range(len(classifier.templates)):
        pupil.kept[count] = work.keys[count] = work.keys[i]
        count += random_below(pupil.random, 100) >= pupil.dropout
    wide_scores(classifier.weights, work.keys, count, work.scores)
    work.scores[gold] -= pupil.cost
    rival = _best(classifier.options, situation, work.scores)
    if rival != gold:
        update_wide(pupil.learner, pupil.kept, count, gold, 1)
        update_wide(pupil.learner, pupil.kept, count, rival, -1)
    pupil.learner.counters[TIME] += 1
    return gold
