import json
import subprocess
import sys

import pytest

from mvparse.cli.commands.demo import SAMPLE
from support import read_text, without_generated_ids, written


def test_train_parse_and_eval(cli, tmp_path):
    model, out = tmp_path / "m", tmp_path / "out.conllu"
    trained = cli("train", SAMPLE / "train.pmt", "--dev", SAMPLE / "test.pmt", "-o", model, "--epochs", 3)
    assert (trained.status, trained.out) == (0, "")
    assert "scheme: pmt" in trained.err
    assert cli("parse", model, "-o", out, SAMPLE / "test.pmt").status == 0
    las = json.loads(cli("eval", SAMPLE / "test.pmt", out, "--json").out)["las"]
    assert f"with dev LAS {las:.2f}" in trained.err


def test_text_with_only_xpos_gets_phrases_by_the_treebank_s_upos(cli, data, tmp_path):
    assert cli("train", data / "zh-gsd/dev.conllu", "-o", tmp_path / "m", "--epochs", 3).status == 0
    parsed = cli("parse", tmp_path / "m", "--to", "ptb", stdin="我_PRP 喜歡_VV 書_NN\n大_JJ 城_SFN\n")
    assert parsed.out == "(IP (PRP 我) (VP (VV 喜歡) (NN 書)))\n(NP (JJ 大) (SFN 城))\n"


def test_only_heads_and_labels_change(cli, model_file, data):
    def rest(text):
        return [line.split("\t")[:6] + line.split("\t")[8:] for line in text.split("\n")]

    path = data / "en-gum/dev.conllu"
    result = cli("parse", model_file, path)
    assert rest(result.out) == rest(path.read_text("utf-8"))
    assert "most tags are unknown to this model" in result.err


@pytest.mark.parametrize("format", ["conllx", "conll09", "pmt", "tagged"])
def test_every_input_format_gives_the_same_parse(cli, model_file, parser, sample, format):
    parsed = cli("parse", model_file, stdin=written(sample[1], format)).out
    assert without_generated_ids(parsed) == written(parser.parse_all(sample[1]))


def test_nbest_gives_distinct_trees(cli, model_file):
    trees = read_text(cli("parse", model_file, "--nbest", 5, stdin="我/r 喜欢/v 书/n").out)
    assert [tree.comment("rank") for tree in trees] == list("12345")
    assert len({(*tree.head, *tree.deprel) for tree in trees}) == 5


def test_untagged_text_is_refused_or_skipped(cli, model_file):
    refused = cli("parse", model_file, stdin="我 走\n")
    assert (refused.status, refused.out) == (1, "")
    assert refused.err.startswith("<stdin>:1: the words have no tags")
    skipped = cli("parse", model_file, "--skip-invalid", "--to", "tokens", stdin="我/r 走/v\n你 来\n他/r 去/v\n")
    assert (skipped.status, skipped.out) == (0, "我 走\n他 去\n")
    assert "invalid sentences skipped: 1" in skipped.err


def test_mixed_up_files_are_named_and_unharmed(cli, model_file, tmp_path):
    (empty := tmp_path / "empty").touch()
    before = model_file.read_bytes()
    for command, message in [
        (["parse", SAMPLE / "test.pmt", model_file], "test.pmt: this is not an mvparse model"),
        (["parse", model_file, model_file], "Is it a model"),
        (["parse", model_file, empty, "-o", model_file], "also an input"),
        (["train", empty, "-o", tmp_path / "m"], "empty: there are no sentences"),
        (["train", empty, "-o", empty], "also an input"),
        (["train", SAMPLE / "test.pmt", "-o", tmp_path / "no" / "m"], "folder does not exist"),
    ]:
        result = cli(*command)
        assert (result.status, message in result.err) == (1, True), result.err
    assert model_file.read_bytes() == before


def test_a_long_sentence_is_one_tree(cli, model_file, sample):
    text = written(sample[0] * 2, "tagged").replace("\n", " ")
    [tree] = read_text(cli("parse", model_file, "--to", "ptb", "--confidence", stdin=text).out)
    assert len(tree.words()) == 2 * sum(map(len, sample[0])) > 5000


def test_the_demo_prints_both_views_and_scores(cli):
    out = cli("demo").out
    assert all(part in out for part in ("\tnsubj\t", "(NP-SBJ ", "\tHED\t", "(IP! ", "LAS ", "model-labelled"))


@pytest.mark.parametrize("command", ["--help", "eval {0} {0}", "check {0}", "convert {0} --to ptb"])
def test_light_commands_do_not_import_numba(command):
    arguments = [part.format(SAMPLE / "test.pmt") for part in command.split()]
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "mvparse", *arguments], capture_output=True, check=True
    )
    assert b"mvparse.cli" in run.stderr
    assert b"numba" not in run.stderr


def test_scoring_against_other_labels_is_pointed_out(cli, sample):
    renamed = written(s.replace(deprel=[label.lower() for label in s.deprel]) for s in sample[1])
    assert "no label in common" in cli("eval", SAMPLE / "test.pmt", "-", stdin=renamed).err
