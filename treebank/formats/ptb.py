"""Penn-style brackets. They are read on one line or many, and written one tree a line.

A head child is marked ``VP!``, and an arc or edge label is written ``NP@SBV``.
"""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from ..branches import uncrossed
from ..messages import InputError, Notes, Place
from ..source import Source
from ..tree import Tree
from . import Format, Style, View
from . import _common as common

HEAD_MARK, EDGE_MARK = "!", "@"
MAX_DEPTH = 100_000
#: A whole leaf, an opening bracket with its label, a closing bracket, or text that belongs to no leaf.
_TOKEN = re.compile(r"\(\s*([^\s()]+)\s+([^\s()]+)\s*\)|(\()\s*([^\s()]*)|(\))|([^\s()]+)")
_MARKUP = re.compile(r"\s*(?:<.*>\s*$|\*x\*|#|%%|;;)")  # SGML and comment lines between trees


@lru_cache(maxsize=1 << 16)
def escape(text: str) -> str:
    return common.escape_spaces(text).replace("(", "-LRB-").replace(")", "-RRB-")


def restore(word: str) -> str:
    return common.restore_spaces(word.replace("-LRB-", "(").replace("-RRB-", ")")) if "-" in word else word


def parse(text: str, place: Place | None = None) -> list[Tree]:
    """The trees in a text whose brackets balance."""
    top = Tree("")
    node, parents = top, []
    for tag, word, opening, label, closing, stray in _TOKEN.findall(text):
        if word:
            node.children.append(Tree(tag, [], restore(word)))
        elif opening:
            parents.append(node)
            node.children.append(node := Tree(label))
        elif closing:
            if not parents:
                raise InputError("unbalanced brackets: one ) too many", place)
            if not node.children and node.label:
                raise InputError(f"({node.label}) has no word or no tag", place)
            node = parents.pop()
        else:
            raise InputError(f"the word {stray!r} has no tag of its own; a word is written (TAG word)", place)
        if len(parents) > MAX_DEPTH:
            raise InputError(f"brackets are nested deeper than the limit of {MAX_DEPTH:,}", place)
    if parents:
        raise InputError(f"unbalanced brackets: {len(parents)} ( never closed", place)
    for tree in top.children:
        tree.place = place
        if HEAD_MARK in text or EDGE_MARK in text:
            _read_marks(tree)
    return top.children


def _read_marks(tree: Tree) -> None:
    """Some tag sets have ``!`` and ``@``, so they are marks only where every phrase has exactly one head."""

    def is_marked(node: Tree) -> bool:
        return len(node.label) > 1 and node.label.endswith(HEAD_MARK)

    nodes = tree.postorder()
    if all(sum(map(is_marked, node.children)) == 1 for node in nodes if len(node.children) > 1):
        for node in nodes:
            if node is not tree and is_marked(node):
                node.label, node.is_head = node.label[:-1], True
            at = node.label.rfind(EDGE_MARK, 1, -1)
            if at > 0:
                node.label, node.edge = node.label[:at], restore(node.label[at + 1 :])


def tree_texts(source: Source) -> Iterator[tuple[int, str]]:
    """The text of each tree, with its first line.

    In a file that indents its trees or gives each one line, a bracket in the first column starts a tree. An
    unclosed tree ends there, so that it does not swallow the rest of the file.
    """
    indented = not _has_flush_trees(source.head)
    lines: list[str] = []
    start = depth = size = 0
    for number, line in source.lines():
        if lines and ((indented and line.startswith("(")) or size > 20 * common.MAX_WORDS):
            yield start, "\n".join(lines)
            lines = []
        if not lines:
            if not line.strip() or _MARKUP.match(line):
                continue
            start, depth, size = number, 0, 0
        lines.append(line)
        size += 1
        depth += line.count("(") - line.count(")")
        if depth <= 0:
            yield start, "\n".join(lines)
            lines = []
    if lines:
        yield start, "\n".join(lines)


def _has_flush_trees(head: str) -> bool:
    """Whether trees go on in the first column of their later lines, and are closed there."""
    depth, flush = 0, False
    for line in head.split("\n"):
        flush |= depth > 0 and line.startswith("(")
        depth += line.count("(") - line.count(")")
        if flush and depth == 0:
            return True
    return False


def _read(source: Source) -> Iterator[Tree | InputError]:
    for line, text in tree_texts(source):
        place = source.place(line)
        try:
            for tree in parse(text, place):
                yield tree if tree.is_leaf or tree.leaves() else InputError("the tree has no words", place)
        except InputError as error:
            yield error


def bracket(tree: Tree, style: Style = Style()) -> str:  # noqa: B008
    """The tree on one line, in the order of its branches."""
    parts: list[str] = []
    stack: list[Tree | None] = [tree]
    while stack:
        node = stack.pop()
        if node is None:
            parts.append(")")
            continue
        label = escape(node.label)
        if style.arc_labels and node.edge:
            label += EDGE_MARK + escape(node.edge)
        if node.is_head and (style.head_marks or style.arc_labels):
            label += HEAD_MARK
        if node.word is not None:
            parts.append(f" ({label} {escape(node.word)})")
        else:
            parts.append(f" ({label}")
            stack.append(None)
            stack += node.children[::-1]
    return "".join(parts)[1:]


def _write(trees: Iterable[Tree], notes: Notes, style: Style) -> Iterator[str]:
    for tree in trees:
        tree, raised = uncrossed(tree)
        notes.add("displaced parts raised, because ptb cannot hold crossing branches", raised)
        yield bracket(tree, style) + "\n"


def _recognises(head: str) -> bool:
    text = "\n".join(line for line in head.split("\n") if not _MARKUP.match(line)).lstrip()
    return bool(re.match(r"\(\s*[^\s()/_#]*\s*\(|\([^\s()/_#]+\s+[^\s()]+\)", text))


FORMAT = Format(View.PHRASES, _read, _write, _recognises, rank=50)
