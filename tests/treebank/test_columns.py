"""conllu, conllx, conll09, pmt and tokens."""

import io

import pytest
from phrases import ALPINO, AWKWARD_WORDS, EXAMPLE_1, TIGER
from udtools.validator import Validator

from mvparse import InputError, Sentence
from support import read_text, sentence, written


def rows(*lines):
    return "\n".join(line.replace(" ", "\t") for line in lines) + "\n\n"


def word(number, head=0, form="a"):
    return f"{number} {form} _ X _ _ {head} dep _ _"


def validator_errors(text):
    report = io.StringIO()
    state = Validator(lang="ud", level=1, output=report).validate_file_handle(io.StringIO(text))
    return "" if state.passed() else report.getvalue()


@pytest.mark.parametrize("corpus", ["zh-gsd", "zh-gsdsimp", "en-gum", "en-craft", "ru-taiga", "fa-seraji"])
def test_real_corpora_pass_through(data, corpus):
    path = data / corpus / "dev.conllu"
    assert written(read_text(path.read_bytes())).encode() == path.read_bytes()


def test_valid_cases_pass_through(data, cli):
    paths = list((data / "conllu-cases" / "valid").iterdir())
    assert paths
    for path in paths:
        assert cli("convert", path, "--to", "conllu") == (0, path.read_bytes().decode(), ""), path.name


def test_invalid_cases_are_harmless_or_refused(data, cli):
    paths = list((data / "conllu-cases").glob("invalid-*/*.conllu"))
    assert paths
    for path in paths:
        status, out, err = cli("convert", path, "--to", "conllu")
        if status:
            assert status == 1 and err.startswith(f"{path}:") and err.split(":")[1].isdecimal(), err
        else:
            assert out.split() == path.read_text("utf-8").split() or "with _ for a space" in err, path.name
            assert not validator_errors(out) or path.name == "unicode-normalization.conllu", path.name


AWKWARD = Sentence.tagged(
    AWKWARD_WORDS,
    ["N"] * len(AWKWARD_WORDS),
    head=list(range(len(AWKWARD_WORDS))),
    deprel=["dep"] * len(AWKWARD_WORDS),
)


@pytest.mark.parametrize(
    "text",
    [
        TIGER,
        ALPINO,
        EXAMPLE_1,
        "(S (NP (N a-U+0020-b)) (VP (V -LRB-) (NP (-NONE- *))))",
        "19980101-01-001-002/m  [河西/ns  图书馆/n]nt  上{shang5}/f  。/wj",
        *(written(AWKWARD, format) for format in ("conllx", "conll09", "pmt", "tagged", "tokens", "tgt")),
    ],
)
def test_output_from_other_formats_passes_the_validator(cli, text):
    status, out, _ = cli("convert", "--to", "conllu", stdin=text)
    assert status == 0 and out
    assert validator_errors(out) == ""


def test_the_validator_can_fail():
    assert validator_errors(rows(word(2)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rows(word(1, 2), word(2, 1), word(3)), ":1: heads form a cycle (1 → 2 → 1)"),
        (rows(word(1), word(2)), ":2: several roots"),
        (rows("#", word(1), word(2, 7)), ":3: word 2 has head 7"),
        (rows(word(1), word(2, "x")), ":2: the head 'x' is not a word number"),
        (rows(word(1), "2 a _ X _ _ 1 dep _"), ":2: the line has 9 columns"),
        (rows(word(1), word(1)), ":2: the word is numbered '1' where 2 should follow. Is a blank line missing?"),
        (rows(word("1-3", "_"), word(1), word(2, 1)), ":1: the multiword token ends at word 3"),
        (rows("1 a _ X X _ 0 dep", "2 b _ X X _ 1"), ":2: the line has 7 columns instead of 8"),
        (rows("我 来", "r", "SBV HED", "2 0"), ":2: 1 tags, but 2 heads"),
        (rows("我 来", "SBV HED", "2 0"), ":1: the sentence has 3 lines"),
        (rows("我 来", "r v", "SBV HED", "2 x"), ":4: the head 'x'"),
        ("a/X b c/X\n", ":1: the word 'b' has no tag"),
        ("(S (N a)\n", ":1: unbalanced brackets"),
    ],
)
def test_broken_input_gets_line_and_cause_and_can_be_skipped(cli, text, message):
    status, out, err = cli("convert", "--to", "conllu", stdin=text)
    assert (status, out) == (1, "") and f"<stdin>{message}" in err
    status, out, err = cli("convert", "--to", "conllu", "--skip-invalid", stdin=text)
    assert (status, out) == (0, "") and "invalid sentences skipped: 1" in err


@pytest.mark.parametrize(("word", "format"), [("a-U+0009-b", "conllu"), ("-U+0020-", "pmt"), ("a\x01", "tgt")])
def test_a_word_that_a_format_cannot_hold_is_refused_or_skipped(cli, word, format):
    status, _, err = cli("convert", "--to", format, stdin=f"good\n{word}\nfine\n")
    assert status == 1 and "<stdin>:2: " in err
    status, out, _ = cli("convert", "--to", format, "--skip-invalid", stdin=f"good\n{word}\nfine\n")
    assert [each.form for each in read_text(out, format=format)] == [["good"], ["fine"]]


def test_conllx_keeps_its_projective_columns_and_may_lack_them():
    text = rows("1 a l C P f 0 ROOT 0 ROOT")
    assert written(read_text(text), "conllx") == text
    assert written(read_text(rows("1 a l C P f 0 ROOT")), "conllx") == rows("1 a l C P f 0 ROOT _ _")


def test_conll09_reads_predictions_where_gold_is_blank_and_keeps_its_roles():
    text = rows("1 a _ pl N PN _ _ 2 0 SBJ X _ _ A0", "2 b _ pm V PV _ _ 0 1 ROOT Y Y b.01 _")
    [read] = read_text(text)
    assert (read.lemma, read.tags, read.head, read.deprel) == (["pl", "pm"], ["N", "V"], [2, 0], ["SBJ", "ROOT"])
    assert written(read, "conll09") == text


def test_pmt_has_four_lines():
    assert read_text("我\t来\nr\tv\nSBV\tHED\n2\t0\n") == [sentence("我/r/2/SBV 来/v/0/HED")]


def test_what_is_left_out_is_said_once(cli):
    text = rows("#c", word("1-2", "_"), "1 a l X _ _ 0 root _ M=1", word(2, 1)) * 3
    _, _, err = cli("convert", "--to", "pmt", stdin=text)
    assert err.count("\n") == 1
    assert all(f"{what} ×3" in err for what in ("LEMMA", "MISC", "comments", "multiword tokens and empty nodes"))


def test_an_empty_word_is_refused():
    with pytest.raises(InputError, match="empty"):
        written(Sentence(["a", ""]))
