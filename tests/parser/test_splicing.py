import io
import random

import pytest

import mvparse
from mvparse import InputError
from mvparse.parser import splicing
from mvparse.parser.parser import runner_of
from mvparse.parser.runner import Settings
from mvparse.treebank import Notes
from support import written


def spliced(parser, text, skip_invalid=False):
    out = io.StringIO()
    runner_of(parser).to_conllu([io.StringIO(text)], out, Settings(), Notes(skip_invalid), "conllu")
    return out.getvalue()


def the_long_way(parser, text, skip_invalid=False):
    sentences = mvparse.read(io.StringIO(text), format="conllu", skip_invalid=skip_invalid)
    return written(parser.parse_all(sentences, skip_invalid=skip_invalid))


@pytest.mark.parametrize("corpus", ["en-gum", "ru-taiga"])
def test_real_text_takes_the_short_cut_to_the_same_bytes(data, corpus, monkeypatch):
    parser, read, long_way = mvparse.train(data / corpus / "dev.conllu", epochs=2, beam=2), splicing._read, []
    monkeypatch.setattr(splicing, "_read", lambda *args: long_way.append(args) or read(*args))
    text = (data / corpus / "test.conllu").read_text("utf-8")
    assert spliced(parser, text) == the_long_way(parser, text)
    assert len(long_way) < text.count("\n\n") / 10


def test_damaged_text_gives_the_same_bytes_and_the_same_error(parser, sample):
    rng = random.Random(0)
    extra = "\t_" * 9 + "\n"
    pieces = [*"\t\t\n\n  #_0129-.x\u3000\xa0\x01😀", "\n\n", "\n \n", "", "", f"\n1-2{extra}", f"\n2.1{extra}"]
    clean = written(s.with_comment("sent_id", "a") for s in sample[1][:3])
    clean = clean.replace("\n2\t", f"\n2-3{extra}2\t").replace("\n4\t", f"\n3.1{extra}4\t")
    places = (rng.randrange(len(clean)) for _ in range(500))
    damaged = [clean[:at] + rng.choice(pieces) + clean[at + rng.randrange(3) :] for at in places]
    for text in [*damaged, clean.replace("\n2\t", f"\n1.1{extra}2\t"), f"\n\n{clean} \n", clean[:-2]]:
        assert spliced(parser, text, True) == the_long_way(parser, text, True)
        outcomes = []
        for way in (spliced, the_long_way):
            try:
                outcomes.append(way(parser, text))
            except InputError as error:
                outcomes.append(str(error))
        assert outcomes[0] == outcomes[1]


def test_a_parse_does_not_depend_on_its_neighbours(parser, sample):
    assert list(parser.parse_all(sample[0], confidence=True)) == [parser.parse(s, confidence=True) for s in sample[0]]
