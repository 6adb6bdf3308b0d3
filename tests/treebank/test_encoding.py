import logging
import random

import pytest

import mvparse
from mvparse import InputError
from support import read_text, written


def forms(data, **options):
    return " ".join(word for each in read_text(data, **{"format": "tokens", **options}) for word in each.form)


@pytest.mark.parametrize(
    ("text", "encodings"),
    [
        ("我 喜欢 书 。", "gb18030"),
        ("中国", "gb18030"),
        ("我們 喜歡 這 本 書", "big5 gb18030"),
        ("Мама мыла раму .", "cp1251 koi8-r cp866"),
        ("МОСКВА СЛЕЗАМ НЕ ВЕРИТ", "cp1251"),
        ("Це наш новий їжак і кіт", "cp1251"),
        ("Der Bär schläft", "latin-1"),
        ("Müller", "latin-1"),
        ("Il est très tard à Paris", "latin-1"),
        ("Het is één idee", "latin-1"),
        ("El niño comió", "latin-1"),
        ("a naïve café", "latin-1"),
        ("It does n’t cost £ 5", "cp1252"),
        ("Dítě se učí číst a píše dopis příteli", "cp1250 iso-8859-2"),
        ("Mały żółw śpi na łące", "cp1250 iso-8859-2"),
        ("Bu kış çok soğuk ve yağışlı", "cp1254"),
        ("το παιδί διαβάζει ένα βιβλίο", "cp1253"),
        ("私 は 本 を 読み ます 。", "cp932 euc-jp"),
        ("나는 학교에 가고 있다", "cp949"),
    ],
)
def test_a_short_sentence_is_recognised(text, encodings):
    for encoding in encodings.split():
        assert forms(text.encode(encoding)) == text, encoding


@pytest.mark.parametrize(
    ("corpus", "encoding"),
    [
        ("zh-gsdsimp", "gb18030"),
        ("zh-gsd", "cp950"),
        ("zh-gsd", "gb18030"),
        ("ru-taiga", "cp1251"),
        ("ru-taiga", "koi8-r"),
        ("en-gum", "cp1252"),
    ],
)
def test_a_real_treebank_is_recognised(data, corpus, encoding):
    raw = (data / corpus / "dev.conllu").read_text("utf-8")[:150_000].rpartition("\n\n")[0].encode(encoding, "replace")
    assert written(read_text(raw)) == raw.decode(encoding) + "\n\n"


def test_the_inferred_encoding_is_named_once_for_a_folder(tmp_path, caplog):
    for name in "ab":
        (tmp_path / name).write_bytes("Мама мыла раму".encode("cp1251"))
    with caplog.at_level(logging.INFO, "mvparse"):
        assert len(list(mvparse.read(tmp_path))) == 2
    assert caplog.text.count("read as windows-1251") == 1


def test_the_choice_waits_for_the_first_letter_beyond_ascii():
    assert forms(b"plain words\n" * 20_000 + "我们 喜欢 书\n".encode("gbk")).endswith("words 我们 喜欢 书")


def test_what_cannot_be_told_names_the_option():
    rng = random.Random(0)
    for data in (b"a\n\xe8\n", b"a\n" + bytes(rng.choices(range(0x80, 0x100), k=200))):
        with pytest.raises(InputError, match=r":2: .*--encoding"):
            read_text(data)
    assert forms(b"\xe8", encoding="cp1251") == "и"


@pytest.mark.parametrize("encoding", ["utf-8", "gb18030"])
@pytest.mark.parametrize("end", ["\n", "\r"])
def test_a_damaged_byte_is_reported_with_its_line(encoding, end):
    line = f"我们 今天 在 学校 里 学习 中国 的 历史{end}".encode(encoding)
    with pytest.raises(InputError, match=f":4: these bytes are not {encoding}"):
        read_text(line * 3 + b"\xff " + line)


def test_utf8_with_a_latin_1_word_is_not_read_as_latin_1():
    with pytest.raises(InputError, match=":2: "):
        read_text("Der Bär und die Maus\n".encode() + "für sie\n".encode("latin-1"))


@pytest.mark.parametrize("name", ["klingon", "hex", "undefined"])
def test_an_unknown_encoding_is_refused(name):
    with pytest.raises(InputError, match="unknown encoding"):
        read_text("a", encoding=name)


@pytest.mark.parametrize(
    ("declared", "actual", "word"),
    [
        ("koi8-r", "koi8-r", "я"),
        ("windows-1251", "utf-8", "кот"),
        ("utf-16", "utf-8", "кот"),
        ("gb2312", "gbk", "朱镕基"),
    ],
)
def test_xml_declarations(declared, actual, word):
    text = f'<?xml version="1.0" encoding="{declared}"?><text><body><S><W ID="1">{word}</W></S></body></text>'
    assert read_text(text.encode(actual))[0].form == [word]
