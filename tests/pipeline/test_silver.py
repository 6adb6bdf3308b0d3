"""Training on a model's trees beside the gold ones."""

import numpy as np
import pytest

import mvparse
from mvparse import InputError, Sentence
from mvparse.models.schedule import epoch_order, fewer
from support import written
from toy_language import text_of, treebank

SILVER, UNSEEN = treebank(3, 150), treebank(2, 40)


def test_an_epoch_has_every_example_and_ends_on_the_gold_ones():
    is_silver = np.arange(1000) % 10 > 0
    order = epoch_order(is_silver, np.random.default_rng(0))
    assert sorted(order[-100:]) == list(range(0, 1000, 10))
    assert np.bincount(order).tolist() == np.where(is_silver, 1, 3).tolist()


def test_only_much_silver_shortens_training():
    assert [fewer(10, np.arange(100 + silver) >= 100) for silver in (0, 300, 500, 1200, 10_000)] == [10, 10, 8, 5, 5]


def test_every_stage_gains_from_silver_trees(cli, tmp_path):
    gold = list({tuple(sentence.upos): sentence for sentence in treebank(1, 100)}.values())  # one of each kind
    for name, trees in (("gold", gold), ("silver", SILVER)):
        (tmp_path / name).write_text(written(trees))
    arguments = "--raw", "--epochs", 2, "--silver", tmp_path / "silver", "-o", tmp_path / "model"
    assert cli("train", tmp_path / "gold", *arguments).status == 0
    alone, both = (
        mvparse.evaluate(UNSEEN, parser.parse_text(text_of(UNSEEN)))
        for parser in (mvparse.train(gold, raw=True, epochs=2), mvparse.load(tmp_path / "model"))
    )
    for name in ("words_f1", "upos", "ufeats", "lemmas", "las"):
        assert getattr(both, name) > max(getattr(alone, name), 95), name


def test_the_gold_lemma_wins_however_often_the_silver_trees_disagree():
    wrong = [s.replace(lemma=["wrong" if lemma == "le" else lemma for lemma in s.lemma]) for s in SILVER]
    parser = mvparse.train(treebank(1, 30), raw=True, epochs=1, silver=wrong)
    assert parser.parse(["Le", "kikipo", "tatamet", "le", "rarako", "."]).lemma[::3] == ["le", "le"]


def test_columns_that_the_silver_trees_lack_are_not_lost():
    bare = [Sentence(s.form, upos=s.upos, head=s.head, deprel=s.deprel) for s in SILVER]
    parser = mvparse.train(treebank(1, 60), raw=True, epochs=1, silver=bare)
    scores = mvparse.evaluate(UNSEEN, parser.parse_all(s.form for s in UNSEEN))
    assert min(scores.xpos, scores.ufeats, scores.lemmas) > 90


def test_trees_with_other_labels_are_counted_or_refused(caplog):
    odd = [s.replace(deprel=["SBV" if label == "nsubj" else label for label in s.deprel]) for s in SILVER]
    mvparse.train(treebank(1, 30), epochs=1, silver=odd[:3] + SILVER[3:])
    assert "that the gold trees lack: 3" in caplog.text
    with pytest.raises(InputError, match="gold trees lack, such as 'SBV'"):
        mvparse.train(treebank(1, 30), silver=odd)
