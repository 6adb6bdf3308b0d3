"""Applying the rules to a dependency tree (section 4).

Every rule that touches a word constrains the packages around that word, and packages that share a word are unified. So
each word gets one projection, which its own edge and the edges of all its dependents must accept. Among the choices
that remain, one pass up the tree finds the most frequent, and one pass down reads it off.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ...treebank.arcs import dependents, top_down
from .frequencies import TOP, Arc, Frequencies, Projection, Site, sites

_KEPT = 4  # projections of a word that its governor chooses from
_IMPOSSIBLE = float("-inf")


class Packing(NamedTuple):
    """A word's projection, and where its dependents go."""

    score: float
    projection: Projection
    #: A linked list of (dependent, level, rest), or ``None``. Level 0 is outside every package.
    levels: Any


class Unifier:
    """Finds the packages of one sentence. ``arcs[word]`` is the edge that leads to a word."""

    def __init__(self, frequencies: Frequencies, arcs: Sequence[Arc], heads: Sequence[int], continuous: bool) -> None:
        self._frequencies, self._arcs, self._continuous = frequencies, arcs, continuous
        self._children = dependents(heads)
        self._packings: list[list[Packing]] = [[] for _ in arcs]
        self._offers: list[dict[Site, tuple[float, Packing]]] = [{} for _ in arcs]

    def solve(self) -> list[tuple[int, Projection, int]]:
        """Each word, after its governor, with its projection and the level of the governor's that it joins."""
        order = top_down(self._children)
        for word in reversed(order):
            self._packings[word] = self._pack(word)
        joins = {order[0]: (0, TOP)}
        solution = []
        for word in order:
            level, site = joins[word]
            _, projection, levels = self._offer(word, site)[1]
            solution.append((word, projection, level))
            own = {0: TOP, **dict(sites(projection))}
            while levels:
                child, at, levels = levels
                joins[child] = at, own[at]
        return solution

    def _offer(self, word: int, site: Site) -> tuple[float, Packing]:
        """The best that a word and all below it can do at a site."""
        offer = self._offers[word].get(site)
        if offer is None:
            arc, projecting = self._arcs[word], self._frequencies.projecting
            best, chosen = _IMPOSSIBLE, self._packings[word][0]
            for packing in self._packings[word]:
                score = packing.score + projecting(arc, site, packing.projection)
                if score > best:
                    best, chosen = score, packing
            offer = self._offers[word][site] = best + self._frequencies.joining(arc, site), chosen
        return offer

    def _pack(self, word: int) -> list[Packing]:
        frequencies, arc, children = self._frequencies, self._arcs[word], self._children[word]
        candidates = frequencies.candidates(arc, [self._arcs[child] for child in children])
        if not children:
            return [Packing(0.0, projection, None) for projection in candidates[:_KEPT]]
        packings = [self._fill(word, projection) for projection in candidates]
        packings.sort(key=lambda each: -each.score - frequencies.projecting(arc, None, each.projection))
        return [packing for packing in packings[:_KEPT] if packing.score > _IMPOSSIBLE]

    def _fill(self, word: int, projection: Projection) -> Packing:
        """The best way to put a word's dependents into a projection, so that no context package stays empty."""
        children, tag = self._children[word], self._arcs[word].dependent
        places, start = [], 0.0
        for level, site in sites(projection):
            more, last = self._frequencies.growing(tag, site)
            places.append((level, site, more))
            start += last - more
        sides = [children]
        if self._continuous:  # from the word outwards, a dependent joins no lower than the one before it
            sides = [[child for child in reversed(children) if child < word], [c for c in children if c > word]]
        # The best way to each state: the levels that have a dependent, as bits, and the lowest level still open.
        states: dict[tuple[int, int], tuple[float, Any]] = {(0, 0): (start, None)}
        for side in sides:
            states = {(filled, 0): best for (filled, _), best in sorted(states.items(), key=lambda item: item[1][0])}
            for child in side:
                options = [(1 << level, level, more + self._offer(child, site)[0]) for level, site, more in places]
                if not self._continuous and self._frequencies.may_stay_out(self._arcs[child].relation):
                    options.append((0, 0, self._offer(child, TOP)[0]))
                following: dict[tuple[int, int], tuple[float, Any]] = {}
                for (filled, lowest), (score, levels) in states.items():
                    for bit, level, gain in options:
                        if level >= lowest:
                            key = filled | bit, level if self._continuous else 0
                            if key not in following or score + gain > following[key][0]:
                                following[key] = score + gain, (child, level, levels)
                states = following
        full = sum(1 << level for level, _, _ in places)
        ends = [best for (filled, _), best in states.items() if filled == full]
        score, levels = max(ends, key=lambda best: best[0], default=(_IMPOSSIBLE, None))
        return Packing(score, projection, levels)
