import random

import pytest

import mvparse
from mvparse import InputError, Sentence
from mvparse.conversion import load_scheme
from mvparse.conversion.catalogue import SHIPPED
from mvparse.conversion.check import findings
from mvparse.treebank import Notes
from support import crossing_by_definition, random_heads, read_text, sentence, written

SCHEME = load_scheme("ud-to-pmt")


def rewritten(given):
    return SCHEME.rewrite(given, Notes())


# Each case is the PMT sentence, then the UD sentences that must give it.
CASES = {
    "preposition, localiser and aspect": (
        "他/r/5/SBV 在/p/5/ADV 学校/n/4/ATT 里/f/2/POB 看/v/0/HED 了/u/5/MT 书/n/5/VOB 。/w/5/PUN",
        "他/PRP/5/nsubj 在/IN/3/case 学校/NN/5/nmod 里/IN/3/acl 看/VV/0/root "
        "了/AS/5/case:aspect 书/NN/5/dobj 。/./5/punct",
        "他/PRON/5/nsubj 在/ADP/3/case 学校/NOUN/5/obl 里/ADP/3/case:loc 看/VERB/0/root "
        "了/AUX/5/aux 书/NOUN/5/obj 。/PUNCT/5/punct",
    ),
    "的 over a preposition": (
        "对/p/3/DE 书/n/1/POB 的/u/4/ATT 看法/n/0/HED",
        "对/IN/4/det 书/NN/1/nmod 的/DEC/1/case:dec 看法/NN/0/root",
        "对/IN/4/case 书/NN/4/nmod 的/DEC/4/case 看法/NN/0/root",
        "对/ADP/2/case 书/NOUN/4/nmod 的/PART/2/case 看法/NOUN/0/root",
    ),
    "a relative clause, a copula and a classifier": (
        "这/r/2/SBV 是/v/0/HED 我/r/4/SBV 买/v/5/DE 的/u/8/ATT 一/m/7/NUM 本/q/8/QUN 书/n/2/VOB",
        "这/PRD/8/nsubj 是/VC/8/cop 我/PRP/4/nsubj 买/VV/8/acl:relcl 的/DEC/4/acl:relcl "
        "一/CD/7/nummod 本/NNB/8/nmod 书/NN/0/root",
        "这/PRD/8/nsubj 是/VC/8/cop 我/PRP/4/nsubj 买/VV/8/acl:relcl 的/DEC/4/mark:rel "
        "一/CD/8/nummod 本/NNB/6/clf 书/NN/0/root",
    ),
    "地": (
        "安全/a/2/DI 地/u/3/ADV 走/v/0/HED",
        "安全/JJ/3/advmod 地/DEV/3/mark 走/VV/0/root",
        "安全/ADJ/3/advmod 地/PART/1/mark:adv 走/VERB/0/root",
    ),
    "得": (
        "他/r/2/SBV 跑/v/0/HED 得/u/2/CMP 快/a/3/DEI",
        "他/PRP/4/nsubj 跑/VV/4/cop 得/DEV/4/mark 快/JJ/0/root",
        "他/PRP/2/nsubj 跑/VV/0/root 得/DEV/2/compound:ext 快/JJ/2/xcomp",
    ),
    "把 and a preposition after the verb": (
        "把/p/3/ADV 书/n/1/POB 放/v/0/HED 在/p/3/CMP 北京/nz/4/POB",
        "把/BB/3/aux:caus 书/NN/3/dobj 放/VV/0/root 在/VV/3/mark 北京/NNP/3/dobj",
        "把/BB/2/case 书/NN/3/obl:patient 放/VV/0/root 在/IN/5/case 北京/NNP/3/obl",
    ),
    "被 and its agent": (
        "書/n/4/SBV 被/p/4/ADV 他/r/2/POB 買/v/0/HED",
        "書/NN/4/nsubjpass 被/BB/4/auxpass 他/PRP/4/nsubj 買/VV/0/root",
        "書/NOUN/4/nsubj:pass 被/ADP/3/case 他/PRON/4/obl:agent 買/VERB/0/root",
    ),
    "由 as a head in GSD": (
        "这/r/4/SBV 由/p/4/ADV 他/r/2/POB 负责/v/0/HED",
        "这/PRD/2/nsubj 由/VV/0/root 他/PRP/4/nsubj 负责/VV/2/ccomp",
    ),
    "coordination": (
        "书/n/5/COO 、/w/1/PUN 笔/n/5/COO 和/c/5/LAD 纸/n/0/HED 等/u/5/RAD",
        "书/NN/0/root 、/EC/1/punct 笔/NN/1/conj 和/CC/1/cc 纸/NN/1/conj 等/NN/1/acl",
        "书/NN/0/root 、/EC/3/punct 笔/NN/1/conj 和/CC/5/cc 纸/NN/1/conj 等/NN/1/acl",
    ),
    "a shared object": (
        "他/r/4/SBV 研究/v/4/COS 和/c/4/LAD 开发/v/0/HED 软件/n/4/VOB",
        "他/PRP/2/nsubj 研究/VV/0/root 和/CC/2/cc 开发/VV/2/conj 软件/NN/2/dobj",
        "他/PRP/2/nsubj 研究/VV/0/root 和/CC/4/cc 开发/VV/2/conj 软件/NN/4/obj",
    ),
    "a shared subject": (
        "他/r/4/SBV 来/v/4/IC ，/w/4/PUN 看/v/0/HED 书/n/4/VOB 。/w/4/PUS",
        "他/PRP/4/nsubj 来/VV/4/acl ，/,/4/punct 看/VV/0/root 书/NN/4/dobj 。/./4/punct",
        "他/PRP/2/nsubj 来/VV/0/root ，/,/4/punct 看/VV/2/parataxis 书/NN/4/obj 。/./2/punct",
    ),
    "clauses with their own subjects": (
        "这/r/2/SBV 是/v/8/IC 我/r/4/DE 的/u/5/ATT 书/n/2/VOB ，/w/8/PUN 他/r/8/SBV 走/v/0/HED",
        "这/PRD/5/nsubj 是/VC/5/cop 我/PRP/5/det 的/DEC/3/case:dec 书/NN/8/dep "
        "，/,/8/punct 他/PRP/8/nsubj 走/VV/0/root",
        "这/PRD/5/nsubj 是/VC/5/cop 我/PRP/5/nmod 的/DEC/3/case 书/NN/0/root "
        "，/,/8/punct 他/PRP/8/nsubj 走/VV/5/parataxis",
    ),
    "a title and a name": (
        "老师/n/3/APP 王/nz/3/ATT 明/nz/0/HED （/w/5/PUN Ming/nx/3/IS ）/w/5/PUN",
        "老师/NN/3/appos 王/NNP/3/nmod 明/NNP/0/root （/(/5/punct Ming/FW/3/appos ）/)/5/punct",
        "老师/NN/0/root 王/NNP/1/appos 明/NNP/2/flat:name （/(/5/punct Ming/FW/1/appos ）/)/5/punct",
    ),
    "a pivot and a plural": (
        "让/v/0/HED 学生/n/1/VOB 们/k/2/RAD 走/v/1/ACT",
        "让/VV/0/root 学生/NN/3/compound 们/SFN/4/nsubj 走/VV/1/ccomp",
    ),
    "a suffix that looks like a particle": ("殖民/v/2/ATT 地/n/0/HED", "殖民/VV/2/compound 地/SFN/0/root"),
}


@pytest.mark.parametrize("name", CASES)
def test_constructions(name):
    expected, *sources = map(sentence, CASES[name])
    for source in sources:
        assert rewritten(source) == expected
    assert rewritten(expected) is expected
    assert SCHEME.retag(expected) is expected


@pytest.mark.parametrize("corpus", ["zh-gsd", "zh-gsdsimp"])
def test_a_real_treebank_passes_check_with_most_labels(cli, data, corpus):
    path = data / corpus / "dev.conllu"
    text = cli("convert", path, "--scheme", "ud-to-pmt", "--to", "conllu").out
    checked = cli("check", stdin=text)
    assert (checked.status, checked.out) == (0, "")
    assert "scheme: pmt" in checked.err
    given, made = list(mvparse.read(path)), read_text(text)
    assert len({label for s in made for label in s.deprel}) >= 22
    assert [(s.form, s.misc, s.comments) for s in made] == [(s.form, s.misc, s.comments) for s in given]
    bare = [SCHEME.retag(Sentence(s.form, upos=s.upos, xpos=s.xpos)) for s in given]
    assert [(s.upos, s.xpos) for s in bare] == [(s.upos, s.xpos) for s in made]


def test_any_ud_tree_becomes_a_valid_pmt_tree():
    rng = random.Random(3)
    text = "的/DEC 地/DEV 得/DEV 的/UH 在/IN 由/VV 被/BB 中/IN 是/VC 让/VV 看/VV 好/JJ 书/NN 们/SFN 个/NNB 一/CD"
    words = f"{text} 了/AS 等/NN 和/CC ，/, （/( ）/) 。/. a/? 他/PRP".split()
    frequent = ["case", "mark", "conj", "cop", "nsubj", "ccomp", "punct"]
    labels = [*sorted(load_scheme("ud").hierarchy.labels), "odd", *frequent * 5]
    for _ in range(1500):
        size = rng.randint(1, 12)
        forms, tags = zip(*(word.split("/") for word in rng.choices(words, k=size)), strict=True)
        given = Sentence(list(forms), xpos=list(tags), head=random_heads(rng, size), deprel=rng.choices(labels, k=size))
        made = rewritten(given)
        assert crossing_by_definition(made.head) == []
        assert [finding for finding in findings(made, SCHEME) if finding.severity == "error"] == []


@pytest.mark.parametrize("label", ["conj", "ccomp", "parataxis"])
@pytest.mark.parametrize("heads", [list(range(5000)), [0] + [1] * 4999], ids=["deep", "wide"])
def test_size_is_no_limit(heads, label):
    made = rewritten(Sentence(["看"] * 5000, upos=["VERB"] * 5000, head=heads, deprel=["root"] + [label] * 4999))
    assert made.head.index(0) == (0 if label == "ccomp" else 4999)


def test_the_phrases_are_those_of_pmt():
    expected, source, *_ = map(sentence, CASES["a shared object"])
    assert mvparse.convert(source, "ud-to-pmt") == mvparse.convert(expected, "pmt") == mvparse.convert(expected, SCHEME)
    assert SCHEME.derivation is load_scheme("pmt")


def test_what_cannot_be_kept_or_converted_is_said(cli):
    text = written([sentence("看/VERB/0/root 书/NOUN/1/odd").replace(deps=["0:root", "1:odd"])])
    result = cli("convert", "--scheme", "ud-to-pmt", "--to", "conllu", stdin=text)
    assert "no rule covers them: 1 (odd ×1)" in result.err
    assert "enhanced dependencies were left out: 1" in result.err
    assert read_text(result.out) == [sentence("看/v/0/HED 书/n/1/IS")]
    with pytest.raises(InputError, match=r"word 2 \(书\) has no label"):
        rewritten(sentence("看/VERB/0/root 书/NOUN/1/_"))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("appos                                 -> APP", "appos -> VOB", "not a label of PMT for the position left"),
        ("<time>         -> t", "<times> -> t", "<times> is not among the word lists"),
        ("after 所 ", "after (所 ", "broken regular expression"),
    ],
)
def test_mistakes_in_an_edited_copy_are_placed(tmp_path, old, new, cause):
    text, path = SHIPPED["ud-to-pmt"].read_text("utf-8"), tmp_path / "mine.toml"
    path.write_text(text.replace(old, new), "utf-8")
    line = text[: text.index(old)].count("\n") + 1
    with pytest.raises(InputError, match=f"mine.toml:{line}: .*{cause}"):
        load_scheme(path)
