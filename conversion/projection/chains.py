"""DS+ to PS+: a projection chain for each word, with its dependents attached as low as order allows (section 3.3)."""

from ...treebank import BLANK, Sentence
from ...treebank.arcs import dependents, top_down
from .lifting import NP2P, projective
from .tables import LIFTED, VP, Link, Tables

MOVED_UP, WH_TRACE = "*", "*T*"
LEFT, RIGHT = 0, 1
#: The link of a lifted word to its new head. It goes as low as its neighbours let it.
_LIFTED = Link(LIFTED, LIFTED, (0,), is_free=True)


class Layer:
    """One phrase of a projection chain."""

    __slots__ = ("category", "coordinates", "level", "predicates", "sides")

    def __init__(self, level: int, category: str | None, coordinates: bool = False, predicates: bool = False) -> None:
        self.level, self.category, self.coordinates, self.predicates = level, category, coordinates, predicates
        #: The dependents on the left and on the right, from the head outwards.
        self.sides: tuple[list[Node], list[Node]] = ([], [])


class Node:
    """A word with its projection chain, or a null element, which has an antecedent and no chain."""

    __slots__ = ("antecedent", "carrier", "floats", "is_bare", "is_wh", "layers", "link", "null", "trace", "word")

    def __init__(self, word: int, link: Link | None) -> None:
        #: The number of the word, or for a null element that of the word it stands for.
        self.word = word
        #: ``None`` once a null element has taken the link over.
        self.link = link
        self.layers: list[Layer] = []
        self.null = ""
        self.antecedent: Node | None = None
        self.trace: Node | None = None
        #: Of a lifted node: the dependent of the same head that holds its trace.
        self.carrier: Node | None = None
        self.floats = self.is_bare = self.is_wh = False

    def leave(self, null: str) -> "Node":
        """The null element that takes over this node's link."""
        trace = Node(self.word, self.link)
        trace.null, trace.antecedent = null, self
        self.link, self.trace, self.is_bare = None, trace, False
        return trace

    @property
    def category(self) -> str:
        node = self
        while node.antecedent:
            node = node.antecedent
        return next(layer.category for layer in reversed(node.layers) if layer.category)


def project(sentence: Sentence, given: list[int], tags: list[str], tables: Tables) -> list[Node]:
    """The words' chains in tree-oriented order: each dependent before its head."""
    heads, carriers = projective(given)
    links = list(map(tables.link, sentence.deprel))
    nodes = list(map(Node, range(len(links) + 1), [None, *links]))
    nulls: dict[int, list[Node]] = {}
    for word, carrier in sorted(carriers.items()):
        nulls.setdefault(given[word - 1], []).append(nodes[word].leave(NP2P))
        nodes[word].link, nodes[word].carrier = _LIFTED, nodes[carrier]
    children = dependents(heads)
    order = top_down(children)[::-1]
    for word in order:
        node, tag, link, lemma = nodes[word], tags[word - 1], links[word - 1], sentence.lemma[word - 1]
        phrase = tables.phrases.get(tag, tables.fallback)
        node.floats = not link.levels
        if lemma.lower() in tables.wh_lemmas if lemma != BLANK else sentence.form[word - 1].lower() in tables.wh_forms:
            node.is_wh = tag not in tables.never_wh
        node.layers.append(Layer(0, phrase))
        layers = {0: node.layers[0]}
        if link.is_relative or (link.is_clausal and phrase == VP):
            _layer(layers, tables.clause_level, tables)
        if children[word] or word in nulls:
            _attach(word, [nodes[child] for child in children[word]], nulls.get(word, []), layers, tables)
        elif tables.bare.get(tag) == link.label:
            node.is_bare = bool(given[word - 1]) and not (node.trace or node.is_wh)
        if len(layers) > 1:
            node.layers = [layers[level] for level in sorted(layers)]
    return [nodes[word] for word in order]


def _layer(layers: dict[int, Layer], level: int, tables: Tables) -> Layer:
    if level not in layers:
        layers[level] = Layer(level, *tables.levels[level])
    return layers[level]


def _attach(head: int, children: list[Node], nulls: list[Node], layers: dict[int, Layer], tables: Tables) -> None:
    """Convert one unit subgraph. No dependent attaches lower than one that is nearer to the head."""
    left = [node for node in reversed(children) if node.word < head]
    outermost: tuple[list[Node], list[Node]] = ([], [])
    for side, nodes in ((LEFT, left), (RIGHT, children[len(left) :])):
        floor, floating = 0, outermost[side]
        for node in nodes:
            if node.floats:
                floating.append(node)
                continue
            link = node.link
            assert link is not None
            level = _conjunct_level(node, link, floor) if link.is_conjunct else link.levels[0]
            if level < floor and not link.is_free:
                nulls.append(node.leave(MOVED_UP))
            floor = max(floor, level)
            attached = _layer(layers, floor, tables).sides[side]
            attached += floating
            attached.append(node)
            floating.clear()
    for null in sorted(nulls, key=lambda null: -abs(null.word - head)) if nulls else ():
        levels = null.link.levels if null.link else ()
        _layer(layers, levels[0] if levels else 0, tables).sides[null.word > head].insert(0, null)
    top = layers[max(layers)]
    top.sides[LEFT].extend(outermost[LEFT])
    top.sides[RIGHT].extend(outermost[RIGHT])


def _conjunct_level(node: Node, link: Link, floor: int) -> int:
    """Like joins like: a conjunct with a subject or a preposition of its own joins above that of the head."""
    own = max(layer.level for layer in node.layers if not layer.coordinates)
    return next((level for level in link.levels if level >= floor and level > own), link.levels[-1])
