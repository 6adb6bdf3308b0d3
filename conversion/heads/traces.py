"""Putting the displaced phrases of a Penn tree back where their traces are."""

from collections.abc import Collection, Sequence

from ...treebank import Notes, Tree


def restored(nodes: Sequence[Tree], kinds: Collection[str], notes: Notes) -> Tree | None:
    """The tree of ``nodes`` (in postorder), with each antecedent in its trace's place, or ``None`` if nothing moves.

    The new tree shares its leaves with the old one. Of several traces the nearest gets the phrase. A phrase that
    holds its own trace, as a quotation around ``he said`` does, stays.
    """
    traces: dict[int, list[int]] = {}
    for at, node in enumerate(nodes):
        if node.word and node.is_empty:
            kind, _, index = node.word.rpartition("-")
            if kind in kinds and index.isdecimal() and len(index) < 10:
                traces.setdefault(int(index), []).append(at)
    if not traces:
        return None
    antecedents: dict[int, list[int]] = {}
    for at, node in enumerate(nodes):
        if node.children and (coindex := node.parts.coindex) in traces:
            antecedents.setdefault(coindex, []).append(at)
    notes.add("traces with no phrase of their index", len(traces) - len(antecedents))
    parents = {id(child): node for node in nodes for child in node.children}
    moved: dict[int, Tree | None] = {}  # what stands in the place of each trace and antecedent
    for coindex, candidates in antecedents.items():
        # An index is repeated on the empty subjects that a phrase controls.
        phrase_at = next((at for at in candidates if not nodes[at].children[0].is_empty), candidates[0])
        phrase, trace = nodes[phrase_at], nodes[min(traces[coindex], key=lambda at: abs(at - phrase_at))]
        above: Tree | None = trace
        while above is not None and above is not phrase:
            above = parents.get(id(above))
        if above is None:
            moved[id(trace)], moved[id(phrase)], parents[id(phrase)] = phrase, None, parents[id(trace)]
    return _rebuilt(nodes[-1], moved) if moved else None


def _rebuilt(tree: Tree, moved: dict[int, Tree | None]) -> Tree:
    phrases = [Tree(tree.label, tree.children)]
    for phrase in phrases:
        daughters = filter(None, (moved.get(id(child), child) for child in phrase.children))
        phrase.children = [Tree(d.label, d.children, edge=d.edge) if d.children else d for d in daughters]
        phrases += [daughter for daughter in phrase.children if daughter.children]
    return phrases[0]
