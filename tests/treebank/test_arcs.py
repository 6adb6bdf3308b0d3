import random

import pytest

from mvparse import InputError, Sentence
from mvparse.treebank.arcs import crossing, is_projective, lift, tree_heads
from support import crossing_by_definition, dominates, random_heads


def test_crossing_and_lifting_agree_with_the_definition():
    rng = random.Random(1)
    for _ in range(2000):
        heads = random_heads(rng, rng.randint(1, 9))
        expected = crossing_by_definition(heads)
        assert crossing(heads) == expected
        assert is_projective(heads) == (not expected)
        lifted = lift(heads)
        assert not crossing_by_definition(lifted)
        assert lifted.count(0) == 1
        assert all(dominates(heads, new, old) for old, new in zip(heads, lifted, strict=True))
        assert expected or lifted == heads


def test_only_the_crossing_arc_is_lifted():
    assert lift([2, 0, 2, 1]) == [2, 0, 2, 2]


@pytest.mark.parametrize(
    ("heads", "cause"),
    [
        ([0, 3, 2], r"cycle \(2 → 3 → 2\)"),
        ([0, 0, 1], r"several roots \(words 1, 2\)"),
        ([0, 4, 1], "word 2 has head 4"),
        ([0, None, 1], r"word 2 \(b\) has no head"),
    ],
)
def test_what_is_no_tree_is_named(heads, cause):
    with pytest.raises(InputError, match=cause):
        tree_heads(Sentence(["a", "b", "c"], head=heads))
