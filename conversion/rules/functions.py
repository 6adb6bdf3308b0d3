"""Choosing the grammatical functions, once the packages stand."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from functools import lru_cache

from .frequencies import Arc
from .rule import NOTHING, SHARED, Package, Rule


class Functions:
    """A word's own edge proposes functions for its packages, and the edges of its dependents restrict them."""

    def __init__(self, rules: Sequence[Rule]) -> None:
        self._rules: defaultdict[Hashable, list[Rule]] = defaultdict(list)
        for rule in rules:
            self._rules[rule.relation].append(rule)
            for tag in rule.dependent.labels:
                self._rules[tag,].append(rule)
                self._rules[rule.relation, tag].append(rule)
        self.matching = lru_cache(1 << 16)(self._matching)
        self.proposed = lru_cache(1 << 16)(self._proposed)
        self._allowed = lru_cache(1 << 16)(self._allowed_by)

    def _matching(self, arc: Arc) -> list[Rule]:
        """The rules whose left-hand side matches the arc."""
        return [rule for rule in self._rules.get(arc[1:], ()) if arc.governor in rule.governor.labels]

    def _proposed(self, arc: Arc, label: str | None, parent: str | None) -> list[str]:
        """The functions of the dependent (no label) or of a phrase of its, most frequent first.

        ``parent`` is the dependent's next phrase. Without one, the function is what the relation stands for.
        """
        similar = [arc[1:], *([(arc.dependent,), arc.relation] if parent else [arc.relation])]
        for strict in (True, False):
            for rules in (self.matching(arc), *(self._rules.get(key, []) for key in similar)):
                votes: Counter[str] = Counter()
                for rule in rules:
                    own = [rule.dependent, *(each for each in rule.path if not _is_shared(each))]
                    for package, above in zip(own, [*own[1:], None], strict=True):
                        if (above is None) != (parent is None):
                            continue
                        weight = float(rule.frequency)
                        if strict:
                            weight *= _share(package, label) if label else package is rule.dependent
                            weight *= _share(above, parent) if above and parent else 1
                        total = sum(package.functions.values())
                        votes.update({name: weight * n / total for name, n in package.functions.items() if weight})
                if votes:
                    return [name for name, _ in votes.most_common()]
        return [NOTHING]

    def _allowed_by(self, arc: Arc, label: str) -> set[str]:
        outers = [rule.outer for rule in self.matching(arc) if rule.outer and label in rule.outer.labels]
        return {name for outer in outers for name in outer.functions}

    def choose(self, arc: Arc, label: str | None, parent: str | None, members: Iterable[Arc]) -> str:
        """The most frequent function that the package's members allow. One that allows none is overruled."""
        names = self.proposed(arc, label, parent)
        if label and len(names) > 1:
            for member in members:
                allowed = self._allowed(member, label)
                names = [name for name in names if name in allowed] or names
        return names[0]


def _is_shared(package: Package) -> bool:
    return next(iter(package.labels)).startswith(SHARED)


def _share(package: Package, label: str) -> float:
    return package.labels.get(label, 0) / sum(package.labels.values())
