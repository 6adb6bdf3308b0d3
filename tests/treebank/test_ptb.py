import random

import nltk
import pytest
from phrases import AWKWARD_WORDS, TIGER, forms, random_tree

import mvparse
from mvparse import InputError, Tree
from mvparse.treebank.files import scan
from support import read_text, written

PLAIN = "( (S (NP-SBJ-1 (NN a)) (VP (VB b) (NP (-NONE- *T*-1)))))"


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        "( (S\n    (NP-SBJ-1 (NN a) )\n\n\t(VP (VB b)\n\xa0\xa0(NP (-NONE- *T*-1) ))))",
        "((S\n(NP-SBJ-1 (NN a))\n(VP (VB b)\n(NP (-NONE-\n*T*-1)))))\n",
        f"*x*  Copyright (C)  *x*\n\n{PLAIN}\r\n",
        f"<DOC>\n<DATE>1996 (a)</DATE>\n<S ID=1>\n{PLAIN}\n</S>\n</DOC>\n",
        f"<P><S ID=1> {PLAIN} </S></P>\n",
    ],
)
def test_layouts_give_the_same_tree(text):
    assert [str(tree) for tree in read_text(text)] == [PLAIN]


@pytest.mark.parametrize(
    "text", ["(ROOT (N a))", "(TOP (N a) (. .))", "( (S (N a)) (S (N b)))", "(N a)", "(NP=2 (N a))"]
)
def test_wrappers_are_kept(text):
    assert written(read_text(f"{text} {text}"), "ptb") == f"{text}\n" * 2


def test_labels_have_parts_and_tags_are_whole():
    (tree,) = read_text("(NP-SBJ-TMP-1=2 (-LRB- -LRB-) (CD 1\xa01/2) (-NONE- 0))")
    assert tree.parts == ("NP", ("SBJ", "TMP"), 1, 2)
    assert [(leaf.category, leaf.word) for leaf in tree.words()] == [("-LRB-", "("), ("CD", "1\xa01/2")]


@pytest.mark.parametrize(
    ("broken", "line", "cause"),
    [
        ("(S (N a)", 2, "never closed"),
        ("(S (N a)))", 2, "too many"),
        ("(S (N a)\n  (NP b c))", 3, "'b' has no tag"),
        ("(S (N a)\n  (N))", 3, "no word or no tag"),
        ("(S (N a) ())", 2, "no word or no tag"),
        ("(())", 2, "no words"),
    ],
)
def test_a_broken_tree_is_reported_and_costs_no_other(broken, line, cause):
    text = f"{PLAIN}\n{broken}\n{PLAIN}\n"
    with pytest.raises(InputError, match=cause) as error:
        read_text(text)
    assert error.value.place.line == line
    assert len(read_text(text, skip_invalid=True)) == 2


@pytest.mark.parametrize("style", [{}, {"head_marks": True}, {"arc_labels": True}])
def test_awkward_words_and_labels_survive(style):
    rng = random.Random(1)
    labels = ["N", "!", "@", "X!", "A@B", "@NP", "V@", "a b", "-U+0021-"]
    for _ in range(300):
        tree = random_tree(rng, rng.randint(1, 4), AWKWARD_WORDS, labels, labels)
        for node in tree.postorder():
            if style and node.children:
                rng.choice(node.children).is_head = True
            if "arc_labels" in style:
                node.edge = rng.choice([None, "obl:a", "!", "a@b", "(x)"])
        text = written([tree], "ptb", **style)
        assert read_text(text, format="ptb") == [tree], text
        assert len(nltk.Tree.fromstring(text).leaves()) == len(tree.words())


def test_a_tag_set_with_marks_in_it_is_read_as_it_is():
    trees = read_text("(S (N@x a))\n(S (N a) (P! b))\n(S (N@x a) (V b))\n")
    assert [[leaf.label for leaf in tree.words()] for tree in trees] == [["N@x"], ["N", "P!"], ["N@x", "V"]]


def test_crossing_branches_keep_the_order_of_the_words(cli):
    result = cli("convert", "--to", "ptb", stdin=TIGER)
    assert result.out == (
        "(VROOT (S (PROAV Darüber) (VMFIN muss) ($, ,) (VP (VP (VVPP nachgedacht)) (VAINF werden))) ($. .))\n"
    )
    assert "raised to keep the order of the words: 1\n" in result.err
    assert all(result.err.count(lost) == 1 for lost in ("lemma", "feats", "edge labels", "secondary", "comments"))


def test_raising_loses_no_node_and_leaves_its_argument():
    for seed in range(300):
        tree, same = (random_tree(random.Random(seed), 8, "abcdefghijk", cross=True) for _ in range(2))
        (back,) = read_text(written([tree], "ptb"))
        assert forms(back) == forms(tree)
        assert len(back.postorder()) == len(tree.postorder())
        assert tree == same


def test_depth_is_no_limit_below_the_stated_one():
    tree = Tree("N", [], "a")
    for _ in range(5000):
        tree = Tree("NP", [tree])
    assert read_text(written([tree], "ptb")) == [tree]
    with pytest.raises(InputError, match="deeper than the limit"):
        read_text("(A " * 100_002 + "(N a)" + ")" * 100_002)


def test_masc_is_read_as_nltk_reads_it_but_for_its_one_malformed_node(data):
    folder = data / "en-masc" / "test"
    assert [str(item.place) for item in scan([folder]) if isinstance(item, InputError)] == [f"{folder}/lw1.mrg:403"]
    for path in sorted(folder.iterdir())[:8]:
        theirs = nltk.Tree.fromstring(f"(ALL {path.read_text(encoding='utf-8')})")
        assert [nltk.Tree.fromstring(str(tree)) for tree in mvparse.read(path)] == list(theirs)
