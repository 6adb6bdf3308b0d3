from collections import defaultdict

import numpy as np
import pytest
from numba import njit

from mvparse.models.perceptron import SCALE, TIME, Learner, freeze, pruned, update_narrow, update_wide
from mvparse.models.weights import narrow_scores, wide_scores


@njit
def update(learner, key, column, step):
    if len(learner.weights.rows):
        update_wide(learner, key, 1, column, step)
    else:
        update_narrow(learner, key, 1, column, step)


@njit
def score(weights, keys):
    scores = np.zeros(max(3, weights.rows.shape[1]), np.int32)
    if len(weights.rows):
        wide_scores(weights, keys.copy(), len(keys), scores)
    else:
        scores[0], scores[1], scores[2] = narrow_scores(weights, keys, len(keys))
    return scores


@pytest.mark.parametrize("classes", [0, 20])
def test_frozen_weights_are_the_mean_over_time_and_runs(classes):
    rng, steps, width = np.random.default_rng(0), 300, classes or 3
    keys = rng.integers(1 << 64, size=12, dtype=np.uint64)
    learners, expected = [Learner.create(1000, classes) for _ in range(2)], defaultdict(lambda: np.zeros(width))
    for run, learner in enumerate(learners):
        current = defaultdict(lambda: np.zeros(width))
        for _ in range(steps):
            key, column, step = rng.integers(2 * run, 8 + 2 * run), rng.integers(width), rng.choice([-1, 1, 1])
            update(learner, keys[key : key + 1], column, step)
            learner.counters[TIME] += 1
            current[key][column] += step
            for each, weights in current.items():
                expected[each] += weights / (steps + 1) / 2
        assert score(learner.weights, keys)[:width].tolist() == sum(current.values()).tolist()
    frozen = freeze(learners, 0)
    for key in range(len(keys)):
        assert score(frozen, keys[key : key + 1])[:width] == pytest.approx(SCALE * expected[key], abs=0.51)
    assert not score(freeze(learners, 1000), keys).any()


@pytest.mark.parametrize("classes", [0, 20])
def test_sums_of_many_extreme_weights_are_exact(classes):
    rng, learner = np.random.default_rng(1), Learner.create(1000, classes)
    keys, values = rng.integers(1 << 64, size=3, dtype=np.uint64), [29_951, -29_953, -1]
    for key, value in enumerate(values):
        update(learner, keys[key : key + 1], key, value)
    for count in (0, 1, 255, 256, 257, 2000):
        assert score(learner.weights, np.tile(keys, count))[:3].tolist() == [count * value for value in values]
        assert score(learner.weights, np.repeat(keys, count))[:3].tolist() == [count * value for value in values]


@pytest.mark.parametrize("classes", [0, 20])
def test_pruning_keeps_the_strongest_features_rounded(classes):
    rng, learner = np.random.default_rng(2), Learner.create(10_000, classes)
    keys, values = rng.integers(1 << 64, size=(60, 1), dtype=np.uint64), rng.permutation(60) * (-1) ** np.arange(60)
    for number, (key, value) in enumerate(zip(keys, values, strict=True)):
        update(learner, key, number % 3, value)
    learner.counters[TIME] = 10**9
    small = pruned(freeze([learner], 0), 4, 5 * SCALE)
    expected = [5 * SCALE * round(value / 5) * (abs(value) >= 56) for value in values.tolist()]
    assert [score(small, key)[number % 3] for number, key in enumerate(keys)] == expected
