import pytest

from mvparse import InputError
from mvparse.treebank.limits import MAX_DEPTH, MAX_LINE, MAX_NODES, MAX_WORDS
from support import read_text

SIZE = 5000
CHAIN = "".join(f"{i}\t书书书书\t_\t_\tn\t_\t{i - 1}\t{'VOB' if i > 1 else 'HED'}\t_\t_\n" for i in range(1, SIZE + 1))
DEEP = "(S (NN a) " * SIZE + ")" * SIZE


@pytest.mark.parametrize("format", ["conllx", "conll09", "pmt", "tagged", "tokens", "tgt", "ptb", "export"])
def test_a_long_and_deep_sentence_is_written_and_recognised(cli, format):
    status, out, _ = cli("convert", "--to", format, stdin=CHAIN)
    assert status == 0
    assert cli("convert", "--to", "tokens", stdin=out).out.split() == ["书书书书"] * SIZE


@pytest.mark.parametrize("text", [CHAIN, DEEP], ids=["arcs", "brackets"])
def test_a_deep_tree_is_checked_and_scored(cli, tmp_path, text):
    (path := tmp_path / "deep").write_text(text, "utf-8")
    assert cli("check", path).status == 0
    assert '"f1": 100.0' in cli("eval", path, path, "--json").out


PAST = {
    "words": lambda: "a " * (MAX_WORDS + 1),
    "tagged words": lambda: "a/n " * (MAX_WORDS + 1),
    "line": lambda: "a" * (MAX_LINE + 1),
    "depth": lambda: "(A " * (MAX_DEPTH + 1),
    "brackets": lambda: "(S " + "(N a)" * MAX_NODES + ")",
    "xml": lambda: "<alpino_ds>" + f"{'a' * 999}\n" * (MAX_LINE // 990),
}


@pytest.mark.parametrize("name", PAST)
def test_input_past_a_limit_is_refused(name):
    with pytest.raises(InputError, match=r":\d+: .*limit"):
        read_text(PAST[name]())
