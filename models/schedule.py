"""The order in which a perceptron meets its examples, and how often."""

import math

import numpy as np

from ..features.strings import Indices, Mask

#: Gold examples are repeated until there is one for so many silver ones, or at most so often.
_SILVER_FOR_ONE_GOLD, _MOST_REPEATS = 4, 4


def _repeats(is_silver: Mask) -> int:
    """How often an epoch has each gold example."""
    silver = int(np.count_nonzero(is_silver))
    return 1 + min(silver // max(1, _SILVER_FOR_ONE_GOLD * (len(is_silver) - silver)), _MOST_REPEATS - 1)


def epoch_order(is_silver: Mask, generator: np.random.Generator) -> Indices:
    """A random order. Where some examples are silver, an epoch ends on the gold ones, so they have the last word."""
    gold, silver = np.flatnonzero(~is_silver), np.flatnonzero(is_silver)
    if not (len(gold) and len(silver)):
        return generator.permutation(len(is_silver))
    mixed = np.concatenate([silver, np.tile(gold, _repeats(is_silver) - 1)])
    return np.concatenate([generator.permutation(mixed), generator.permutation(gold)])


def fewer(usual: int, is_silver: Mask) -> int:
    """Of epochs or folds, much silver needs only half the ``usual`` number."""
    return math.ceil(usual / math.sqrt(_repeats(is_silver)))
