"""PS+ to PS (section 3.4): label replacement, wh-movement, and c-command for lifted phrases."""

from .chains import LEFT, MOVED_UP, RIGHT, WH_TRACE, Layer, Node
from .lifting import bound_extent
from .tables import CLAUSE, SBAR, Tables


def transform(nodes: list[Node], labels: list[str], tables: Tables) -> None:
    """Change the chains, which are in tree-oriented order, in place."""
    wh_phrases: set[Node] = set()
    for node in nodes:
        first = node.layers[0]
        if len(node.layers) == 1 and not first.sides[LEFT] and not first.sides[RIGHT]:
            if node.is_wh:
                wh_phrases.add(node)
            continue
        below = [each for layer in node.layers for side in layer.sides for each in side]
        has_lifted = any(each.carrier for each in below)
        _replace_label(first)
        clause = next((n for n, layer in enumerate(node.layers) if layer.category == CLAUSE), None)
        if clause is not None:
            moved = bool(wh_phrases) and _move_wh(node, clause, wh_phrases)
            if not moved and tables.link(labels[node.word - 1]).is_relative and node.category != SBAR:
                _insert_sbar(node, clause)
        elif first.category != SBAR and (node.is_wh or not wh_phrases.isdisjoint(below)):
            wh_phrases.add(node)  # a wh-word takes along the phrases that hold it
        if has_lifted:
            _free_antecedents(node)


def _replace_label(layer: Layer) -> None:
    """A conjunction with its clause is an SBAR."""
    for each in layer.sides[LEFT] + layer.sides[RIGHT]:
        if each.link and each.link.is_subordinating:
            layer.category = SBAR


def _insert_sbar(node: Node, above: int) -> Layer:
    """A new SBAR, which takes the floating words at the edges of the phrase below it."""
    inner = node.layers[above]
    sbar = Layer(inner.level, SBAR)
    for side, outer in zip(inner.sides, sbar.sides, strict=True):
        while side and side[-1].floats:
            outer.append(side.pop())
        outer.reverse()
    node.layers.insert(above + 1, sbar)
    return sbar


def _move_wh(node: Node, clause: int, wh_phrases: set[Node]) -> bool:
    """Move a wh-phrase that opens the clause to an SBAR. It passes no word."""
    opening = [
        (number, each)
        for number, layer in enumerate(node.layers)
        for each in layer.sides[LEFT]
        if not (each.floats or each.null)
    ]
    if not opening or opening[-1][1] not in wh_phrases:
        return False
    number, phrase = opening[-1]
    source = node.layers[number].sides[LEFT]
    _insert_sbar(node, max(number, clause)).sides[LEFT].insert(0, phrase)
    earlier = phrase.trace
    if earlier and earlier.null == MOVED_UP:
        earlier.null = WH_TRACE
        source.remove(phrase)
    else:
        trace = source[source.index(phrase)] = phrase.leave(WH_TRACE)
        if earlier:  # a lifted phrase moves on, and its new trace binds the old one
            earlier.antecedent, trace.trace, trace.carrier, phrase.carrier = trace, earlier, phrase.carrier, None
    return True


def _free_antecedents(node: Node) -> None:
    """Take each lifted phrase out of the nodes that keep it from c-commanding its trace, and drop those left empty."""
    inside: set[Node] = set()
    kept: list[Layer] = []
    for layer, above in zip(node.layers, node.layers[1:], strict=False):
        left, right = layer.sides
        needs = {each: each.carrier for each in left + right if each.carrier and each.carrier not in inside}
        for side, outer, extent in zip(layer.sides, above.sides, bound_extent(left, right, needs), strict=True):
            outer[:0] = side[extent:]
            del side[extent:]
            inside.update(side)
        if left or right or not kept or layer.category == CLAUSE:
            kept.append(layer)
    node.layers = [*kept, node.layers[-1]]
