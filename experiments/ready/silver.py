"""The teachers, and the trees that they make. Every step goes on where it was stopped."""

import json
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice
from pathlib import Path

from common import DATA
from workloads import command

import mvparse
from mvparse import Sentence, Tree
from mvparse.treebank.output import open_text

#: For each language: the treebank, the encoder, the text, and how many of its paragraphs are labelled.
TEACHERS = {
    "zh": ("zh-gsdsimp", "google-bert/bert-base-chinese", "zh-wikipedia-simplified.txt", 4880),
    "en": ("en-ewt", "FacebookAI/roberta-base", "en-wikipedia.txt", 7039),
}
#: The English phrase treebanks, and one in how many of their training trees is labelled.
BRACKETED = {"en-masc": ("train", 1), "en-craft": ("train.ptb", 4)}
_SHARED_WORDS, _SHORT, _CHUNK = 10, 5, 1000


def split(treebank: str, name: str) -> Path:
    return DATA / "ud" / treebank / f"{name}.conllu"


def _settings(language: str) -> Path:
    return Path(__file__).with_name(f"teacher-{language}.toml")


def label_text(language: str, folder: Path, threads: int) -> None:
    treebank, encoder, source, paragraphs = TEACHERS[language]
    with (DATA / "text" / source).open(encoding="utf-8") as stream, open_text(text := folder / source) as copy:
        copy.writelines(islice(stream, paragraphs))
    data = split(treebank, "train"), "--dev", split(treebank, "dev"), "--text", text
    options = "--encoder", encoder, "--settings", _settings(language), "--threads", threads
    command("teach", *data, *options, "-o", folder / f"{language}-silver.conllu")


def _runs(words: Iterable[str]) -> set[tuple[str, ...]]:
    """Each run of ten words; or the whole of a shorter sentence, unless it is too short to tell."""
    words = tuple(map(str.lower, words))
    starts = range(max(1, len(words) - _SHARED_WORDS + 1)) if len(words) >= _SHORT else ()
    return {words[start : start + _SHARED_WORDS] for start in starts}


@cache
def phrase_trees(corpus: str) -> list[Tree]:
    """Its training trees, but for any that shares a run of words with EWT's dev or test: both have Enron's mail."""
    held_out = {run for name in ("dev", "test") for s in mvparse.read(split("en-ewt", name)) for run in _runs(s.form)}
    name, step = BRACKETED[corpus]
    trees = (tree for tree in mvparse.read(DATA / corpus / name, skip_invalid=True) if tree.words())
    return [tree for tree in trees if held_out.isdisjoint(_runs(leaf.word for leaf in tree.words()))][::step]


def english_teacher(folder: Path, threads: int):  # -> Teacher, whose module needs PyTorch
    """As ``label_text`` has trained it."""
    import torch

    from mvparse.teacher.checkpoints import Checkpoints
    from mvparse.teacher.encoder import Encoder
    from mvparse.teacher.settings import load_settings
    from mvparse.teacher.teacher import Teacher

    torch.set_num_threads(threads)
    (treebank, encoder, *_), settings = TEACHERS["en"], load_settings(_settings("en"))
    gold, dev = (list(mvparse.read(split(treebank, name))) for name in ("train", "dev"))
    teacher, saved = Teacher(gold, Encoder(encoder, settings), settings), folder / "en-silver.conllu.teacher"
    teacher.train(dev, Checkpoints(saved, json.loads((saved / "job.json").read_bytes())))
    return teacher


def label_brackets(folder: Path, threads: int) -> None:
    from .bracketed import label_trees

    teacher = english_teacher(folder, threads)
    for corpus in BRACKETED:
        (folder / corpus).mkdir(exist_ok=True)
        for start in range(0, len(trees := phrase_trees(corpus)), _CHUNK):
            if not (path := folder / corpus / f"{start:06}.conllu").exists():
                mvparse.write(label_trees(teacher, trees[start : start + _CHUNK]), path)


def labelled(folder: Path, name: str) -> Iterator[Sentence]:
    """The teacher's trees for a language's text, as far as it has come; or for a phrase treebank."""
    parts = folder / name if name in BRACKETED else folder / f"{name}-silver.conllu.teacher" / "labelled"
    return mvparse.read(parts)
