import io
import os
import pickle
import subprocess
import sys
import tomllib

import pytest

import mvparse
from mvparse import InputError
from mvparse.conversion import load_scheme
from mvparse.conversion.learning import learn, pair_up, quoted
from mvparse.treebank import Notes
from mvparse.treebank.files import scan
from support import read_text, sentence, written

TREES = """\
( (S (NP-SBJ-1 (DT The) (NN dog)) (VP (VBD was) (VP (VBN fed) (NP (-NONE- *-1)))) (. .)) )
( (S (NP-SBJ=2 (NNS Cats)) (VP (VBD slept)) (. .)) )
"""
BARE = """\
( (S (NP-SBJ (DT The) (NN dog)) (VP (VBD was) (VP (VBN fed))) (. .)))
( (S (NP-SBJ (NNS Cats)) (VP (VBD slept)) (. .)))
"""
ARCS = [
    sentence("The/DT/2/det dog/NN/4/nsubjpass was/VBD/4/auxpass fed/VBN/0/root ././4/punct"),
    sentence("Cats/NNS/2/nsubj slept/VBD/0/root ././2/punct"),
]
GERMAN = """\
#BOS 1
Den\tART\tAcc\tNK\t500
Zugang\tNN\t--\tNK\t500
hatte\tVAFIN\t--\tHD\t502
sie\tPPER\t--\tSB\t502
abgesperrt\tVVPP\t--\tHD\t501
.\t$.\t--\t--\t0
#500\tNP\t--\tOA\t501
#501\tVP\t--\tOC\t502
#502\tS\t--\t--\t0
#EOS 1
"""


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.ptb").write_text(TREES)
    (tmp_path / "a.conllu").write_text(written(ARCS))
    return tmp_path


def learn_rules(cli, *args, **options):
    return cli("learn", "--method", "rules", "-o", "s.toml", *args, **options)


def test_given_dependencies_convert_to_the_treebanks_own_trees(cli, files):
    assert learn_rules(cli, "a.ptb", "--dependencies", "a.conllu").status == 0
    assert cli("convert", "a.conllu", "--scheme", "s.toml", "--to", "ptb").out == BARE
    back = cli("convert", "a.ptb", "--scheme", "s.toml", "--to", "conllu")
    assert back.status == 1
    assert "no head table" in back.err


def test_trees_alone_go_both_ways_with_the_head_table_in_the_file(cli, files):
    (files / "heads.toml").write_bytes(load_scheme("ptb-heads").source)
    assert learn_rules(cli, "--scheme", "heads.toml", stdin=TREES).status == 0
    (files / "heads.toml").unlink()
    arcs = cli("convert", "a.ptb", "--scheme", "s.toml", "--to", "conllu").out
    assert arcs == cli("convert", "a.ptb", "--scheme", "ptb-heads", "--to", "conllu").out
    assert cli("convert", "--scheme", "s.toml", "--to", "ptb", stdin=arcs).out == BARE


def test_a_learned_scheme_lends_its_head_table(cli, files):
    learn_rules(cli, "a.ptb")
    first = (files / "s.toml").read_bytes()
    assert learn_rules(cli, "a.ptb", "--scheme", "s.toml").status == 0
    assert (files / "s.toml").read_bytes() == first


def test_crossing_branches_give_crossing_arcs_and_come_back():
    [tree] = read_text(GERMAN)
    scheme = pickle.loads(pickle.dumps(learn(pair_up([tree], Notes()), "rules")))
    arcs = mvparse.convert(tree, scheme)
    assert arcs.head[:5] == [2, 5, 0, 3, 3]
    assert written([mvparse.convert(arcs, scheme)], "export") == written([tree], "export")


@pytest.mark.parametrize(
    "text", ["(A (a x) (b y))", "(TOP (A (a x) (b y)))", "(ROOT (A (a x)) (B (b y)))", "( (a x) (B (b y)))"]
)
def test_the_wrapper_comes_back(text):
    arcs = sentence("x/a/0/root y/b/1/r")
    assert str(mvparse.convert(arcs, learn(pair_up(read_text(text), Notes(), [arcs]), "rules"))) == text


def test_quotes_and_brackets_align_however_they_are_spelt():
    trees = read_text("(A (q ``) (b -LSB-) (n 1\\/2))\n(A (-NONE- *))")
    [pair] = pair_up(trees, notes := Notes(), [sentence('"/_/3/r [/_/3/r 1/2/_/0/root')]).pairs
    assert pair.sentence.tags == ["q", "b", "n"]
    assert notes.counts == {"trees without words left out": 1}


@pytest.mark.parametrize(
    ("arcs", "message"),
    [
        (written(ARCS).replace("slept", "sleep"), "word 2 is 'slept' here, but 'sleep' in a.conllu:"),
        (written([ARCS[0], sentence("Cats/NNS/0/root")]), "a.ptb:2: the pair does not align: word 2"),
        (written(ARCS[:1]), "a.ptb:2: the dependencies end before this tree"),
        (written(ARCS * 2), "the trees end before this sentence"),
        (written([ARCS[0], sentence("Cats/NNS/2/r slept/VBD/1/r ././0/r")]), "heads form a cycle"),
        (TREES, "a.conllu:1: --dependencies needs dependencies"),
    ],
)
def test_pairs_that_do_not_align_are_refused_and_the_old_file_stays(cli, files, arcs, message):
    (files / "a.conllu").write_text(arcs)
    (files / "s.toml").write_text("old")
    result = learn_rules(cli, "a.ptb", "--dependencies", "a.conllu")
    assert result.status == 1
    assert message in result.err
    assert (files / "s.toml").read_text() == "old"


def test_a_skipped_tree_does_not_shift_the_pairs_after_it():
    trees = scan([io.StringIO(TREES.replace("(NN dog)", "dog"))])
    [pair] = pair_up(trees, notes := Notes(skip_invalid=True), ARCS).pairs
    assert pair.sentence == ARCS[1]
    assert notes.counts == {"invalid sentences skipped": 1}


@pytest.mark.parametrize(
    ("args", "status", "message"),
    [
        (["a.conllu"], 1, "a.conllu:1: phrase trees are needed"),
        ([], 1, "no trees to learn from"),
        (["a.ptb", "--scheme", "pmt"], 1, "a.ptb:1: the scheme pmt"),
        (["--dependencies", "-"], 2, "both be standard input"),
        (["a.ptb", "--method", "perceptron", "--summarise", "equal"], 2, "needs --method rules"),
        (["a.ptb", "-o", "a.ptb"], 1, "a.ptb is an input"),
        (["a.ptb", "-o", "missing/s.toml"], 1, "missing/s.toml"),
    ],
)
def test_wrong_input(cli, files, args, status, message):
    result = learn_rules(cli, *args)
    assert result.status == status
    assert message in result.err
    assert (files / "a.ptb").read_text() == TREES


def test_a_learned_scheme_is_no_head_table(files):
    source = learn(pair_up(read_text(TREES), Notes()), "rules").source.decode()
    (files / "s.toml").write_text(source.partition("source = ")[0] + "source = " + quoted(source))
    with pytest.raises(InputError, match="must be a head table"):
        load_scheme("s.toml")


def test_any_text_can_be_quoted():
    text = "".join(map(chr, range(300))) + "\u2028😀"
    assert tomllib.loads(f"a = {quoted(text)}") == {"a": text}


def test_the_same_input_gives_the_same_bytes(data, tmp_path):
    (tmp_path / "a.ptb").write_text("".join((data / "en-craft" / "dev.ptb").read_text().splitlines(True)[:150]))
    for seed in "12":
        command = [sys.executable, "-m", "mvparse", "learn", "a.ptb", "--method", "rules", "--summarise", "subset"]
        subprocess.run([*command, "-o", seed], cwd=tmp_path, env=os.environ | {"PYTHONHASHSEED": seed}, check=True)
    assert (tmp_path / "1").read_bytes() == (tmp_path / "2").read_bytes()
