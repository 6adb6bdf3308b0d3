"""The supertag schemes on any input, on real treebanks, and from the command line."""

import random
from dataclasses import replace
from itertools import islice

import pytest

import mvparse
from mvparse import InputError, Sentence, Tree
from mvparse.conversion import choose_scheme, load_scheme
from mvparse.conversion.catalogue import SHIPPED
from mvparse.conversion.supertags.inventory import LABELS, PROJECTIONS
from mvparse.evaluation import Counts
from mvparse.evaluation.brackets import BracketScorer
from mvparse.evaluation.parameters import read_parameters
from mvparse.treebank import Notes
from mvparse.treebank.arcs import is_projective, lift, tree_heads
from support import random_heads, read_text, sentence

SCHEMES = ["ptb-supertags", "ptb-pos"]
TABLE_1 = """P_NP P_ADJP P_ADVP P_PP P_WHPP P_VP P_QP P_WHNP P_WHADV P_INTJ P_PRT P_LST P_AUX P_PRENOM P_DET P_COMMA
P_PERIOD P_CC P_COMP P_POS P_PRP$ P_BACKQUOTE P_DQUOTE P_COLON P_DOLLAR P_LRB P_RB P_PDT P_SYM P_FW P_POUND"""
TREE = "( (S (NP-SBJ (PRP It)) (VP (VBD rose) (NP-EXT (CD 5) (NN %)) (S (-NONE- *))) (. .)) )"
REBUILT = "(S (NP (PRP It)) (VP (VBD rose) (NP (CD 5) (NN %))) (. .))\n"
#: Words that the rules look for, and awkward ones.
WORDS = (
    "it/PRP is/VBZ said/VBD named/VBN to/TO will/MD go/VB going/VBG that/IN than/IN up/IN of/IN or/CC not/RB even/RB "
    "a/DT 5/CD $/$ %/NN Ohio/NNP 's/POS more/JJR big/JJ who/WP how/WRB there/EX oh/UH 1/LS =/SYM et/FW ,/, :/: ?/. "
    '(/-LRB- )/-RRB- "/" -/HYPH _/NN #/# *T*-1/NN 😀/XYZ ./. x.org/ADD right/RB'
)
PHRASES = "S SINV SQ SBAR SBARQ VP NP NP-SBJ NML NX QP ADJP ADVP PP WHNP PRN UCP FRAG CONJP ODD"


def random_word(rng):
    return rng.choice(WORDS.split()).rsplit("/", 1)


def head_words(tree):
    """The leaf that the head marks lead to from each node."""
    found = {}
    for node in tree.postorder():
        heads = [child for child in node.children if child.is_head]
        assert len(heads) == (not node.is_leaf)
        found[id(node)] = found[id(heads[0])] if heads else node
    return found


@pytest.mark.parametrize("name", SCHEMES)
def test_any_dependency_tree_gives_a_tree_with_the_same_words_and_heads(name):
    rng, scheme = random.Random(1), load_scheme(name)
    for _ in range(2500):
        size = rng.randint(1, 12)
        forms, tags = map(list, zip(*(random_word(rng) for _ in range(size)), strict=True))
        given = Sentence(
            forms,
            xpos=tags,
            head=random_heads(rng, size),
            deprel=rng.choices([*LABELS, "root", "nsubj", *"_" * 6], k=size),
            misc=[rng.choice(["_", f"Supertag={rng.choice(TABLE_1.split())}"]) for _ in range(size)],
        )
        tree = scheme.to_phrases(given, Notes())
        assert [(leaf.word, leaf.label) for leaf in tree.leaves()] == list(zip(forms, tags, strict=True))
        number, head_word = {id(leaf): n for n, leaf in enumerate(tree.leaves(), 1)}, head_words(tree)
        heads = [0] * size
        for node in tree.postorder():
            for child in node.children:
                if not child.is_head:
                    heads[number[id(head_word[id(child)])] - 1] = number[id(head_word[id(node)])]
        assert heads == lift(given.head)


def test_any_phrase_tree_gives_only_the_minimal_form():
    rng, scheme = random.Random(2), load_scheme("ptb-supertags")
    assert set(PROJECTIONS) == set(TABLE_1.split())
    for _ in range(1000):
        nodes = [Tree(tag, [], form) for form, tag in (random_word(rng) for _ in range(rng.randint(1, 10)))]
        nodes.insert(rng.randint(0, len(nodes)), Tree("-NONE-", [], "*"))
        while len(nodes) > 1:
            start = rng.randrange(len(nodes))
            span = slice(start, start + rng.randint(1, 4))
            nodes[span] = [Tree(rng.choice(PHRASES.split()), nodes[span])]
        converted = scheme.to_dependencies(nodes[0], Notes())
        assert is_projective(tree_heads(converted))
        assert set(converted.deprel) <= {"SBJ", "OBJ", "PRN", "COORD_CONJ", "APP", "root", "_"}
        assert set(converted.misc) <= {f"Supertag={supertag}" for supertag in TABLE_1.split()}
        assert {*converted.lemma, *converted.feats, *converted.deps} == {"_"}
        assert not (converted.comments or converted.inserts or converted.extra)


@pytest.mark.parametrize("name", SCHEMES)
@pytest.mark.parametrize(
    "text",
    [
        "(NP (NP (NN a)) (PP (IN of) " * 2500 + "(NP (NN b))" + "))" * 2500,
        "(NP " + "(NP (NN a)) (CC and) " * 2500 + "(NP (NN b)))",
    ],
    ids=["deep", "wide"],
)
def test_depth_and_width_are_no_limit(text, name):
    assert str(mvparse.convert(mvparse.convert(read_text(text)[0], name), name)) == text


@pytest.mark.parametrize(("name", "target"), [("ptb-supertags", 95), ("ptb-pos", 93.5)])
@pytest.mark.parametrize(
    "corpus", ["en-masc/train/20020731-nyt.mrg", "en-masc/train/hotel-california.mrg", "en-craft/dev.ptb"]
)
def test_round_trip_on_treebanks(data, corpus, name, target):
    collins, scheme = read_parameters(), load_scheme(name)
    later = {"NML", "EDITED", "CODE", "TITLE", "HEADING", "CAPTION", "CIT"}
    scorer, counts = BracketScorer(replace(collins, deleted=collins.deleted | later)), Counts()
    for tree in islice(mvparse.read(data / corpus), 400):
        counts += scorer.score(tree, scheme.to_phrases(scheme.to_dependencies(tree, Notes()), Notes()))
    assert counts.gold_brackets > 500
    assert counts.percent("f1") >= target


@pytest.mark.parametrize("name", SCHEMES)
def test_the_pipe_and_the_choice_by_labels(cli, name):
    there = cli("convert", "--scheme", name, "--to", "conllu", stdin=TREE)
    assert "empty elements left out: 1" in there.err
    assert ("Supertag=" in there.out) == (name == "ptb-supertags")
    assert cli("convert", "--scheme", name, "--to", "ptb", stdin=there.out) == (0, REBUILT, "")
    assert cli("convert", "--to", "ptb", stdin=there.out) == (0, REBUILT, f"scheme: {name}, chosen by the labels\n")


@pytest.mark.parametrize("name", SCHEMES)
def test_trees_and_other_labels_do_not_choose_these_schemes(name):
    assert load_scheme(name).fit(read_text(TREE)) == 0
    assert choose_scheme([sentence("The/DT/2/NMOD cat/NN/3/SBJ ate/VBD/0/ROOT it/PRP/3/OBJ")]).name != name


def test_only_ptb_supertags_reads_supertags_and_guesses_missing_ones():
    words = sentence("go/VB/0/root up/RB/1/_").replace(misc=["_", "SpaceAfter=No|Supertag=P_PRT"])
    notes = Notes()
    assert str(load_scheme("ptb-supertags").to_phrases(words, notes)) == "(S (VP (VB go) (PRT (RB up))))"
    assert notes.counts == {"words without a supertag, which was guessed": 1}
    assert str(mvparse.convert(words, "ptb-pos")) == "(S (VP (VB go) (ADVP (RB up))))"


def test_foreign_labels_and_tags_are_reported():
    notes = Notes()
    load_scheme("ptb-pos").to_phrases(sentence("a/ART/2/det b/NN/0/ROOT"), notes)
    assert [dict(examples) for examples in notes.examples.values()] == [{"ART": 1}, {"det": 1}]


def test_an_unknown_supertag_is_refused_with_its_line(cli):
    text = "# note\n1\tgo\t_\t_\tVB\t_\t0\troot\t_\tSupertag=P_S\n\n"
    result = cli("convert", "--scheme", "ptb-supertags", "--to", "ptb", stdin=text)
    assert result.status == 1
    assert ":2: 'P_S' is not a supertag" in result.err


def test_trees_without_words_or_with_crossing_branches_are_refused():
    with pytest.raises(InputError, match="no words"):
        mvparse.convert(read_text("(S (NP (-NONE- *)))")[0], "ptb-pos")
    first, second, third = (Tree("NN", [], "a", position) for position in (1, 2, 3))
    with pytest.raises(InputError, match="crossing branches"):
        mvparse.convert(Tree("S", [Tree("NP", [first, third]), second]), "ptb-pos")


def test_a_copy_of_the_scheme_file_can_be_edited(tmp_path):
    text, path = SHIPPED["ptb-supertags"].read_text("utf-8"), tmp_path / "mine.toml"
    words = sentence("urge/VBP/0/root he/PRP/3/SBJ go/VB/1/OBJ")
    path.write_text(text.replace('sbar_verbs = """', 'sbar_verbs = """urge '), "utf-8")
    assert "SBAR" in str(mvparse.convert(words, path))
    assert "SBAR" not in str(mvparse.convert(words, "ptb-supertags"))
    path.write_text(text.replace("P_LST = ", "P_LIST = "), "utf-8")
    with pytest.raises(InputError, match=r"mine\.toml:\d+: unknown key phrases\.P_LIST"):
        load_scheme(path)
