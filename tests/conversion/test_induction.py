from mvparse import Sentence, Tree
from mvparse.conversion.learning import learn, pair_up
from mvparse.conversion.spines import spines
from mvparse.treebank import Notes
from support import read_text, sentence

CLAUSE = (
    "(S (NP (D the) (N cat)) (VP (V saw) (NP (NP (D a) (N dog)) (PP (P in) (N town)))) (F .))",
    "the/D/2/det cat/N/3/subj saw/V/0/top a/D/5/det dog/N/3/obj in/P/5/prep town/N/6/pobj ./F/3/stop",
)


def paired(*pairs):
    return pair_up([read_text(tree)[0] for tree, _ in pairs], Notes(), [sentence(arcs) for _, arcs in pairs])


def derived(pairs, arcs):
    return str(learn(paired(*pairs)).derivation.to_phrases(sentence(arcs), Notes()))


def test_spines_hold_each_phrase_under_its_head():
    [(words, tree)] = paired(CLAUSE).pairs
    nodes, level, _ = spines(tree, words.head)
    assert [" ".join(node.label for node in spine) for spine in nodes[1:]] == (
        ["D", "N NP", "V VP S", "D", "N NP NP", "P PP", "N", "F"]
    )
    assert level[1:] == [0, 1, 0, 0, 0, 1, 0, 1]


def test_the_induced_tables_rebuild_the_treebanks_order_and_categories():
    tree, arcs = CLAUSE[0].replace(" (F .)", ""), CLAUSE[1].rpartition(" ")[0]
    assert derived([(tree, arcs)], arcs) == tree


def test_priorities_follow_the_treebank():
    arcs = "a/A/2/left b/B/0/top c/C/2/right"
    for tree in ("(X (Y (A a) (B b)) (C c))", "(X (A a) (Y (B b) (C c)))"):
        assert derived([(tree, arcs)], arcs) == tree


def test_a_modifier_or_a_subtype_can_call_for_another_category():
    usual = [("(X (A a) (B b))", "a/A/2/mod b/B/0/top")] * 9
    by_modifier = [("(Y (C c) (B b))", "c/C/2/mod b/B/0/top")] * 6
    by_subtype = [("(Z (C c) (B b))", "c/C/2/mod:z b/B/0/top")]
    for tree, arcs in (usual[0], by_modifier[0], by_subtype[0]):
        assert derived(usual + by_modifier + by_subtype, arcs) == tree


def test_names_that_a_rule_cannot_spell_fall_to_the_default():
    names = ["a|b", "*", "=", "?", "<x>", "a b", "'''", "''", '"', "\\", "->"]
    trees = [Tree(name, [Tree(name, [], "a"), Tree(name, [], "b")]) for name in names]
    arcs = [Sentence(["a", "b"], xpos=[name] * 2, head=[0, 1], deprel=[name] * 2) for name in names]
    scheme = learn(pair_up(trees, Notes(), arcs))
    assert [scheme.derivation.to_phrases(each, Notes()).label for each in arcs] == ["XP"] * 7 + names[7:]
    assert [scheme.to_phrases(each, Notes()).label for each in arcs] == names
