import itertools
import random
import tomllib
from pathlib import Path

import pytest
from corpora import unpacked

import mvparse
from mvparse import InputError, Sentence, Tree
from mvparse.conversion.catalogue import parse_scheme
from mvparse.conversion.learning import has_crossing_branches, learn, pair_up
from mvparse.conversion.rules.frequencies import TOP, Arc, Frequencies, sites
from mvparse.conversion.rules.rule import read_rule
from mvparse.conversion.rules.unification import Unifier
from mvparse.treebank import Notes
from mvparse.treebank.arcs import dependents
from mvparse.treebank.files import scan
from support import random_heads, read_text, sentence

POLICE = (
    "(S (NP-SB (ART Die) (NN Polizei)) (VAFIN hatte) (VP-OC (NP-OA (ART den) (NN Zugang)) (VVPP abgesperrt)))",
    "Die/ART/2/det Polizei/NN/3/subj hatte/VAFIN/0/root den/ART/5/det Zugang/NN/6/dobj abgesperrt/VVPP/3/aux",
)
FRONTED = "Den/ART/2/det Zugang/NN/6/dobj hatte/VAFIN/0/root die/ART/5/det Polizei/NN/3/subj abgesperrt/VVPP/3/aux"


def learned(*pairs, **options):
    trees = [read_text(tree)[0] for tree, _ in pairs]
    return learn(pair_up(trees, Notes(), [sentence(arcs) for _, arcs in pairs]), "rules", **options)


def written_by_hand(*rules, continuous=False):
    text = f'format = 1\nmethod = "rules"\nname = "own"\ncontinuous = {str(continuous).lower()}\nedge_labels = false\n'
    return parse_scheme((text + "rules = [\n" + "".join(f"'{rule}',\n" for rule in rules) + "]").encode(), "own.toml")


def rules_of(scheme):
    return {" ".join(rule.split()) for rule in tomllib.loads(scheme.source.decode())["rules"]}


def phrases(scheme, arcs):
    return str(mvparse.convert(sentence(arcs), scheme))


def brackets(tree):
    return sorted(
        (node.label, node.edge or "", sorted(leaf.word for leaf in node.leaves()))
        for node in tree.postorder()
        if node.children
    )


def test_the_rules_of_the_papers_sentence():
    scheme = learned(POLICE)
    assert rules_of(scheme) == {
        "2 NN det ART -> [NP@OA*1|SB*1 X Y]",
        "1 VAFIN subj NN -> [S X [NP@SB Y ...]]",
        "1 VAFIN aux VVPP -> [S X [VP@OC Y ...]]",
        "1 VVPP dobj NN -> [VP@OC X [NP@OA Y ...]]",
        "1 _ root VAFIN -> [S Y ...]",
    }
    assert phrases(scheme, POLICE[1]) == POLICE[0]


@pytest.mark.parametrize(
    ("tree", "arcs", "heading", "phrases_of_rule"),
    [
        ("(A (g g) (d d))", "g/g/0/root d/d/1/r", "Build rules", "[A X Y]"),
        ("(A (g g) (B (d d)))", "g/g/0/root d/d/1/r", "Adjoin rules 1", "[A X [B Y]]"),
        ("(A (B (g g)) (d d))", "g/g/0/root d/d/1/r", "Adjoin rules 2", "[A [B X] Y]"),
        ("(A (B (g g)) (C (d d)))", "g/g/0/root d/d/1/r", "Adjoin rules 3", "[A [B X] [C Y]]"),
        ("(A (g g) (B (C (d d)) (e e)))", "g/g/0/root d/d/1/r e/e/2/s", "Adjoin rules 4", "[A X [B [C Y] ...]]"),
        ("(A (h h) (g g) (d d))", "h/h/0/root g/g/1/s d/d/2/r", "Build rules", "[^A X Y]"),
    ],
)
def test_each_kind_of_rule(tree, arcs, heading, phrases_of_rule):
    scheme = learned((tree, arcs))
    before, found, _ = scheme.source.decode().partition(f'"1  g r d  ->  {phrases_of_rule}"')
    assert found
    assert before.rpartition("# ")[2].startswith(heading)
    assert phrases(scheme, arcs) == tree


def test_an_adjoin_rule_restricts_what_a_build_rule_leaves_open():
    scheme = written_by_hand(
        "10 NN det ART -> [PP*9|NP*1 X Y]", "5 V subj NN -> [S X [NP|CNP@SB Y ...]]", "5 _ root V -> [S Y ...]"
    )
    assert phrases(scheme, "die/ART/2/det Polizei/NN/3/subj kam/V/0/root") == (
        "(S (NP-SB (ART die) (NN Polizei)) (V kam))"
    )


def test_a_build_rule_restricts_labels_and_functions_too():
    scheme = written_by_hand(
        "10 NN case P -> [PP@MO X Y]",
        "10 NN det ART -> [NP@OA X Y]",
        "20 V dep NN -> [S X [NP*3|PP*1@OA*3|MO*1 Y ...]]",
        "5 _ root V -> [S Y ...]",
    )
    assert phrases(scheme, "kam/V/0/root zu/P/3/case Fuß/NN/1/dep") == "(S (V kam) (PP-MO (P zu) (NN Fuß)))"


@pytest.mark.parametrize(("labels", "winner"), [("A*3|B*2", "A"), ("A*2|B*3", "B")])
def test_frequency_settles_what_remains(labels, winner):
    scheme = written_by_hand(f"5 g r d -> [{labels} X Y]", f"5 _ root g -> [{labels} Y ...]")
    assert phrases(scheme, "g/g/0/root d/d/1/r") == f"({winner} (g g) (d d))"


def test_a_phrase_that_no_rule_packs_is_repaired_and_counted():
    notes = Notes()
    tree = learned(POLICE).to_phrases(sentence("hatte/VAFIN/0/root den/ART/3/det Zugang/NN/1/dobj"), notes)
    assert str(tree) == "(S (VAFIN hatte) (NP-OA (ART den) (NN Zugang)))"
    assert [list(examples) for examples in notes.examples.values()] == [["VAFIN dobj NN"]]


def test_phrases_have_gaps_only_if_the_treebanks_do():
    continuous = learned(POLICE)
    assert not has_crossing_branches(mvparse.convert(sentence(FRONTED), continuous))
    free = parse_scheme(continuous.source.replace(b"continuous = true", b"continuous = false"), "free")
    tree = mvparse.convert(sentence(FRONTED), free)
    assert [[leaf.position for leaf in node.words()] for node in tree.children] == [[1, 2, 6], [3], [4, 5]]
    assert [node.label for node in tree.children] == ["VP-OC", "VAFIN", "NP-SB"]


def test_summarising_merges_equal_labels_and_then_subsets():
    cases = [("A", "g"), ("A", "h"), ("A", "i"), ("B", "i"), ("C", "j")]
    pairs = [(f"({label} ({tag} x) (d y))", f"x/{tag}/0/root y/d/1/r") for label, tag in cases]

    def build_rules(how):
        return {rule for rule in rules_of(learned(*pairs, summarise=how)) if " r d " in rule}

    assert len(build_rules("none")) == 4
    assert build_rules("equal") == {"2 g*1|h*1 r d -> [A X Y]", "2 i r d -> [A*1|B*1 X Y]", "1 j r d -> [C X Y]"}
    assert build_rules("subset") == {"4 i*2|g*1|h*1 r d -> [A*3|B*1 X Y]", "1 j r d -> [C X Y]"}


@pytest.mark.parametrize(
    "name", ["_", "X", "Y", "...", "->", "a b", "a|b", "*", "[", "]", "^A", "%41", '"\\', "@", "😀\x7f"]
)
def test_any_name_survives_the_file(name):
    tree = Tree(name, [Tree(name, [], "a", edge=name), Tree(name, [Tree("t", [], "b")], edge=name)])
    arcs = Sentence(["a", "b"], xpos=[name, "t"], head=[0, 1], deprel=["root", name])
    scheme = learn(pair_up([tree], Notes(), [arcs]), "rules")
    assert brackets(mvparse.convert(arcs, scheme)) == brackets(tree)
    assert [(leaf.label, leaf.edge) for leaf in mvparse.convert(arcs, scheme).words()] == [(name, name), ("t", None)]


@pytest.mark.parametrize(
    "rule",
    [
        "g r d -> [A X Y]",
        "0 g r d -> [A X Y]",
        "1 g r d -> [A X]",
        "1 g r d -> [A X [B Y]",
        "1 g r d -> [A*0 X Y]",
        "1 g r d -> " + "[A " * 9 + "Y" + "]" * 9,
    ],
)
def test_a_broken_rule_is_refused_with_its_line(rule):
    with pytest.raises(InputError, match=r"own\.toml:8: the rule"):
        written_by_hand("1 a b c -> Y", rule)


ODD_RULES = [
    "4 a r b -> [A*2|B*1 X [B Y ...]]",
    "3 b r a -> [B [A X] [A [B Y] ...]]",
    "2 b s b -> [^A X [^A Y ...]]",
    "5 a s a -> [A X Y]",
    "2 a s b -> [B Y]",
    "6 _ r a -> [B [A Y ...] ...]",
]


@pytest.mark.parametrize("continuous", [False, True])
@pytest.mark.parametrize("rules", [[], ODD_RULES, [*ODD_RULES, "9 a r a -> [ROOT X [A [^B [ROOT Y ...] ...]]]"]])
def test_any_dependency_tree_gives_a_well_formed_tree(rules, continuous):
    scheme, rng = written_by_hand(*rules, continuous=continuous), random.Random(1)
    for _ in range(150):
        size = rng.randint(1, 12)
        forms, tags = [f"w{number}" for number in range(size)], rng.choices("abc", k=size)
        arcs = Sentence(forms, xpos=tags, head=random_heads(rng, size), deprel=rng.choices("rst", k=size))
        tree = mvparse.convert(arcs, scheme)
        assert [(leaf.word, leaf.label) for leaf in tree.words()] == list(zip(forms, tags, strict=True))
        assert all(node.is_leaf != bool(node.children) and "^" not in node.label for node in tree.postorder())
        assert not (continuous and has_crossing_branches(tree))


@pytest.mark.parametrize("continuous", [False, True])
def test_unification_finds_the_most_frequent_choice(continuous):
    frequencies, rng = Frequencies([read_rule(rule) for rule in ODD_RULES[:2] + ODD_RULES[3:]]), random.Random(2)

    def score(arcs, heads, projections, levels):
        total = 0.0
        for word, head in enumerate(heads, 1):
            own = dict(sites(projections[word]))
            joined = [levels[child] for child in dependents(heads)[word]]
            site = dict(sites(projections[head])).get(levels[word]) if head else TOP
            if levels[word] == 0 and not continuous and frequencies.may_stay_out(arcs[word].relation):
                site = TOP
            outwards = all(
                levels[near] <= levels[far]
                for near, far in itertools.permutations(dependents(heads)[word], 2)
                if word < near < far or far < near < word
            )
            if site is None or not set(own) <= set(joined) or (continuous and not outwards):
                return float("-inf")
            total += frequencies.joining(arcs[word], site) + frequencies.projecting(arcs[word], site, projections[word])
            for level, place in own.items():
                more, last = frequencies.growing(arcs[word].dependent, place)
                total += (joined.count(level) - 1) * more + last
        return total

    for _ in range(25):
        heads, tags = random_heads(rng, 4), ["_", *rng.choices("ab", k=4)]
        arcs = [None, *(Arc(tags[head], rng.choice("rs"), tags[word]) for word, head in enumerate(heads, 1))]
        solution = sorted(Unifier(frequencies, arcs, heads, continuous).solve())
        found = score(arcs, heads, [(), *(each for _, each, _ in solution)], [0, *(each for _, _, each in solution)])
        children = dependents(heads)
        choices = [frequencies.candidates(arcs[word], [arcs[c] for c in children[word]]) for word in range(1, 5)]
        best = max(
            score(arcs, heads, [(), *projections], [0, *levels])
            for projections in itertools.product(*choices)
            for levels in itertools.product(*(range(len(projections[head - 1]) + 1) if head else [0] for head in heads))
        )
        assert found == pytest.approx(best)


@pytest.mark.parametrize("heads", [list(range(5000)), [0] + [1] * 4999], ids=["deep", "flat"])
def test_5000_words_are_learned_from_and_converted(heads):
    arcs = Sentence(["w"] * 5000, xpos=["t"] * 5000, head=heads, deprel=["r"] * 5000)
    text = "(A (t w) " * 4999 + "(t w)" + ")" * 4999 if heads[-1] > 1 else "(A" + " (t w)" * 5000 + ")"
    assert str(mvparse.convert(arcs, learn(pair_up(read_text(text), Notes(), [arcs]), "rules"))) == text


def test_arcs_that_give_no_rule_are_counted(caplog):
    learned(("(A (a a) (B (b b) (c c)))", "a/a/0/root b/b/1/r c/c/1/r"), ("(A " * 9 + "(a a)" + ")" * 9, "a/a/0/root"))
    assert "because the phrases disagree with them: 1" in caplog.text
    assert "heads more than 8 phrases: 1" in caplog.text


def test_a_scheme_of_format_1_converts_as_it_always_did(cli):
    folder = Path(__file__).parent / "rules_format_1"
    result = cli("convert", folder / "input.pmt", "--scheme", folder / "scheme.toml", "--to", "ptb")
    assert result.out == (folder / "expected.ptb").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def german(data):
    pairs = pair_up(scan([unpacked(data, "de-pcc", 80)]), Notes(skip_invalid=True))
    return learn(pairs._replace(pairs=pairs.pairs[:-100]), "rules"), pairs.pairs[-100:]


def test_unseen_german_trees_come_back_with_their_gaps_and_edge_labels(german):
    scheme, unseen = german
    right = []
    for arcs, gold in unseen:
        tree = mvparse.convert(arcs, scheme)
        if brackets(tree if len(tree.children) > 1 else tree.children[0]) == brackets(gold):
            right.append(gold)
    assert len(right) >= 0.7 * len(unseen)
    assert any(has_crossing_branches(Tree("", [phrase])) for gold in right for phrase in gold.children)


def test_the_order_of_the_words_plays_no_part(german):
    scheme, unseen = german
    for arcs, _ in unseen:
        heads = [head and len(arcs) + 1 - head for head in arcs.head]
        mirrored = Sentence(arcs.form[::-1], xpos=arcs.xpos[::-1], head=heads[::-1], deprel=arcs.deprel[::-1])
        labels = [[label for label, *_ in brackets(mvparse.convert(each, scheme))] for each in (arcs, mirrored)]
        assert labels[0] == labels[1]


def test_every_rule_reads_back_as_it_was_written(german):
    texts = tomllib.loads(german[0].source.decode())["rules"]
    assert len(texts) > 500
    assert [str(read_rule(text)) for text in texts] == texts
