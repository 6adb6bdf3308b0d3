import json
import random

import pytest

import mvparse
from mvparse import Sentence
from mvparse.conversion import load_scheme
from mvparse.conversion.catalogue import SHIPPED
from mvparse.conversion.check import findings
from support import crossing_by_definition, sentence, written

GOOD = sentence("我/r/2/SBV 走/v/0/HED 。/w/2/PUN")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("我/r/2/SBV 走/v/0/HED 。/w/2/PUN", []),
        ("我/r/2/SBV 走/v/1/VOB", [("error", "cycle", 1)]),
        ("我/r/1/SBV 走/v/0/HED", [("error", "cycle", 1)]),
        ("我/r/9/SBV 走/v/0/HED", [("error", "head-range", 1)]),
        ("走/v/0/HED 。/w/-1/WP", [("error", "no-head", 2)]),
        ("来/v/0/HED 走/v/0/HED", [("error", "several-roots", 2)]),
        ("来/v/0/HED 走/v/1/HED", [("error", "several-roots", 2), ("warning", "default-category", 2)]),
        ("走/v/0/VOB", [("error", "root-label", 1)]),
        ("好/a/3/ATT 看/v/0/HED 书/n/2/VOB", [("error", "crossing", 1)]),
        ("我/r/2/XYZ 走/v/0/HED", [("error", "unknown-label", 1)]),
        ("书/n/2/VOB 看/v/0/HED 我/r/2/SBV", [("error", "wrong-side", 1), ("error", "wrong-side", 3)]),
        ("我/r/9/SBV 看/v/0/HED 书/n/2/ATT", [("error", "head-range", 1), ("error", "wrong-side", 3)]),
        ("走/v/0/HED 。/w/1/PUS", [("warning", "no-clause", 2)]),
        ("看/v/0/HED 书/n/1/VOB 。/w/2/PUN", [("warning", "punctuation", 3)]),
        ("看/v/0/HED 书/n/1/VOB ……/w/2/PUN", []),
        ("很/d/2/ADV 好/odd/0/HED", [("warning", "default-category", 1)]),
    ],
)
def test_each_kind_of_finding(text, expected):
    assert [finding[:3] for finding in findings(sentence(text), load_scheme("pmt"))] == expected


@pytest.mark.parametrize("name", SHIPPED)
def test_every_scheme_tells_trees_from_other_graphs(name):
    rng, scheme = random.Random(4), load_scheme(name)
    for _ in range(200):
        size = rng.randint(1, 4)
        heads = rng.choices([None, -1, *range(size + 2), 0, 1], k=size)
        reached = {0}
        for _ in heads:
            reached |= {word for word, head in enumerate(heads, 1) if head in reached}
        is_tree = len(reached) == size + 1 and heads.count(0) == 1
        s = Sentence(["a"] * size, upos=["NOUN"] * size, head=heads, deprel=["nmod"] * size)
        kinds = {finding.kind for finding in findings(s, scheme)}
        assert kinds.isdisjoint({"no-head", "head-range", "cycle", "several-roots"}) == is_tree


def test_the_command_names_lines_and_goes_on_past_what_it_cannot_read(cli, tmp_path):
    path, binary = tmp_path / "a.conllu", tmp_path / "model"
    wrong = written([sentence("看/v/0/HED 我/r/1/SBV")])
    path.write_text(written([GOOD]) + "1\t走\t_\n\n" + wrong, "utf-8")
    binary.write_bytes(b"\0\1\2\3\xff")
    result = cli("check", binary, path)
    assert result.status == 1
    assert [line.partition(": error: ")[0] for line in result.out.splitlines()] == [
        f"{binary}:1",
        f"{path}:5",
        f"{path}:8",
    ]
    report = json.loads(cli("check", path, "--json").out)
    assert [report[key] for key in ("sentences", "invalid", "errors", "warnings")] == [3, 2, 2, 0]
    message = "word 2 (我): SBV is on the wrong side: it cannot stand right of its head, word 1"
    expected = {"file": str(path), "line": 8, "severity": "error", "kind": "wrong-side", "word": 2, "message": message}
    assert report["findings"][1] == expected


def test_warnings_alone_pass(cli):
    result = cli("check", "-", stdin=written([sentence("走/v/0/HED 。/w/1/PUS")], "pmt"))
    assert result.status == 0
    assert result.out.startswith("<stdin>:1: warning: word 2 (。): PUS")


def test_the_errors_of_a_ud_treebank_are_its_crossing_arcs(cli, data):
    path = data / "ru-taiga" / "dev.conllu"
    expected = [s.lines[word - 1] for s in mvparse.read(path) for word in crossing_by_definition(s.head)]
    report = json.loads(cli("check", path, "--json").out)
    assert [(each["kind"], each["line"]) for each in report["findings"]] == [("crossing", line) for line in expected]


def test_a_derivation_is_checked_by_its_arcs(cli):
    assert cli("check", stdin="(IP@HED (r@SBV 我) (v! 走))").status == 0
    assert "wrong-side" in cli("check", stdin="(IP@HED (r@VOB 我) (v! 走))").out
    assert "conversion" in cli("check", "--scheme", "pmt", stdin="(IP (r 我) (v 走) (w 。))").out
