"""Alpino XML, as in the Alpino and Lassy treebanks. The node ``top`` becomes the root VROOT.

A node with only an index repeats another, and becomes a secondary edge of that one.
"""

from ..messages import InputError
from ..source import Source
from ..tree import Tree
from . import Format, View, _graph, _xml


def _leaf(element: _xml.Element, source: Source) -> Tree:
    word, begin = _xml.required(element, "word", source), _xml.required(element, "begin", source)
    if not (begin.isdecimal() and len(begin) < 10):
        raise InputError(f"begin={begin!r} is not a word number", source.place(element.line))
    tag = element.get("pt") or element.get("pos") or _xml.required(element, "pt", source)
    feats = element.get("postag", "").partition("(")[2].rstrip(")").replace(",", "|")
    return _graph.leaf(tag, word, int(begin) + 1, element.get("lemma") or element.get("root"), feats)


def _parse(document: _xml.Element, source: Source) -> Tree:
    elements = _xml.below(document, "node")
    nodes: dict[object, Tree] = {}
    indexed: dict[str, Tree] = {}
    positions: set[int | None] = set()
    for element in reversed(elements):  # children first
        if "word" in element.attrib:
            node = _leaf(element, source)
            if node.position in positions or element.find("node") is not None:
                cause = "has nodes below it" if node.position not in positions else "begins where another word does"
                raise InputError(f"the word {node.word!r} {cause}", source.place(element.line))
            positions.add(node.position)
        elif children := [nodes[child] for child in element if child in nodes]:
            category = _xml.required(element, "cat", source)
            node = Tree(_graph.VIRTUAL_ROOT if category == "top" else category, children)
        else:
            continue
        node.edge = None if element.get("rel") == "top" else _graph.value(element.get("rel"))
        nodes[element] = node
        if index := element.get("index"):
            indexed[index] = node
    _link_repeats(elements, nodes, indexed, source)
    text = document.find("sentence")
    name = document.get("id") or (text.get("sentid") if text is not None else None)
    comments = [f"# sent_id = {name}"] if name else []
    comments += [f"# comment = {comment.text}" for comment in document.iter("comment") if comment.text]
    lines = [(nodes[element], element.line) for element in elements if element in nodes]
    return _graph.rooted(lines, comments, source.place(document.line))


def _link_repeats(
    elements: list[_xml.Element], nodes: dict[object, Tree], indexed: dict[str, Tree], source: Source
) -> None:
    """A phrase of nothing but repeats has no node, so their edges go to the phrase above it."""
    if len(nodes) == len(elements):
        return
    indices = {element.get("index") for element in elements if len(element)}
    above: dict[object, Tree] = {}
    for element in elements:
        if element not in nodes and element.find("node") is None:
            index = element.get("index")
            if index is None or (index not in indexed and index not in indices):
                cause = f"no word or phrase has the index {index}" if index else "the node has no word and no index"
                raise InputError(cause, source.place(element.line))
            if index in indexed and element in above:
                _graph.add_secondary(indexed[index], element.get("rel", _graph.NOTHING), above[element])
        elif parent := nodes.get(element) or above.get(element):
            above.update(dict.fromkeys(element, parent))


FORMAT = Format(
    View.PHRASES,
    lambda source: _xml.each_element(source, "alpino_ds", _parse),
    None,
    lambda head: _xml.root_name(head) is not None and "<alpino_ds" in head,
    rank=10,
)
