from collections import Counter
from importlib.resources import files

import pytest

import mvparse
from mvparse.conversion import load_scheme
from support import crossing_by_definition, read_text, written

SAMPLE = files("mvparse.cli") / "sample"
#: Qiu et al., section 2.1.
TAGS = "a b c d e f g h i j k l m n nr nrf nrg ns nt nx nz o p q r s t u v w x y z"


@pytest.fixture(scope="module")
def train():
    return list(mvparse.read(SAMPLE / "train.pmt"))


@pytest.fixture(scope="module")
def held_out():
    return list(mvparse.read(SAMPLE / "test.pmt"))


def test_there_are_enough_sentences_short_and_long(train, held_out):
    assert len(train) >= 280
    assert len(held_out) >= 40
    lengths = [len(s) for s in train + held_out]
    assert (min(lengths), max(lengths)) == (4, 35)


def test_no_sentence_repeats_the_words_or_the_pattern_of_another(train, held_out):
    both = train + held_out
    assert len({"".join(s.form) for s in both}) == len(both)
    assert len({(*s.tags, *s.deprel, *s.head) for s in both}) == len(both)


def test_training_meets_every_label_and_tag(train, held_out):
    labels = Counter(label for s in train for label in s.deprel)
    assert set(labels) == load_scheme("pmt").hierarchy.labels
    assert min(labels.values()) >= 4
    tags = {tag for s in train for tag in s.tags}
    assert tags == set(TAGS.split())
    assert {tag for s in held_out for tag in s.tags} <= tags


def test_every_tree_is_projective_and_comes_back_from_its_phrases(train, held_out):
    for s in train + held_out:
        assert not crossing_by_definition(s.head)
        text = written([mvparse.convert(s, "pmt")], "ptb", arc_labels=True)
        back = mvparse.convert(read_text(text, format="ptb")[0], "pmt")
        assert (back.form, back.head, back.deprel) == (s.form, s.head, s.deprel)


def test_check_finds_nothing(cli, train, held_out):
    status, out, err = cli("check", SAMPLE / "train.pmt", SAMPLE / "test.pmt")
    assert status == 0
    assert f"sentences: {len(train + held_out)}, invalid: 0, errors: 0, warnings: 0" in out + err
