import random

import pytest

from mvparse import InputError, Sentence
from mvparse.treebank.tagsets import PKU_TAGS, PMT_TAGS, coarsen
from support import read_text, written

RELEASED = (
    "19980101-01-001-001/m  小镇/n  的/ud  早晨/t  \r\n"
    "\r\n"
    "19980101-01-001-002/m  [河西/ns  图书馆/n]nt  开门/vi  了/y  。/wj  他/rr  说/vt  ：/wm  “/wyz  书/n  在/p  "
    "楼/n  上{shang5}/f  ！/wt  ”/wyy  大家/rr  都/d  来/vi  了/y  。/wj  \r\n"
    "19980101-01-001-003/m  \r\n"
)


def texts(sentences):
    return ["".join(sentence.form) for sentence in sentences]


@pytest.mark.parametrize(
    ("text", "forms", "tags"),
    [
        ("1/2/m //w a_b/n", ["1/2", "/", "a_b"], ["m", "w", "n"]),
        ("1/2_CD __SYM #_#", ["1/2", "_", "#"], ["CD", "SYM", "#"]),
        ("我#PN\u3000来#VV", ["我", "来"], ["PN", "VV"]),
        ("[/w 注/n ]/w [1]/m {/w }/w [a/n", ["[", "注", "]", "[1]", "{", "}", "[a"], list("wnwmwwn")),
    ],
)
def test_the_last_separator_counts(text, forms, tags):
    [sentence] = read_text(text)
    assert (sentence.form, sentence.tags) == (forms, tags)


@pytest.mark.parametrize("tag", ["n", "NN"])
def test_awkward_words_survive(tag):
    forms = ["#", "_", "/", "(", "[", "]", "[x]", "{", "100 000", "🙂", "a\u200cb", "*T*-1", "。", "-U+0020-"]
    sentence = Sentence.tagged(forms, [tag] * len(forms))
    assert read_text(written([sentence], "tagged")) == [sentence]


@pytest.mark.parametrize("start", ["", "19980101-01-001-001/m  "])
def test_a_word_without_a_tag(start):
    with pytest.raises(InputError, match=r":2: the word '来' has no tag"):
        read_text(f"{start}我/r  去/v\n{start}你/r  来  吧/y\n")


@pytest.mark.parametrize("encoding", ["gb18030", "utf-8-sig", "utf-16"])
def test_the_corpus_as_released(encoding):
    sentences = read_text(RELEASED.encode(encoding))
    assert texts(sentences) == ["小镇的早晨", "河西图书馆开门了。", "他说：“书在楼上！”", "大家都来了。"]
    assert [s.comment("sent_id")[-5:] for s in sentences] == ["1-001", "002-1", "002-2", "002-3"]
    assert [s.place.line for s in sentences] == [1, 3, 3, 3]
    assert sentences[1].tags == ["ns", "n", "vi", "y", "wj"]
    assert sentences[1].misc == ["Name=B-nt", "Name=I-nt", "_", "_", "_"]
    assert sentences[2].misc[7] == "Reading=shang5"


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("[[东/ns 湖/n]ns 学校/n]nt 好/a", "B-nt I-nt I-nt _"),
        ("[东/ns [湖/n 学校/n]nz]nt [好/a]/nz", "B-nt I-nt I-nt B-nz"),
        ("东/ns 湖/n]ns 学校/n 好/a", "_ B-ns _ _"),
    ],
)
def test_names(text, names):
    [sentence] = read_text(text)
    assert (sentence.form, sentence.tags) == (["东", "湖", "学校", "好"], ["ns", "n", "n", "a"])
    assert " ".join(sentence.misc).replace("Name=", "") == names


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("来/v 。/w 去/v 。/w", 1),
        ("来/v 。/w 去/v 。/w  \n", 1),
        ("来/VV  。/PU  去/VV  。/PU", 1),
        ("来_v  。_w  去_v  。_w", 1),
        ("来/v  。/w  去/v  。/w", 2),
        ("19980101-01-001-001/m 来/v 。/w 去/v 。/w", 2),
        ("19980101-01-001-001 来/v 。/w 去/v 。/w", 2),
    ],
)
def test_only_peoples_daily_lines_are_split(text, count):
    sentences = read_text(text)
    assert (len(sentences), "".join(texts(sentences))) == (count, "来。去。")


def paragraph(chars):
    return "19980101-01-001-001/m  " + "  ".join(f"{char}/{'n' if char.isalnum() else 'w'}" for char in chars)


@pytest.mark.parametrize(
    "expected",
    [
        "甲。|乙？！|丙",
        "“甲。|乙。”|“丙。”",
        "“甲‘乙？’”|丙。",
        "甲。”|乙。",
        '"甲。"|"乙。"|丙',
        "甲！……』|乙",
        "读《甲！乙？》后。|丙",
        "《甲！》好。",
        "甲（乙。丙。）丁。",
        "甲。|（乙。）|丙。",
        "（甲。|乙。",
        "“甲！”的乙，“丙？”、丁。",
        "甲；乙……丙。",
        "甲。|’９８乙",
    ],
)
def test_where_sentences_end(expected):
    assert texts(read_text(paragraph(expected.replace("|", "")))) == expected.split("|")


def test_no_word_is_lost():
    rng = random.Random(0)
    for _ in range(500):
        chars = "".join(rng.choices('甲乙。！“”‘’（）《》[]"…，', k=rng.randint(1, 25)))
        found = texts(read_text(paragraph(chars)))
        assert "".join(found) == chars and all(found)


def test_table_1():
    assert len(PMT_TAGS) == 33
    fine = ["Ag", "jm", "df", "mq", "vn", "qv", "ryw", "tt", "ud", "im", "wyy", "nr", "nrf", "ns"]
    assert coarsen(fine, PMT_TAGS) == [*"abdmnqrtuvw", "nr", "nrf", "ns"]
    assert set(coarsen(list(PKU_TAGS), PMT_TAGS)) == PMT_TAGS


def test_only_unknown_tags_become_known_ones():
    assert coarsen(["vn", "an", "vd", "nrg", "NN"], {"vn", "n"}) == ["vn", "n", "vd", "n", "NN"]
    assert coarsen(["nrg"], {"nr", "n"}) == ["nr"]
