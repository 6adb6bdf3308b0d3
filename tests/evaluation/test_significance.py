import json
from itertools import product

import pytest

from mvparse import InputError, write
from mvparse.evaluation import Counts, Scores, bootstrap
from support import sentence, written


def system(right, sizes):
    counts = [Counts(gold_arcs=size, system_arcs=size, heads=heads) for heads, size in zip(right, sizes, strict=True)]
    return Scores(counts, frozenset({"uas"}))


def test_against_every_possible_resample():
    sizes, first, second = [10, 4, 7, 12, 5], [9, 2, 7, 10, 3], [6, 3, 5, 10, 4]

    def difference(draw):
        return 100 * sum(first[i] - second[i] for i in draw) / sum(sizes[i] for i in draw)

    observed, every = difference(range(5)), sorted(map(difference, product(range(5), repeat=5)))
    found = bootstrap(system(first, sizes), system(second, sizes), samples=40_000)["uas"]
    assert found.difference == pytest.approx(observed)
    assert found.p == pytest.approx(sum(abs(d - observed) >= observed - 1e-9 for d in every) / len(every), abs=0.01)
    assert (found.low, found.high) == pytest.approx((every[78], every[-79]), abs=1)


def test_the_test_is_paired_and_two_sided():
    sizes = [20] * 40
    worse = system([i % 19 for i in range(40)], sizes)
    better = system([i % 19 + 1 for i in range(40)], sizes)
    assert bootstrap(better, worse, samples=999)["uas"] == pytest.approx((5, 5, 5, 0.001))
    assert bootstrap(worse, better, samples=999)["uas"] == pytest.approx((-5, -5, -5, 0.001))
    assert bootstrap(worse, worse, samples=999)["uas"] == (0, 0, 0, 1)
    assert bootstrap([better, worse], worse, samples=9)["uas"].difference == pytest.approx(2.5)


def test_other_sentences_cannot_be_paired():
    with pytest.raises(InputError, match="same gold sentences"):
        bootstrap(system([1], [1]), system([1, 1], [1, 1]))


def test_eval_against(cli, tmp_path):
    right = sentence("我/r/2/SBV 看/v/0/HED 书/n/2/VOB 。/w/2/PUN")
    write([right] * 20, tmp_path / "a")
    write([right, right.replace(head=[3, 0, 2, 2])] * 10, tmp_path / "b")
    args = "eval", "-", tmp_path / "a", "--against", tmp_path / "b"
    runs = [cli(*args, "--json", stdin=written([right] * 20)).out for _ in range(2)]
    test = json.loads(runs[0])["against"]["uas"]
    assert runs[0] == runs[1]
    assert (test["score"], test["difference"]) == (87.5, 12.5)
    assert 0 < test["low"] < 12.5 < test["high"] and test["p"] < 0.01
    rows = [line.split()[:4] for line in cli(*args, stdin=written([right] * 20)).out.splitlines()]
    assert ["UAS", "100.00", "87.50", "+12.50"] in rows
    assert cli("eval", "-", "-").status == 2
