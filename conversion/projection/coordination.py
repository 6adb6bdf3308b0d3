"""Label merging (section 3.4): conjuncts and conjunctions become sisters in one phrase.

In a phrase marked -CRD, the position of a child says whose dependent it is. Where conjuncts are chained, whatever
stands after the head, up to the last conjunct, depends on the conjunct or conjunction before it. Elsewhere, a bare word
between conjuncts depends on the conjunct after it. A phrase that would be misread so does not get the mark.
"""

from .chains import LEFT, RIGHT, Layer, Node
from .tables import Tables


def _conjuncts(layer: Layer) -> list[int]:
    return [rank for rank, node in enumerate(layer.sides[RIGHT]) if node.link and node.link.is_conjunct]


def settle_marks(nodes: list[Node], tables: Tables) -> list[Layer]:
    """The phrases that keep the mark -CRD, outermost first."""
    marked = []
    for layer in [layer for node in reversed(nodes) for layer in node.layers if layer.coordinates]:
        ranks = _conjuncts(layer)
        if tables.chained:
            layer.coordinates = len(ranks) == 1
        else:
            layer.coordinates = bool(ranks) and not any(node.is_bare for node in layer.sides[RIGHT][: ranks[-1]])
        if layer.coordinates:
            marked.append(layer)
    return marked


def merge(marked: list[Layer], tags: list[str], tables: Tables) -> None:
    for layer in marked:
        if not tables.chained:
            _raise_conjunctions(layer)
        elif layer.coordinates:  # not merged into an outer phrase
            _merge_chain(layer, tags, tables)


def _raise_conjunctions(layer: Layer) -> None:
    merged = []
    for node in layer.sides[RIGHT]:
        if node.link and node.link.is_conjunct and node.layers:
            left = node.layers[-1].sides[LEFT]
            while left and left[-1].is_bare and left[-1].floats:
                merged.append(left.pop())
        merged.append(node)
    layer.sides[RIGHT][:] = merged


def _merge_chain(layer: Layer, tags: list[str], tables: Tables) -> None:
    right = layer.sides[RIGHT]
    end = _conjuncts(layer)[0] + 1
    after = right[end:]
    del right[end:]
    while (node := right[-1]).layers:
        top = node.layers[-1]
        if top.sides[LEFT] or not top.sides[RIGHT]:
            break
        *between, last = top.sides[RIGHT]
        if top.coordinates and last.link and last.link.is_conjunct:
            node.layers.pop().coordinates = False
        elif (
            tags[node.word - 1] in tables.conjunctions
            and len(node.layers) == 1
            and last.link
            and last.link.label == tables.after_conjunction
            and all(each.is_bare for each in between)
        ):
            node.is_bare, last.link = True, node.link  # the conjunct's label now speaks for both
        else:
            break
        right += top.sides[RIGHT]
        top.sides[RIGHT].clear()
    right += after
