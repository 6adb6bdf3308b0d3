"""The tagger. It predicts UPOS, XPOS and FEATS together, as one tag, and keeps whichever of them the input has.

It is the averaged perceptron of Collins (2002). A tag is scored by its parts, as in Müller, Schmid and Schütze (2013).
"""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..features import spelling
from ..features.batch import Batch
from ..features.hashing import Hashes, Index
from ..features.spelling import Alphabet, folded, of_wide, spell
from ..features.strings import Indices, Mask, Strings, distinct, edges_of
from ..features.templates import atoms_of, read_templates
from ..features.window import Window
from ..models.classifier import MAX_TEMPLATES, NO_CLASS, Trainer
from ..models.file import within
from ..models.perceptron import SCALE, Hyperparameters, Learner, freeze, random_state
from ..models.schedule import epoch_order
from ..models.stage import Options, Stored
from ..models.weights import Weights, padded
from ..treebank import BLANK, InputError
from . import tag_search
from .tag_dictionary import PARTS, describe_parts, learn_entries
from .tag_search import ITEM, Scorer, Words, Workspace

COLUMNS = ("upos", "xpos", "feats")
SETTINGS = Hyperparameters(epochs=10, cost=60, dropout=20, floor=2.0)
BEAM, MARGIN = 3, 200
MAX_TAGS = 30_000
#: A word that the training data has so often gets only the tags that it had there.
_FREQUENT = 20
_MOST_COMPONENTS, _MOST_XPOS = 256, 64
_STEM = 5  # characters
_KNOWN_UPOS = 3  # a row of ``known``

_HISTORY = {"t1": "b1.t", "t2": "b2.t", "u1": "b1.u", "u2": "b2.u"}
_WINDOW = Window(
    ("t", "u", *spelling.NAMES, "top", "set", "utop", "uset", "stop", "sset", "x5", "x6", *PARTS), _HISTORY
)
_SPELT, _ENTRY, _STEM_ENTRY = (_WINDOW.columns[name] for name in ("w", "top", "stop"))


class Tagger:
    name = "tagger"
    needs = frozenset({"form"})

    def __init__(
        self, header: Mapping[str, Any], arrays: Mapping[str, np.ndarray], weights: Weights, alphabet: Alphabet
    ) -> None:
        self._header = {
            key: header[key]
            for key in ("classes", "components", "templates", "beam", "margin", "completes", "needs_feats")
        }
        #: ``known`` has a column for each training word: its hash, its entries, and where its ``choices`` start.
        self._arrays = {key: np.array(arrays[key]) for key in ("known", "stems", "choices")}
        self._alphabet, self._indices = alphabet, [Index.of(arrays[key][0]) for key in ("known", "stems")]
        classes, components, self._of_wide = header["classes"], header["components"], of_wide(alphabet)
        sequential = [name for name in header["templates"] if _HISTORY.keys() & atoms_of(name)]
        self._scorer = Scorer(
            weights,
            _WINDOW.compile(name for name in header["templates"] if name not in sequential),
            _WINDOW.compile(sequential),
            np.array([number for each in components for number in each], np.uint16),
            edges_of(list(map(len, components))),
            np.array([each[0] for each in components], np.uint16),
            self._arrays["choices"],
            header["beam"],
            header["margin"],
        )
        columns = zip(COLUMNS, zip(*classes, strict=True), strict=True)
        self._values = {name: np.array(values, object) for name, values in columns if set(values) != {BLANK}}
        self._columns = {name: Strings.of(values.tolist()) for name, values in self._values.items()}
        self.gives = frozenset(self._columns)
        self._agreeing = lru_cache(maxsize=1 << 12)(self._agree)

    @classmethod
    def train(
        cls,
        batch: Batch,
        alphabet: Alphabet,
        seed: int,
        completes: bool,
        epochs: int | None = None,
        tick: Callable[[], object] = lambda: None,
    ) -> Self:
        """If it ``completes``, it will also fill in the other columns of words that have a tag."""
        classes, gold = _commonest_first(*distinct(*(batch[column] for column in COLUMNS)))
        if len(classes) > MAX_TAGS:
            raise InputError(f"the tagger can learn {MAX_TAGS:,} tags, and the training data has {len(classes):,}")
        components = _components(classes, np.bincount(gold))
        table, rows, stems = _lay_out(batch, alphabet, of_wide(alphabet))
        coarse = np.array([each[0] for each in components])[gold]
        forms, form_of = np.unique(table[rows, _SPELT], return_inverse=True)
        starts, stem_of = np.unique(stems, return_inverse=True)
        of_tags, of_upos, of_stems = map(learn_entries, (form_of, form_of, stem_of), (gold, coarse, coarse))
        table[rows, _ENTRY : _STEM_ENTRY + 2] = np.vstack([of_tags[1], of_upos[1], of_stems[1]]).T
        choices, choice_of = _choices(form_of, gold, len(classes))
        width = 1 + max(map(max, components))
        learner = Learner.create(min(8 * batch.words + 1000, 150_000_000 // padded(width)), width)
        templates = read_templates(Path(__file__).with_suffix(".toml"), {"templates": _WINDOW.places.__contains__})[0]
        header = {"classes": classes, "components": components, **templates, "beam": BEAM, "margin": MARGIN * SCALE}
        header |= {
            "completes": completes,
            "needs_feats": bool(batch.throughout(batch["feats"].is_blank()).mean() < 0.05),
        }
        arrays = {
            "known": np.vstack([forms, of_tags[0], of_upos[0], choice_of.astype(np.uint64)]),
            "stems": np.vstack([starts, of_stems[0]]),
            "choices": choices,
        }
        tagger = cls(header, arrays, learner.weights, alphabet)
        tagger._describe_parts(table, rows, batch["form"])
        words = tagger._words(table, rows, choice_of[form_of], 0, np.ones((1, len(classes)), bool))
        words.tags[rows] = gold
        scorer, generator = tagger._scorer._replace(margin=MARGIN), np.random.default_rng(seed)
        spare = scorer._replace(local=scorer.local.copy(), sequential=scorer.sequential.copy())
        trainer, work = Trainer.create(learner, SETTINGS, random_state(generator)), tagger._workspace(batch)
        is_silver = batch.is_silver()
        for _ in range(epochs or SETTINGS.epochs):
            order = epoch_order(is_silver, generator)
            tag_search.learn(scorer, spare, trainer, words, work, rows[batch.edges[order]], batch.sizes[order])
            tick()
        tagger._scorer = tagger._scorer._replace(weights=freeze([learner], SETTINGS.floor))
        return tagger

    def __call__(self, batch: Batch, options: Options) -> Batch:
        """A column that the tagger has not learned stays as it is."""
        given = {name: batch[name] for name in COLUMNS}
        wanted = self._wanted(batch, given, options.retag)
        if not any(mask.any() for mask in wanted.values()):
            return batch
        table, rows, stems = _lay_out(batch, self._alphabet, self._of_wide)
        known, places = self._arrays["known"], self._indices[0].find(table[rows, _SPELT])
        entries = known[1:, places] * (places >= 0)
        table[rows, _ENTRY:_STEM_ENTRY] = entries[:-1].T
        places = self._indices[1].find(stems)
        table[rows, _STEM_ENTRY : _STEM_ENTRY + 2] = (self._arrays["stems"][1:, places] * (places >= 0)).T
        self._describe_parts(table, rows, batch["form"])
        kept, numbers = [("",) * len(wanted)], np.zeros(1, np.int64)
        if self._header["completes"] and not all(mask.all() for mask in wanted.values()):
            kept, numbers = distinct(*(given[name].only(~mask) for name, mask in wanted.items()))
        words = self._words(table, rows, entries[-1], numbers, np.array(list(map(self._agreeing, kept))))
        tag_search.tag(self._scorer, words, self._workspace(batch), rows[batch.edges[:-1]], batch.sizes)
        tags = words.tags[rows]
        filled = {name: self._columns[name].take(tags).where(mask, given[name]) for name, mask in wanted.items()}
        return batch.fill(None, **filled)

    def _describe_parts(self, table: Hashes, rows: Indices, forms: Strings) -> None:
        of_known = np.append(self._arrays["known"][_KNOWN_UPOS], np.uint64(0))
        describe_parts(*forms, self._alphabet, self._indices[0], of_known, table, rows, _WINDOW.columns[PARTS[0]])

    def _wanted(self, batch: Batch, given: Mapping[str, Strings], retag: bool) -> dict[str, Mask]:
        """For each column that the tagger has learned, the words that lack it."""
        blank = {name: column.is_blank() for name, column in given.items()}
        if retag or not self._header["completes"]:
            return dict.fromkeys(self._columns, (blank["upos"] & blank["xpos"]) | retag)
        # Many words rightly have no FEATS, so they count as missing only in a sentence that has none and lacks more.
        lacks_more = batch.throughout(batch["lemma"].is_blank()) | self._header["needs_feats"]
        for name in self.gives - {"feats"}:
            lacks_more |= ~batch.throughout(~blank[name])
        untagged = blank["upos"] & blank["xpos"]
        blank["feats"] &= untagged | batch.spread(batch.throughout(blank["feats"]) & lacks_more)
        return {name: blank[name] for name in self._columns}

    def _agree(self, given: tuple[str, ...]) -> Mask:
        """The tags that have these values in their columns, as far as any has. An empty value is none."""
        allowed = np.ones(len(self._header["classes"]), bool)
        for values, value in zip(self._values.values(), given, strict=True):
            if (narrower := allowed & (values == value)).any():
                allowed = narrower
        return allowed

    def _words(self, table: Hashes, rows: Indices, choices: np.ndarray, given: Indices | int, allowed: Mask) -> Words:
        starts, numbers = np.zeros((2, len(table)), np.int64)
        starts[rows], numbers[rows] = choices, given
        return Words(table.ravel(), _WINDOW.width, starts, numbers, allowed, np.full(len(table), -1))

    def _workspace(self, batch: Batch) -> Workspace:
        classes, scorer = len(self._header["classes"]), self._scorer
        return Workspace(
            np.zeros((batch.sizes.max() + 1, scorer.beam), ITEM),
            np.zeros(classes + 1, np.uint16),
            np.zeros(classes + 1, ITEM),
            np.zeros(classes, np.int64),
            np.zeros(MAX_TEMPLATES, np.uint64),
            np.zeros(scorer.weights.rows.shape[1], np.int32),
        )

    def stored(self) -> Stored:
        return self._header, self._arrays | self._scorer.weights.arrays("weights")

    @classmethod
    def restore(cls, header: Mapping[str, Any], arrays: Mapping[str, np.ndarray], alphabet: Alphabet) -> Self:
        classes, components = header["classes"], header["components"]
        if not 0 < len(classes) <= MAX_TAGS or not all(list(map(type, each)) == [str] * 3 for each in classes):
            raise ValueError("the tagger's classes are not triples of tags")
        if len(components) != len(classes) or not all(
            within(n, 0, MAX_TAGS) for each in components for n in each or [None]
        ):
            raise ValueError("the tagger's components do not fit its classes")
        if (
            not (within(header["beam"], 1, 100) and within(header["margin"], 0, 1 << 50))
            or len(header["templates"]) > MAX_TEMPLATES
        ):
            raise ValueError("the tagger's beam or templates are out of range")
        if {type(header[key]) for key in ("completes", "needs_feats")} != {bool}:
            raise ValueError("a setting of the tagger is neither true nor false")
        known, stems, choices = (arrays[name] for name in ("known", "stems", "choices"))
        for array, rows in ((known, 6), (stems, 3)):
            if array.dtype != np.uint64 or array.ndim != 2 or len(array) != rows or not array.size:
                raise ValueError("the tagger's word list has the wrong shape")
        lengths = np.diff(np.flatnonzero(choices == NO_CLASS), prepend=-1)
        if (
            choices.dtype != np.int16
            or choices[: len(classes) + 1].tolist() != [*range(len(classes)), NO_CLASS]
            or choices[-1] != NO_CLASS
            or lengths.max() > lengths[0]
            or not NO_CLASS <= choices.min() <= choices.max() < len(classes)
            or known[-1].max() >= len(choices)
        ):
            raise ValueError("the tagger's word list names tags that it does not have")
        weights = Weights.from_arrays(arrays, "weights", 1 + max(map(max, components)))
        return cls(header, arrays, weights, alphabet)


def from_format_1(header: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> Stored:
    """That tagger was greedy, gave no FEATS, had one weight for each tag, and let any word have any tag."""
    classes, known = header["classes"], arrays["known"]
    added = {"classes": [[*pair, BLANK] for pair in classes], "components": [[n] for n in range(len(classes))]}
    return {**header, **added, "beam": 1, "margin": 1 << 50, "completes": False, "needs_feats": False}, {
        **arrays,
        "known": np.vstack([known, np.zeros_like(known)]),
        "stems": np.zeros((3, 1), np.uint64),
        "choices": np.array([*range(len(classes)), NO_CLASS], np.int16),
    }


def _lay_out(batch: Batch, alphabet: Alphabet, wide: Alphabet | None) -> tuple[Hashes, Indices, Hashes]:
    """The table with the atoms of spelling, the words' rows in it, and how each word starts."""
    table, rows = _WINDOW.table(batch.edges)
    forms = batch["form"]
    table[rows, _SPELT : _SPELT + spelling.SPELLINGS] = spelt = spell(forms, alphabet)
    cased = forms if wide is None else forms._replace(chars=folded(forms.chars, wide))
    for length in (5, 6):
        table[rows, _WINDOW.columns[f"x{length}"]] = cased.last(length).hashes()
    fifth = forms.first(_STEM).last(1).hashes(np.ascontiguousarray(spelt[:, spelling.PREFIX_4]))
    return table, rows, np.where(spelt[:, spelling.IS_WIDE], spelt[:, spelling.PREFIX_2], fifth)


def _commonest_first(rows: Sequence[tuple[str, ...]], numbers: Indices) -> tuple[list[list[str]], Indices]:
    order = np.argsort(-np.bincount(numbers), kind="stable")
    return [list(rows[i]) for i in order], np.argsort(order)[numbers]


def _components(classes: Sequence[Sequence[str]], counts: Indices) -> list[list[int]]:
    """Each tag's UPOS, XPOS and single features. An XPOS that joins several with + also counts by its pieces."""
    of_xpos: Counter[str] = Counter()
    for (_, xpos, _), count in zip(classes, counts.tolist(), strict=True):
        of_xpos[xpos] += count
    has_upos = any(upos != BLANK for upos, _, _ in classes)
    whole = {xpos for xpos, _ in of_xpos.most_common(_MOST_XPOS)} - {BLANK}
    named, uses = [], Counter[str]()
    for (upos, xpos, feats), count in zip(classes, counts.tolist(), strict=True):
        pieces = re.findall(r"[^+|]+", xpos) or [xpos]
        names = [f"U {upos}" if has_upos else f"U {pieces[0]}"]
        names += [f"X {xpos}"] * (xpos in whole and (has_upos or len(pieces) > 1))
        if len(pieces) > 1 or (has_upos and xpos not in whole and xpos != BLANK and len(xpos) < 5):
            names += [f"first {pieces[0]}", f"last {pieces[-1]}", *(f"inner {piece}" for piece in pieces[1:-1])]
        named.append(list(dict.fromkeys(names + [f"F {feature}" for feature in feats.split("|") if feats != BLANK])))
        uses.update(dict.fromkeys(named[-1], count))
    kept = dict.fromkeys([*(names[0] for names in named), *(name for name, _ in uses.most_common(_MOST_COMPONENTS))])
    numbers = {name: number for number, name in enumerate(kept)}
    return [[numbers[name] for name in names if name in numbers] for names in named]


def _choices(form_of: Indices, gold: Indices, classes: int) -> tuple[NDArray[np.int16], Indices]:
    """The lists of tags, and where each word's starts."""
    choices, starts = [*range(classes), NO_CLASS], np.zeros(form_of.max() + 1, np.int64)
    frequent = (np.bincount(form_of) >= _FREQUENT)[form_of]
    forms, tags = np.divmod(np.unique(form_of[frequent] * classes + gold[frequent]), classes)
    for form, own in zip(np.unique(forms), np.split(tags, np.flatnonzero(np.diff(forms)) + 1), strict=False):
        starts[form] = len(choices)
        choices += [*own.tolist(), NO_CLASS]
    return np.array(choices, np.int16), starts
