"""What the formats with crossing branches share: a tree from nodes that name each other.

A node's secondary edges are in its attributes, as ``secondary``: a list of (label, parent).
"""

from collections import Counter
from collections.abc import Sequence

from ..branches import order_branches
from ..limits import MAX_WORDS, check_length
from ..messages import InputError, Place
from ..tree import WRAPPERS, Tree

VIRTUAL_ROOT = "VROOT"
NOTHING = "--"
SECONDARY = "secondary"


def value(text: str | None) -> str | None:
    return None if text == NOTHING else text or None


def leaf(tag: str, word: str, position: int, lemma: str | None, feats: str | None) -> Tree:
    attributes = {}
    if lemma and (lemma != NOTHING or word == NOTHING):
        attributes["lemma"] = lemma
    if feats and feats != NOTHING:
        attributes["feats"] = feats
    return Tree(tag, [], word, position, None, False, attributes or None)


def add_secondary(node: Tree, label: str, parent: Tree) -> None:
    node.attributes = node.attributes or {}
    node.attributes.setdefault(SECONDARY, []).append((label, parent))


def rooted(nodes: Sequence[Tree], lines: Sequence[int], place: Place) -> Tree:
    """The tree of nodes that stand on these lines. Those without a parent go under a virtual root."""

    def error(node: Tree, cause: str) -> InputError:
        return InputError(cause, Place(place.file, lines[list(map(id, nodes)).index(id(node))]))

    children = [child for node in nodes for child in node.children]
    attached = set(map(id, children))
    if len(attached) < len(children):
        counts = Counter(map(id, children))
        shared = next(child for child in children if counts[id(child)] > 1)
        raise error(shared, f"{shared.word or shared.label} has two parents")
    for node in nodes:
        if node.word is None and not node.children:
            raise error(node, f"the phrase {node.label} has no words")
    tops = [node for node in nodes if id(node) not in attached]
    root = next((top for top in tops if top.children and top.label in WRAPPERS), None) or Tree(VIRTUAL_ROOT)
    root.children += [top for top in tops if top is not root]
    reached = root.postorder()
    if unreached := attached.difference(map(id, reached)):
        node = next(node for node in nodes if node.children and id(node) in unreached)
        raise error(node, f"the phrases at or above this {node.label} form a cycle")
    return finished(reached, place)


def finished(nodes: Sequence[Tree], place: Place) -> Tree:
    """The last of a tree's nodes, which come children first, with its branches in order."""
    if not nodes or not (nodes[-1].children or nodes[-1].word):
        raise InputError("the sentence has no words", place)
    if len(nodes) > MAX_WORDS:
        check_length(len(nodes[-1].leaves()), place)
    order_branches(nodes)
    nodes[-1].place = place
    return nodes[-1]


def comment(key: str, text: str | None) -> tuple[str, ...]:
    """A comment line, or none if there is no text."""
    return (f"# {key} = {' '.join(text.split())}",) if text and text.strip() else ()


def attribute_names(tree: Tree) -> set[str]:
    return {name for node in tree.postorder() if node.attributes for name in node.attributes}
