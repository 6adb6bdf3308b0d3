"""What the formats with crossing branches share: a tree from nodes that name each other.

A node's secondary edges are in its attributes, as ``secondary``: a list of (label, parent).
"""

from collections.abc import Iterable, Sequence

from ..branches import order_branches
from ..messages import InputError, Place
from ..tree import WRAPPERS, Tree
from ._common import check_length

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


def rooted(nodes: Sequence[tuple[Tree, int]], comments: Iterable[str], place: Place) -> Tree:
    """The tree of nodes, each given with its line. Those without a parent go under a virtual root."""
    words = sum(node.word is not None for node, _ in nodes)
    if not words:
        raise InputError("the sentence has no words", place)
    check_length(words, place)
    lines = {id(node): line for node, line in nodes}
    attached: set[int] = set()
    for node, line in nodes:
        if node.word is None and not node.children:
            raise InputError(f"the phrase {node.label} has no words", Place(place.file, line))
        for child in node.children:
            if id(child) in attached:
                raise InputError(f"{child.word or child.label} has two parents", Place(place.file, lines[id(child)]))
            attached.add(id(child))
    tops = [node for node, _ in nodes if id(node) not in attached]
    root = next((top for top in tops if top.children and top.label in WRAPPERS), None) or Tree(VIRTUAL_ROOT)
    root.children += [top for top in tops if top is not root]
    reached = set(map(id, root.postorder()))
    for node, line in nodes:
        if node.children and id(node) not in reached:
            raise InputError(f"the phrases at or above this {node.label} form a cycle", Place(place.file, line))
    order_branches(root)
    root.comments, root.place = tuple(" ".join(comment.split()) for comment in comments), place
    return root


def attribute_names(tree: Tree) -> set[str]:
    return {name for node in tree.postorder() if node.attributes for name in node.attributes}
