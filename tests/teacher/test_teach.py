"""The command, on a toy grammar whose trees are known."""

import random
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mvparse
from mvparse.cli import main

SETTINGS = "epochs = 5\ntuning_epochs = 1\ntuned_layers = 1\nwidth = 24\nbatch = 250\nrate = 0.01\ndropout = 0.1\n"
NOUNS, VERBS = ["chat", "chien", "valet", "roi", "arc-en-ciel", "pomme de terre"], ["parle", "mange", "chante"]


def toy(rng):
    """``Le chat parle(nt) (du roi).``, with a multiword token, and words that hold hyphens and spaces."""
    plural, noun, verb, other = rng.random() < 0.5, rng.choice(NOUNS), rng.choice(VERBS), rng.choice(NOUNS)
    number = "Number=Plur" if plural else "Number=Sing"
    rows = [
        ["1", "Le" + "s" * plural, "le", "DET", "D", number, "2", "det"],
        ["2", noun + "s" * plural, noun, "NOUN", "N", number, "3", "nsubj"],
        ["3", verb + "nt" * plural, verb + "r", "VERB", "V", number, "0", "root"],
    ]
    if rng.random() < 0.6:
        rows += [
            ["4-5", "du", *"______"],
            ["4", "de", "de", "ADP", "P", "_", "6", "case"],
            ["5", "le", "le", "DET", "D", "Number=Sing", "6", "det"],
            ["6", other, other, "NOUN", "N", "Number=Sing", "3", "obl"],
        ]
    text = " ".join(row[1] for row in rows if row[0] not in "45") + "."
    rows.append([str(int(rows[-1][0]) + 1), ".", ".", "PUNCT", "F", "_", "3", "punct"])
    lines = ["\t".join([*row, "_", "SpaceAfter=No" if row is rows[-2] else "_"]) for row in rows]
    return text, "\n".join([f"# text = {text}", *lines, "\n"])


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("toy"), random.Random(1)
    for name, size in (("train", 150), ("gold", 40)):
        texts, trees = zip(*(toy(rng) for _ in range(size)), strict=True)
        (folder / f"{name}.conllu").write_text("".join(trees))
    (folder / "1.txt").write_text(" ".join(texts[:20]) + "\n")
    (folder / "2.txt").write_text(" ".join(texts[20:30]) + "\n\n" + " ".join(texts[30:]) + "\n")
    (folder / "settings.toml").write_text(SETTINGS)
    return folder


def command(files, encoder, output, *more, texts=None):
    given = ["--settings", files / "settings.toml", "--encoder", encoder, "-o", output, "--threads", 1, *more]
    return list(map(str, ["teach", files / "train.conllu", *given, "--text", *(texts or sorted(files.glob("*.txt")))]))


@pytest.fixture(scope="module")
def silver(files, encoders):
    assert main(command(files, encoders["unigram"], files / "silver.conllu")) == 0
    return files / "silver.conllu"


@pytest.fixture
def trained(silver, files, encoders, tmp_path, cli):
    """Runs the command with a copy of the checkpoints of ``silver``."""
    shutil.copytree(f"{silver}.teacher", tmp_path / "out.teacher")
    return lambda *more, **texts: cli(*command(files, encoders["unigram"], tmp_path / "out", *more, **texts))


def rebuilt(path):
    """The text, from the tokens and the spaces in MISC."""

    def spaces(key, misc, default):
        value = dict(part.partition("=")[::2] for part in misc.split("|")).get(key)
        return default if value is None else value.replace(r"\s", " ").encode().decode("unicode_escape")

    text, inside = "", 0
    for row in (line.split("\t") for line in path.read_text("utf-8").split("\n") if line[:1].isdigit()):
        if inside:
            inside -= 1
            continue
        inside = 2 * ("-" in row[0])
        text += spaces("SpacesBefore", row[9], "") + spaces("SpacesInToken", row[9], row[1])
        text += spaces("SpacesAfter", row[9], "" if "SpaceAfter=No" in row[9] else " ")
    return text


def test_the_silver_trees_are_the_grammar_s_in_every_column(silver, files):
    for ours, gold in zip(mvparse.read(silver), mvparse.read(files / "gold.conllu"), strict=True):
        for column in ("form", "lemma", "upos", "xpos", "feats", "head", "deprel", "inserts"):
            assert getattr(ours, column) == getattr(gold, column)
        assert ours.comment("text") == gold.comment("text")
        assert ours.comment("annotation") == "model-labelled"
        assert 0.7 < float(ours.comment("confidence")) <= 1
    assert silver.read_text().count("# newpar") == 3
    validator = [Path(sys.executable).with_name("udvalidate"), "--lang", "ud", "--level", "2", silver]
    assert subprocess.run(validator, capture_output=True).returncode == 0


def test_all_of_a_messy_text_is_labelled_and_doubt_shows(trained, tmp_path):
    text = (
        "  Le chat\tparle  du roi.\r\n\r\nLa pomme de\nterre 😀 voit http://a.example/x-y?z \u200b <s> 渡轮 ﬁn\xa0!\n\n"
    )
    text += "\u200b\n\n" + "x" * 300 + " " + "le chat du roi mange " * 20 + "\n\n" + "a-" * 250 + "\n"
    (tmp_path / "messy").write_bytes(text.encode())
    assert trained("--from", "text", texts=[tmp_path / "messy"]).status == 0
    sentences = list(mvparse.read(tmp_path / "out"))
    assert rebuilt(tmp_path / "out") == text
    assert "http://a.example/x-y?z" in (form for sentence in sentences for form in sentence.form)
    assert all(mvparse.convert(sentence, "generic") for sentence in sentences)
    assert float(sentences[0].comment("confidence")) > 0.7 > float(sentences[1].comment("confidence"))


def test_each_line_is_a_sentence_unless_it_is_too_long(trained, tmp_path):
    (tmp_path / "lines").write_text("Le chat parle. Le roi mange.\n" + "roi " * 450 + "\n")
    result = trained("--from", "lines", texts=[tmp_path / "lines"])
    assert "sentences cut because they might have over 400 tokens: 1" in result.err
    assert [s.comment("line") for s in mvparse.read(tmp_path / "out")] == ["1", "2", "2"]
    assert rebuilt(tmp_path / "out") == (tmp_path / "lines").read_text()


def test_a_job_that_is_stopped_at_any_stage_ends_the_same(silver, files, encoders, tmp_path, cli, monkeypatch):
    from mvparse.teacher import training
    from mvparse.teacher.teacher import Teacher

    def stop_at(owner, name, *stops):
        calls, real = [], getattr(owner, name)

        def counted(*arguments):
            calls.append(arguments)
            if len(calls) in stops:
                raise KeyboardInterrupt
            return real(*arguments)

        monkeypatch.setattr(owner, name, counted)
        return calls

    epochs, stretches = stop_at(training, "_accuracies", 3), stop_at(Teacher, "label", 3)
    arguments = command(files, encoders["unigram"], tmp_path / "out")
    assert [cli(*arguments).status for _ in range(2)] == [130, 130]
    assert not (tmp_path / "out").exists()
    (left := tmp_path / "out.teacher/labelled/.000002.0123abcd.part").write_text("# half a sen")  # as kill -9 leaves it
    result = cli(*arguments)
    assert (tmp_path / "out").read_text() == silver.read_text()
    assert (len(epochs), len(stretches)) == (6 + 1, 1 + 2 + 1)
    assert "Words 100.00" in result.err and "LAS 100.00" in result.err
    assert not left.exists()


def test_tuning_changes_the_top_layer(silver, encoders):
    from safetensors.torch import load_file

    key, before = "attention.self.query.weight", load_file(encoders["unigram"] / "model.safetensors")
    after = load_file(f"{silver}.teacher/teacher.safetensors")
    assert 0 < (after[f"encoder.0.{key}"] - before[f"encoder.layer.2.{key}"]).abs().max() < 0.01


def test_a_text_that_has_changed_is_labelled_again(trained, tmp_path):
    (tmp_path / "1.txt").write_text("Les rois chantent.\n")
    assert "epoch" not in trained(texts=[tmp_path / "1.txt"]).err
    assert [s.lemma for s in mvparse.read(tmp_path / "out")] == [["le", "roi", "chanter", "."]]


def test_checkpoints_that_do_not_fit_are_refused(trained, encoders, tmp_path):
    assert "differs in: encoder." in trained("--encoder", encoders["bpe"]).err
    assert "holds other files" in trained("--checkpoints", tmp_path).err
    (tmp_path / "out.teacher/teacher.safetensors").write_bytes(b"\0" * 20)
    result = trained()
    assert result.status == 1 and "teacher.safetensors: this checkpoint is damaged" in result.err


def test_it_learns_to_segment_chinese_from_a_treebank_without_text(encoders, sample, tmp_path, cli):
    mvparse.write(sample[0][:60], tmp_path / "train")
    words = [form for sentence in sample[0][:60] for form in sentence.form]
    (tmp_path / "text").write_text("".join(words), "utf-8")
    (tmp_path / "settings.toml").write_text(
        "epochs = 8\ntuned_layers = 0\nbits = 8\nwidth = 24\nbatch = 100\nrate = 0.02\ndropout = 0"
    )
    arguments = command(tmp_path, encoders["wordpiece"], tmp_path / "out", texts=[tmp_path / "text"])
    result = cli("teach", tmp_path / "train", *arguments[2:], "--dev", tmp_path / "train")
    assert rebuilt(tmp_path / "out") == "".join(words)
    by_characters = 200 * sum(len(word) == 1 for word in words) / (len(words) + len("".join(words)))
    assert float(re.search(r"Words ([\d.]+)", result.err)[1]) > by_characters + 20


def test_bad_input_is_refused_before_training(files, encoders, tmp_path, cli):
    (tmp_path / "empty").touch()
    (tmp_path / "binary").write_bytes(b"Le chat parle.\n" * 9000 + b"\0")
    (tmp_path / "bad.toml").write_text("\nlayers = 0")
    (tmp_path / "bits.toml").write_text("bits = 16")
    (tmp_path / "odd.toml").write_text("layer = 2")
    for message, more in {
        "there is no text": ["--text", tmp_path / "empty"],
        "binary:9001: a NUL": ["--text", tmp_path / "binary"],
        "looks like conllu": ["--text", files / "gold.conllu"],
        "would be read as part of": ["--text", tmp_path],
        "is an input": ["--text", files / "1.txt", "-o", files / "1.txt"],
        "bad.toml:2: layers is a whole number from 1": ["--text", files / "1.txt", "--settings", tmp_path / "bad.toml"],
        "bits.toml:1: bits is 8 or 32": ["--text", files / "1.txt", "--settings", tmp_path / "bits.toml"],
        "odd.toml:1: there is no setting": ["--text", files / "1.txt", "--settings", tmp_path / "odd.toml"],
        "the encoder cannot be loaded": ["--text", files / "1.txt", "--encoder", files],
    }.items():
        result = cli("teach", files / "train.conllu", "-o", tmp_path / "out", "--encoder", encoders["bpe"], *more)
        assert result.status == 1 and message in result.err
    assert not list(tmp_path.glob("out*"))


def test_without_the_extra_it_says_how_to_install_it(files, tmp_path, cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    result = cli(*command(files, tmp_path, tmp_path / "out"))
    assert result.status == 1 and "pip install '.[teacher]'" in result.err


def test_the_log_tells_the_time_left_from_this_run_s_speed(monkeypatch, caplog):
    from mvparse.teacher import progress

    monkeypatch.setattr(progress, "monotonic", iter([0, 30, 100]).__next__)
    with caplog.at_level("INFO", "mvparse"), progress.progress("labelling", 1000, 500) as advance:
        advance(50)
        advance(50)
    assert caplog.messages == ["labelling: 60.0%, about 06:40 left"]
