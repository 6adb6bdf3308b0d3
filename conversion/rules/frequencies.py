"""How often the rules saw each alternative, which settles what unification leaves open.

An alternative that no rule allows gets a small share of what similar rules allow. That is the repair of section 6: a
phrase that no rule packs still goes into a package of its governor, the one that suits it best.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import lru_cache
from math import log
from typing import Any, NamedTuple

from .rule import MAX_PACKAGES, NOTHING, SHARED, Rule

#: The phrases that a word heads, from the word upwards: each label, and whether dependents must join there.
Projection = tuple[tuple[str, bool], ...]
#: Where a dependent joins: the label of the package, and that of the governor's package inside it, or "" for none.
Site = tuple[str, str]
#: The site of a word that joins no package.
TOP: Site = ("", "")

_UNSEEN = 1e-6
_DOUBT = 4.0  # how many observations the more general condition is worth, for each different outcome
_CANDIDATES = 16  # projections that are tried for a word
_CACHE = 1 << 17


class Arc(NamedTuple):
    """The left-hand side of a rule."""

    governor: str
    relation: str
    dependent: str


class _Counts:
    """Outcomes counted under conditions, and smoothed from the most general condition on, after Witten and Bell."""

    def __init__(self) -> None:
        self.seen: dict[Hashable, dict[Any, float]] = {}
        self.totals: dict[Hashable, float] = defaultdict(float)

    def add(self, conditions: Sequence[Hashable], outcome: Hashable, weight: float) -> None:
        for condition in enumerate(conditions):
            outcomes = self.seen.setdefault(condition, {})
            outcomes[outcome] = outcomes.get(outcome, 0.0) + weight
            self.totals[condition] += weight

    def total(self, conditions: Sequence[Hashable]) -> float:
        """How often the most specific condition held."""
        return self.totals.get((len(conditions) - 1, conditions[-1]), 0.0)

    def share(self, conditions: Sequence[Hashable], outcome: Hashable) -> float:
        share = _UNSEEN
        for condition in enumerate(conditions):
            if outcomes := self.seen.get(condition):
                total = self.totals[condition]
                doubt = _DOUBT * min(len(outcomes), total)
                share = (outcomes.get(outcome, 0.0) + doubt * share) / (total + doubt)
        return share


def _readings(rule: Rule) -> list[tuple[tuple[str, ...], float]]:
    """The ways to choose one label for each word and phrase of a rule, with their frequencies, but for the rarest."""
    readings: list[tuple[tuple[str, ...], float]] = [((), float(rule.frequency))]
    least = max(0.01, rule.frequency / 50_000)
    for package in (rule.governor, rule.dependent, rule.outer, rule.inner, *rule.path):
        labels = package.labels if package else {"": 1}
        total = sum(labels.values())
        longer = [((*chosen, label), weight * n / total) for chosen, weight in readings for label, n in labels.items()]
        readings = [each for each in longer if each[1] >= least] or [max(longer, key=lambda each: each[1])]
    return readings


def sites(projection: Projection) -> Iterator[tuple[int, Site]]:
    """The levels of a projection, from 1, at which dependents join."""
    below = ""
    for level, (label, is_context) in enumerate(projection, 1):
        if is_context:
            yield level, (label, below)
        below = label


# The conditions under which each outcome is counted, from the most general to the most specific.


def _of_relation(governor: str, site: Site) -> tuple[Hashable, ...]:
    return (), site[0], site, (site, governor)


def _of_tag(arc: Arc, site: Site) -> tuple[Hashable, ...]:
    return (), arc.relation, (arc.relation, site), (arc.relation, site, arc.governor)


def _of_projection(arc: Arc, site: Site | None) -> tuple[Hashable, ...]:
    alone = (), arc.relation, arc.dependent, arc[1:]
    return (*alone, (arc[1:], site), (arc, site)) if site else alone


class Frequencies:
    """The logarithms of relative frequencies, which add up over a tree."""

    def __init__(self, rules: Sequence[Rule]) -> None:
        self._relations, self._tags, self._projections = _Counts(), _Counts(), _Counts()
        self._packages: dict[tuple[str, Site], float] = defaultdict(float)
        self._outers: dict[Hashable, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        self._staying_out: set[str] = set()
        for rule in rules:
            for (governor, dependent, outer, inner, *labels), weight in _readings(rule):
                arc, site = Arc(governor, rule.relation, dependent), (outer, inner)
                projection = tuple(zip(labels, rule.shape[2:], strict=True))
                self._projections.add(_of_projection(arc, site), projection, weight)
                self._relations.add(_of_relation(governor, site), arc.relation, weight)
                self._tags.add(_of_tag(arc, site), dependent, weight)
                for _, own in sites(projection):
                    self._packages[dependent, own] += weight
                if outer and not outer.startswith(SHARED):
                    for key in ((), arc.relation):
                        self._outers[key][outer] += weight
                if governor != NOTHING and not outer:
                    self._staying_out.add(arc.relation)
        self.joining = lru_cache(_CACHE)(self._joining)
        self.projecting = lru_cache(_CACHE)(self._projecting)
        self._adjoined = lru_cache(_CACHE)(self._likeliest)
        self._built_by = lru_cache(_CACHE)(self._commonest_outer)
        self.growing = lru_cache(_CACHE)(self._growing)

    def _joining(self, arc: Arc, site: Site) -> float:
        """That a dependent at this site has the arc's relation and tag."""
        relation = self._relations.share(_of_relation(arc.governor, site), arc.relation)
        return log(relation * self._tags.share(_of_tag(arc, site), arc.dependent))

    def _projecting(self, arc: Arc, site: Site | None, projection: Projection) -> float:
        """That the arc's dependent heads these phrases, if it joins at this site or at any."""
        return log(self._projections.share(_of_projection(arc, site), projection))

    def _growing(self, governor: str, site: Site) -> tuple[float, float]:
        """That a package takes one more dependent, and that it takes no more."""
        members = self._relations.total(_of_relation(governor, site))
        last = min(0.99, (self._packages.get((governor, site), 0.0) + 0.5) / (members + 1))
        return log(1 - last), log(last)

    def may_stay_out(self, relation: str) -> bool:
        """Whether a dependent may be in no phrase with its governor, as punctuation is in TIGER."""
        return relation in self._staying_out

    def candidates(self, arc: Arc, below: Sequence[Arc]) -> list[Projection]:
        """The projections worth trying for a word, given its own edge and those of its dependents."""
        adjoined = self._adjoined(arc.relation, arc.dependent, min(len(below), MAX_PACKAGES))
        built = [((self._built_by(each.relation), True),) for each in below]
        return list(dict.fromkeys([*adjoined, *built])) or [()]

    def _likeliest(self, relation: str, tag: str, dependents: int) -> list[Projection]:
        """The projections that rules give the relation or the tag, and that so many dependents can fill."""
        arc = Arc("", relation, tag)
        conditions = list(enumerate(_of_projection(arc, None)))[1:]
        found = {each for condition in conditions for each in self._projections.seen.get(condition, ())}
        fitting = [each for each in found if sum(is_context for _, is_context in each) <= dependents]
        return sorted(fitting, key=lambda each: (-self.projecting(arc, None, each), each))[:_CANDIDATES]

    def _commonest_outer(self, relation: str) -> str:
        labels = self._outers.get(relation) or self._outers.get(()) or {"X": 1.0}
        return max(labels, key=labels.__getitem__)
