"""The models that come with the package."""

import re
from functools import cache
from pathlib import Path

import pytest
import spacy

import mvparse
from mvparse.models.ready import FOLDER, NAMES
from mvparse.treebank.tagsets import PMT_TAGS
from mvparse.words.tokens import starts_paragraph
from support import read_text, validate

load = cache(mvparse.load)


def arcs(sentence):
    return sentence.xpos, sentence.head, sentence.deprel


@pytest.mark.parametrize("name", NAMES)
def test_each_is_small_and_has_a_card(name):
    assert (FOLDER / f"{name}.model").stat().st_size <= 15_000_000
    card = (FOLDER / f"{name}.md").read_text("utf-8")
    assert re.findall(r"^## (.*)", card, re.M) == ["Scores", "Data and credit", "Licence", "Limits"]


@pytest.mark.parametrize(
    ("name", "text", "brackets"),
    [
        ("zh-pmt", "我/r 喜欢/v 书/n", "(IP (r 我) (VP (v 喜欢) (n 书)))"),
        ("zh-pmt", "他在学校学习。", "(IP (IP (r 他) (VP (PP (p 在) (n 学校)) (v 学习))) (w 。))"),
        ("en", "We took the ferry.", "( (S (NP-SBJ (PRP We)) (VP (VBD took) (NP (DT the) (NN ferry))) (. .)))"),
    ],
)
def test_text_gives_the_expected_phrases(cli, name, text, brackets):
    assert cli("parse", name, "--to", "ptb", stdin=text + "\n")[:2] == (0, brackets + "\n")


@pytest.mark.parametrize(
    ("name", "text"), [("zh", "渡轮九点半才开。我們走吧！"), ("en", "I don't know. See https://example.org, it's $5!")]
)
def test_the_output_is_valid_ud(cli, name, text):
    output = cli("parse", name, stdin=text + "\n").out
    assert len(read_text(output)) == 2
    validate(output)


@pytest.mark.parametrize("name", ["zh", "zh-pmt"])
def test_both_scripts_get_the_same_tree_and_keep_their_characters(name):
    texts = "他们后来在这个国家发现了一种叫“铁树”的植物。", "他們後來在這個國家發現了一種叫「鐵樹」的植物。"
    [simplified], [traditional] = map(load(name).parse_text, texts)
    assert arcs(simplified) == arcs(traditional)
    assert ("".join(simplified.form), "".join(traditional.form)) == texts
    assert set("".join(traditional.lemma)) <= set(texts[1] if name == "zh" else "_")


def test_zh_pmt_reads_the_people_s_daily_as_released(cli, tmp_path):
    text = (
        "19980101-01-001-002/m  [河西/ns  图书馆/n]nt  今天/t  举行/v  大型/b  展览/vn  。/w  "
        "王/nr  明/nr  在/p  国内/s  兢兢业业/i  地/u  工作/v  。/w  \r\n"
    )
    (tmp_path / "199801.txt").write_bytes(text.encode("gb18030"))
    result = cli("parse", "zh-pmt", tmp_path / "199801.txt")
    first, second = read_text(result.out)
    assert (first.head, first.deprel) == ([2, 4, 4, 0, 6, 4, 4], ["ATT", "SBV", "ADV", "HED", "ATT", "VOB", "PUN"])
    assert second.xpos == ["nr", "nr", "p", "s", "i", "u", "v", "w"] and second.head[6] == 0
    assert "does not know" not in result.err


def test_zh_pmt_can_read_every_tag_of_pmt(caplog):
    load("zh-pmt").parse([("书", tag) for tag in sorted(PMT_TAGS)])
    assert "does not know" not in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "李白/nr 看/v 了/ul 我/r 的/uj 书/n 。/x",
        "李白/nh 看/v 了/u 我/r 的/u 书/n 。/wp",
        "李白_np 看_v 了_u 我_r 的_u 书_n 。_w",
    ],
)
def test_zh_pmt_reads_other_taggers(cli, text):
    [parsed] = read_text(cli("parse", "zh-pmt", stdin=text + "\n").out)
    assert (parsed.head, parsed.deprel) == ([2, 0, 2, 5, 6, 2, 2], ["SBV", "HED", "MT", "DE", "ATT", "VOB", "PUN"])


@pytest.mark.parametrize(("name", "treebank"), [("zh", "zh-gsdsimp"), ("zh", "zh-gsd"), ("en", "en-ewt")])
def test_the_card_has_the_model_s_scores(data, name, treebank):
    gold = list(mvparse.read(data / "ud" / treebank / "test.conllu"))
    text = "".join(
        "\n\n" * starts_paragraph(s) + s.comment("text") + " " * ("SpaceAfter=No" not in s.misc[-1]) for s in gold
    )
    scores = mvparse.evaluate(gold, load(name).parse_text(text))
    row = re.search(rf"^\| {treebank} \| Raw text \|.*", (FOLDER / f"{name}.md").read_text("utf-8"), re.M)[0]
    assert f"| {scores.words_f1:.2f} |" in row and f"| {scores.uas:.2f} | {scores.las:.2f} |" in row


def test_a_file_of_that_name_wins_but_not_a_folder(model_file, parser, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("zh").write_bytes(model_file.read_bytes())
    Path("en").mkdir()
    assert mvparse.load("zh").scheme.name == parser.scheme.name != load("en").scheme.name
    assert mvparse.load("en").parse(["Birds", "sing"]).deprel == ["nsubj", "root"]
    with pytest.raises(FileNotFoundError):
        mvparse.load(Path("zh-pmt"))


def test_an_unknown_name_gets_the_list(cli):
    result = cli("parse", "fr", stdin="Oui.\n")
    assert result.status == 1 and "fr: No such file or directory. The ready models are zh, zh-pmt, en" in result.err


def test_spacy_takes_a_name():
    nlp = spacy.blank("en")
    nlp.add_pipe("mvparse", config={"model": "en"})
    first, second = nlp("We took the ferry. It was late.").sents
    assert [(token.dep_, token.head.text) for token in first][::3] == [("nsubj", "took"), ("obj", "took")]
    assert "(ADJP-PRD (JJ late))" in str(second._.tree)
