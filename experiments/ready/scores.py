"""The tables of the model cards."""

from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path

from common import DATA
from peoples_daily import word_f1
from raw_text import running_text

import mvparse
from mvparse import Parser, Sentence
from mvparse.treebank.coercion import as_sentence

from .silver import split
from .students import as_pmt

TREEBANKS = {"zh": ("zh-gsdsimp", "zh-gsd"), "zh-pmt": ("zh-gsdsimp", "zh-gsd"), "en": ("en-ewt",)}
_UD = {"UPOS": "upos", "XPOS": "xpos", "UFeats": "ufeats", "Lemmas": "lemmas"}
MEASURES = {
    name: {"Words": "words_f1", "Sentences": "sentences_f1", **tags, "UAS": "uas", "LAS": "las"}
    for name, tags in {"zh": _UD, "zh-pmt": {"Tags": "tags"}, "en": _UD}.items()
}
#: Gives a ready model, or with ``True`` its like from the treebank alone.
Models = Callable[[str, bool], Parser]


def gold_of(name: str, treebank: str, part: str) -> list[Sentence]:
    sentences = mvparse.read(split(treebank, part))
    return list(as_pmt(sentences) if name == "zh-pmt" else sentences)


def from_text(parser: Parser, gold: list[Sentence]):  # -> Scores
    return mvparse.evaluate(gold, parser.parse_text(running_text(gold)))


def card(name: str, parser: Parser, part: str) -> Iterator[list]:
    for treebank in TREEBANKS[name]:
        gold = gold_of(name, treebank, part)
        inputs = {"Gold words": [s.form for s in gold], "Gold tags": gold}
        found = {"Raw text": from_text(parser, gold)}
        found |= {title: mvparse.evaluate(gold, parser.parse_all(given)) for title, given in inputs.items()}
        for title, scores in found.items():
            yield [treebank, title, *(getattr(scores, key) for key in MEASURES[name].values())]


def bracket_f1(parser: Parser, trees: list[mvparse.Tree]) -> float:
    """From bare words. Given dependencies, the scorer lets the gold tags say which words are punctuation."""
    parsed = parser.parse_all(as_sentence(tree).form for tree in trees)
    return mvparse.evaluate(trees, parsed, scheme=parser.scheme).f1


def other_genres(models: Models, masc: Parser, peoples_daily: Path | None) -> Iterator[list]:
    """Each row has the ready model's score, and that of a model of one treebank."""
    gum = list(mvparse.read(DATA / "en-gum" / "test.conllu"))
    yield ["en", "en-gum, LAS from raw text", *(from_text(models("en", alone), gum).las for alone in (False, True))]
    trees = [tree for tree in mvparse.read(DATA / "en-masc" / "test", skip_invalid=True) if tree.words()]
    yield ["en", "en-masc, bracket F1 from bare words", bracket_f1(models("en", False), trees), bracket_f1(masc, trees)]
    if peoples_daily:
        news = list(mvparse.read(peoples_daily))[-4000:]
        text, words = "\n".join("".join(s.form) for s in news), list(chain.from_iterable(s.form for s in news))
        found = ((form for s in models("zh", alone).parse_text(text) for form in s.form) for alone in (False, True))
        yield ["zh", "People's Daily, Words", *(word_f1(words, each) for each in found)]
