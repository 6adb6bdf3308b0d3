"""Random sentences of awkward words come back from every format, and from phrases."""

import random
from itertools import product

import pytest
from phrases import AWKWARD_WORDS, forms, random_tree

import mvparse
from mvparse import Sentence
from mvparse.treebank.arcs import lift
from support import random_heads, read_text, written

WORDS = [
    *AWKWARD_WORDS,
    "1/2",
    "a_b",
    "1",
    "0",
    "1-2",
    "<a>",
    "&amp;",
    "\\",
    "a\x85b",
    "a\u2028b",
    "a\u3000b",
    "[",
    "]",
]
WORDS += ["a\xa0b", "-U+0020-", "-NONE-", "*", "a\ufeff", "'", '"', "上{shang5}", "[中央", "HED", "#BOS", "-"]
TAGS = ["n", "v", "NN", "$,", "PRP$", "``", "#", "."]
#: The columns that each format holds beside the words.
HELD = {
    "conllu": ("lemma", "xpos", "feats", "head", "deprel", "misc"),
    "conllx": ("lemma", "xpos", "feats", "head", "deprel"),
    "conll09": ("lemma", "xpos", "feats", "head", "deprel"),
    "tgt": ("lemma", "xpos", "feats", "head", "deprel"),
    "pmt": ("xpos", "head", "deprel"),
    "tagged": ("xpos",),
    "tokens": (),
}


def random_sentence(rng):
    size = rng.randint(1, 8)
    heads = random_heads(rng, size)
    return Sentence(
        rng.choices(WORDS, k=size),
        lemma=rng.choices(WORDS, k=size),
        xpos=rng.choices(TAGS, k=size),
        feats=rng.choices(["_", "A=b", "A=b|C=d"], k=size),
        head=heads,
        deprel=[rng.choice(["nsubj", "obl:tmod", "1-компл"]) if head else "root" for head in heads],
        misc=rng.choices(["_", "Gloss=a b"], k=size),
    )


def columns(sentences, names):
    return [[getattr(each, name) for name in ("form", *names)] for each in sentences]


@pytest.mark.parametrize("format", HELD)
def test_sentences_come_back(format):
    rng = random.Random(1)
    for _ in range(300):
        given = [random_sentence(rng) for _ in range(rng.randint(1, 3))]
        text = written(given, format)
        assert columns(read_text(text, format=format), HELD[format]) == columns(given, HELD[format]), text
        if "head" in HELD[format]:
            assert columns(read_text(text), HELD[format]) == columns(given, HELD[format]), text


def test_sentences_come_back_through_any_two_formats():
    rng = random.Random(2)
    given = [random_sentence(rng) for _ in range(40)]
    for first, second in product(HELD, repeat=2):
        back = read_text(written(read_text(written(given, first), format=first), second), format=second)
        shared = set(HELD[first]) & set(HELD[second])
        assert columns(back, shared) == columns(given, shared), (first, second)


@pytest.mark.parametrize("format", ["ptb", "export"])
def test_trees_come_back(format):
    rng = random.Random(3)
    for _ in range(300):
        tree = random_tree(rng, rng.randint(1, 8), WORDS, TAGS, cross=format == "export")
        assert read_text(written(tree, format), format=format) == [tree]


@pytest.mark.parametrize("scheme", ["pmt", "ud", "generic"])
def test_arcs_come_back_from_marked_brackets(scheme):
    rng = random.Random(4)
    for _ in range(150):
        given = random_sentence(rng)
        [tree] = read_text(written(mvparse.convert(given, scheme), "ptb", arc_labels=True), format="ptb")
        back = mvparse.convert(tree, scheme)
        assert (back.form, back.head, back.deprel) == (given.form, lift(given.head), given.deprel)


@pytest.mark.parametrize("scheme", ["syntagrus", "ud-russian"])
def test_words_survive_projection(scheme):
    rng = random.Random(5)
    for _ in range(100):
        given = random_sentence(rng)
        [tree] = read_text(written(mvparse.convert(given, scheme), "ptb"), format="ptb")
        assert forms(tree) == given.form


@pytest.mark.parametrize("scheme", ["ptb-heads", "tiger", "alpino", "pertreebank", "generic-heads"])
def test_words_survive_head_tables(scheme):
    rng = random.Random(6)
    for _ in range(100):
        tree = random_tree(rng, rng.randint(1, 8), WORDS, TAGS, cross=True)
        assert read_text(written(mvparse.convert(tree, scheme)))[0].form == forms(tree)
