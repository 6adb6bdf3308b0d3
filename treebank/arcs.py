"""Dependency trees as lists of heads: ``heads[i - 1]`` is the head of word ``i``, and the root's is 0."""

from collections import deque
from collections.abc import Sequence
from typing import cast

from .messages import InputError, Notes
from .sentence import Sentence


def find_cycle(heads: Sequence[int | None]) -> list[int]:
    """The words of one cycle, or an empty list. Words may lack a head."""
    seen_from = [0] * (len(heads) + 1)
    for start in range(1, len(heads) + 1):
        word: int | None = start
        while word and not seen_from[word]:
            seen_from[word] = start
            word = heads[word - 1]
        if word and seen_from[word] == start:
            cycle = [word]
            while (word := heads[cycle[-1] - 1]) != cycle[0]:
                cycle.append(cast(int, word))
            return cycle
    return []


def check_forest(sentence: Sentence) -> None:
    """Raise ``InputError`` unless the heads that are given could be part of a tree with one root."""
    heads = sentence.head
    for word, head in enumerate(heads, 1):
        if head is not None and not 0 <= head <= len(heads):
            cause = f"word {word} has head {head}, but the sentence has {len(heads)} words"
            raise InputError(cause, sentence.place_of(word))
    if cycle := find_cycle(heads):
        path = " → ".join(map(str, [*cycle, cycle[0]]))
        raise InputError(f"heads form a cycle ({path})", sentence.place_of(cycle[0]))
    if heads.count(0) > 1:
        roots = [word for word, head in enumerate(heads, 1) if head == 0]
        raise InputError(f"several roots (words {', '.join(map(str, roots))})", sentence.place_of(roots[1]))


def tree_heads(sentence: Sentence) -> list[int]:
    """The sentence's heads, once they are known to form one tree. Raises ``InputError`` otherwise."""
    if not sentence.has_arcs:
        raise InputError("the sentence has no heads, and a tree is needed here: parse it first", sentence.place)
    if None in sentence.head:
        word = sentence.head.index(None) + 1
        raise InputError(f"word {word} ({sentence.form[word - 1]}) has no head", sentence.place_of(word))
    check_forest(sentence)
    return cast(list[int], sentence.head)


def dependents(heads: Sequence[int]) -> list[list[int]]:
    """The dependents of each word from left to right, by word number. Item 0 holds the root."""
    children: list[list[int]] = [[] for _ in range(len(heads) + 1)]
    for word, head in enumerate(heads, 1):
        children[head].append(word)
    return children


def top_down(children: Sequence[Sequence[int]]) -> list[int]:
    """The words, each before its dependents."""
    order = list(children[0])
    for word in order:
        order += children[word]
    return order


def is_projective(heads: Sequence[int]) -> bool:
    """Whether an arc-standard parser can build the tree, which takes linear time to try."""
    waiting = [0] * (len(heads) + 1)
    for head in heads:
        waiting[head] += 1
    stack: list[int] = []
    for top in range(1, len(heads) + 1):
        while stack:
            below = stack[-1]
            if heads[below - 1] == top and not waiting[below]:
                waiting[top] -= 1
            elif heads[top - 1] == below and not waiting[top]:
                waiting[below] -= 1
                top = below
            else:
                break
            stack.pop()
        stack.append(top)
    return len(stack) <= 1


def crossing(heads: Sequence[int]) -> list[int]:
    """The words whose arcs are non-projective: they span a word that their head does not dominate."""
    if is_projective(heads):
        return []
    children = dependents(heads)
    reach = _reach(children)
    return [word for word, head in enumerate(heads, 1) if head and word not in reach[head]]


def _reach(children: list[list[int]]) -> list[range]:
    """For each word, the unbroken stretch around it of words that it dominates."""
    order = top_down(children)
    size = [1] * len(children)
    for word in reversed(order):
        size[word] += sum(size[child] for child in children[word])
    entry = [0] * len(children)  # numbers in preorder: a subtree is an interval of them
    for word in [0, *order]:
        number = entry[word] + 1
        for child in children[word]:
            entry[child], number = number, number + size[child]
    reach = [range(0)] * len(children)
    for word in reversed(order):
        inside = range(entry[word], entry[word] + size[word])
        start, stop = word, word + 1
        while entry[start - 1] in inside:
            start = reach[start - 1].start
        while stop < len(children) and entry[stop] in inside:
            stop = reach[stop].stop
        reach[word] = range(start, stop)
    return reach


def lift(heads: Sequence[int]) -> list[int]:
    """A projective tree: each crossing arc moves up to the nearest ancestor from which it crosses nothing."""
    lifted = list(heads)
    if is_projective(heads):
        return lifted
    children = dependents(heads)
    start, stop = list(range(len(children))), list(range(1, len(children) + 1))
    # Bottom-up, a head keeps the subtrees that join up with it, and hands the others to its own head.
    for head in reversed(top_down(children)):
        left = deque(sorted((word for word in children[head] if word < head), reverse=True))
        right = deque(sorted(word for word in children[head] if word > head))
        while left and stop[left[0]] == start[head]:
            start[head], lifted[left[0] - 1] = start[left[0]], head
            left.popleft()
        while right and start[right[0]] == stop[head]:
            stop[head], lifted[right[0] - 1] = stop[right[0]], head
            right.popleft()
        children[heads[head - 1]] += [*left, *right]
    return lifted


def lift_counted(heads: Sequence[int], notes: Notes) -> list[int]:
    """``lift``, for a job that tells its user."""
    lifted = lift(heads)
    if lifted != heads:
        notes.add("crossing arcs lifted", sum(map(int.__ne__, heads, lifted)))
    return lifted
