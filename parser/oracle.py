"""The gold actions for a projective tree.

They are arc-standard (Nivre 2004), in the order of Qiu et al. (2014), section 3.1, if it is given.
"""

from collections.abc import Callable, Sequence

from ..treebank.arcs import dependents
from .transitions import LEFT, RIGHT, SHIFT

#: Puts a head's modifiers, given from left to right, in the order in which they attach.
Order = Callable[[int, list[int]], list[int]]


def left_first(head: int, modifiers: list[int]) -> list[int]:
    return [word for word in reversed(modifiers) if word < head] + [word for word in modifiers if word > head]


def gold_actions(heads: Sequence[int], order: Order = left_first) -> list[int]:
    """The 2n + 1 actions that build the tree, the last two of which attach it to the root."""
    waiting = [order(head, words)[::-1] if len(words) > 1 else words for head, words in enumerate(dependents(heads))]
    actions: list[int] = []
    stack: list[int] = []
    for top in range(1, len(heads) + 1):
        actions.append(SHIFT)
        while stack:
            below = stack[-1]
            if waiting[top][-1:] == [below]:
                actions.append(LEFT)
            elif not waiting[top] and waiting[below][-1:] == [top]:
                actions.append(RIGHT)
                top = below
            else:
                break
            waiting[top].pop()
            stack.pop()
        stack.append(top)
    return [*actions, SHIFT, LEFT]
