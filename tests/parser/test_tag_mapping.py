import pickle

import pytest

import mvparse
from mvparse import InputError
from mvparse.features.batch import Batch
from mvparse.pipeline.parser import model_of
from mvparse.treebank.tagsets import PKU_TAGS, PMT_TAGS, coarsen, shipped, stand_ins
from support import read_text, sentence

#: Text as each tagger writes it, and its tags in PKU's set.
TWINS = {
    "jieba": (
        "诺贝尔/nrt 的/uj 故事/n 很/d 长/a ，/x 我/r 看/v 了/ul PDF/eng 。/x\n他/r 很/zg 喜欢/v ９/x 号/q ！/x\n",
        "nr u n d a w r v u nx w r d v m q w",
    ),
    "LTP": (
        "李白/nh 在/p 博物馆/ni 里/nd 看/v 了/u 展览/n 。/wp\n今天/nt 城郊/nl 有/v DVD/ws 。/wp\n",
        "nr p nt f v u n w t s v nx w",
    ),
    "THULAC": (
        "李白_np 会_vm 在_p 教育部_ni 讲_v 故事_n 。_w\n这_r 句_q 话_n 是_v 画蛇添足_id 。_w\n",
        "nr v p nt v n w r q n v i w",
    ),
    "ICTCLAS": ("他/rr 把/pba 我/rr 的/ude1 书/n 卖/v 了/ule 。/wj\n", "r p r u n v u w"),
    "LAC": ("李白/PER 今天/TIME 在/p 北京/LOC 。/w\n", "nr t p ns w"),
}


def retagged(sentences, tags):
    rest = iter(tags.split())
    return [mvparse.Sentence.tagged(each.form, [next(rest) for _ in each.form]) for each in sentences]


def analysis(parsed):
    return parsed.head, parsed.deprel, [node.label for node in parsed.tree.preorder() if node.children]


def as_read(parser, text, tags=True):
    """The tags that the model is given."""
    lexicon = model_of(parser).parser.lexicon
    completed = lexicon.complete(Batch.of(read_text(text)), tags)
    return " ".join(completed.column(next(iter(lexicon.tags))).tolist())


def test_tags_of_like_syntax_stand_in_for_those_that_a_model_lacks(sample):
    lacking = {"nr": "nz", "nrf": "nz", "nrg": "nz", "ns": "nz", "nt": "nz", "j": "nz", "b": "a", "i": "v", "s": "n"}
    parser = mvparse.train([s.replace(xpos=[lacking.get(tag, tag) for tag in s.xpos]) for s in sample[0]], epochs=1)
    assert as_read(parser, "李/nrf 在/p 国内/s 的/u 大型/b 政协/j 画蛇添足/i 。/w\n") == "nz p n u a nz v w"
    assert as_read(parser, "李白/nh 在/p 博物馆/ni 里/nd 画蛇添足/i 。/wp\n") == "nz p nz f v w"
    assert stand_ins({"nr", "nz", "n"}).keys() == {"j", "ns", "nt", "g", "s", "x"}


@pytest.mark.parametrize("name", TWINS)
def test_a_file_gets_its_twins_trees_and_keeps_its_tags(cli, parser, model_file, name):
    text, tags = TWINS[name]
    assert as_read(parser, text) == tags
    given = read_text(text)
    twins = list(parser.parse_all(retagged(given, tags)))
    for flags in ([], ["--tags", name]):
        result = cli("parse", model_file, *flags, stdin=text * 400)
        assert result.err.count(f"read as {name}'s") == (not flags) and "know" not in result.err
        parsed = read_text(result.out)
        assert [(s.head, s.deprel) for s in parsed] == [(s.head, s.deprel) for s in twins] * 400
        assert [s.tags for s in parsed] == [s.tags for s in given] * 400
    assert [analysis(parser.parse(each)) for each in given] == list(map(analysis, twins))


@pytest.mark.parametrize(
    ("text", "tags"),
    [
        ("我/r 看/v 书/n 。/x", "r v n w"),
        ("这条/mq 路/n 长/a 。/x", "m n a w"),
        ("今天/nt 下雨/v 。/wp", "t v w"),
        ("他/r 画蛇添足/id 。/w", "r i w"),
        ("新华社/nt 报道/v ×/x 。/w", "nt v x w"),
        ("新华社/nt 报道/v", "nt v"),
        ("新华社/nt ——/wp ……/ws 一心一意/id 工作/vi 。/wj", "nt w w d v w"),
        ("rosa/n cadit/v ./x", "n v x"),
    ],
)
def test_the_tags_that_stand_together_decide(parser, text, tags):
    assert as_read(parser, text) == tags


def test_every_tag_of_every_set_reaches_both_kinds_of_model():
    sets, universal = shipped()
    for each in sets.values():
        meant = [*each.tags.values(), *(tag for rules in each.by_word.values() for _, tag in rules)]
        assert set(meant) <= PKU_TAGS and set(coarsen(meant, PMT_TAGS)) <= PMT_TAGS
        assert set(coarsen(meant, universal.tags)) <= universal.tags.keys()


def test_models_of_other_tag_sets():
    ltp = mvparse.train([sentence("今天/nt/3/ADV 大学/ni/3/SBV 开门/v/0/HED 。/wp/3/WP")] * 3, epochs=1, threads=1)
    assert as_read(ltp, "今天/t 大学/nt 开门/v 。/x") == as_read(ltp, "今天/nt 大学/ni 开门/v 。/wp") == "nt ni v wp"
    ud = mvparse.train([sentence("他/PRON/2/nsubj 来/VERB/0/root 了/AUX/2/aux 。/PUNCT/2/punct")] * 3, threads=1)
    assert as_read(ud, "他/r 来/v 了/ul 。/x") == as_read(ud, "他/r 来/v 了/u 。/wp") == "PRON VERB AUX PUNCT"
    penn = mvparse.train([sentence("it/PRP/2/nsubj rains/VBZ/0/root")] * 3, epochs=1, threads=1)
    with pytest.raises(InputError, match="needs a file"):
        penn.parse_all([], tags="jieba")


def test_unknown_tags_are_named_and_can_be_mapped(cli, parser, model_file, tmp_path):
    text = "邻居/n 修/verb 了/u 自行车/noun 。/w\n"
    assert "does not know: 2 (verb ×1, noun ×1)" in cli("parse", model_file, stdin=text).err
    twin = cli("parse", model_file, "--to", "ptb", stdin=text.replace("verb", "v").replace("noun", "n")).out
    expected = twin.replace("(v ", "(verb ").replace("(n 自", "(noun 自")
    for pairs in (
        "# mine\nverb\tvt\nnoun n\n",
        'verb = "v"\n\nnoun -> n  # things\n',
        '\ufeffverb,v\r\n"noun";"n"\r\n',
    ):
        (tmp_path / "tags").write_text(pairs)
        assert cli("parse", model_file, "--to", "ptb", "--tags", tmp_path / "tags", stdin=text) == (0, expected, "")
    assert f"{parser.parse(read_text(text)[0], tags={'verb': 'v', 'noun': 'n'}).tree}\n" == expected


@pytest.mark.parametrize(
    ("pairs", "cause"),
    [
        ("verb v\nnoun\n", "tags:2: the line is not"),
        ("noun N\n", "tags:1: noun is mapped to N"),
        ("a n\na v\n", "both"),
    ],
)
def test_a_wrong_file_of_pairs(cli, model_file, tmp_path, pairs, cause):
    (tmp_path / "tags").write_text(pairs)
    result = cli("parse", model_file, "--tags", tmp_path / "tags", stdin="我/r")
    assert result.status == 1 and cause in result.err


def test_the_option_overrides(cli, parser, model_file):
    assert "nh ×1" in cli("parse", model_file, "--tags", "none", stdin=TWINS["LTP"][0]).err
    assert as_read(parser, "今天/nt 下雨/v", shipped()[0]["ltp"]) == "t v"
    for wrong in ("jeiba", 3, {"a": 1}):
        with pytest.raises(InputError):
            parser.parse_all([], tags=wrong)


def test_a_loop_over_sentences_is_told_once(model_file, caplog):
    parser = mvparse.load(model_file)
    for each in read_text(TWINS["LTP"][0]):
        parser.parse(each)
    assert caplog.text.count("LTP's") == 1


def test_another_language_gets_a_warning(cli, model_file):
    text = "The kettle boiled twice .\nWe painted the old fence .\nNobody heard the bell at the door .\n"
    tagged = text.replace(" ", "/n ").replace("\n", "/w\n")
    assert "knows almost none of the words" in cli("parse", model_file, stdin=tagged).err
    numbers = "1/m ./w " * 50 + "\n"
    assert cli("parse", model_file, stdin=numbers).err == ""


def test_held_out_sentences_get_no_warning(sample, model_file, caplog):
    parser = mvparse.load(model_file)
    for each in sample[1]:
        parser.parse(each)
    assert not caplog.text


def test_a_tag_set_can_be_sent_to_workers(parser):
    sent = pickle.loads(pickle.dumps(shipped()[0]["jieba"]))
    assert as_read(parser, "他/r 来/v 了/ul 。/x", sent) == "r v u w"
