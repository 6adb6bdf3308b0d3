"""The ready models before pruning: ``train --raw --silver`` on the treebank and the teacher's trees."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, partial
from itertools import chain, count, pairwise
from pathlib import Path

from common import DATA

import mvparse
from mvparse import Sentence
from mvparse.conversion import load_scheme
from mvparse.conversion.learning import learn, pair_up
from mvparse.features.batch import COLUMNS, Batch
from mvparse.features.spelling import folding
from mvparse.pipeline.corpus import cross_parsed
from mvparse.pipeline.model import Model
from mvparse.pipeline.parser import model_of
from mvparse.treebank import BLANK, Notes
from mvparse.words.lemmatiser import Lemmatiser
from mvparse.words.tokens import starts_paragraph

from .silver import BRACKETED, labelled, phrase_trees, split

EPOCHS = 6
#: A character is read as its simplified form if that stands for it in this share of its uses.
_USUAL = 0.2
_CORE = frozenset({"nsubj", "obj", "aux", "advmod"})


@cache
def simplified() -> dict[int, int]:
    """The simplified form of each traditional character and quote, from the texts that are in both scripts."""

    def lines(treebank: str, text: str) -> list[str]:
        sentences = (sentence.comment("text") for sentence in mvparse.read(split(treebank, "train")))
        return [*sentences, *(DATA / "text" / text).read_text("utf-8").split("\n")]

    both = zip(lines("zh-gsd", "zh-wikipedia.txt"), lines("zh-gsdsimp", "zh-wikipedia-simplified.txt"), strict=True)
    uses: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for (old, new), times in Counter(chain(*(zip(a, b, strict=True) for a, b in both if len(a) == len(b)))).items():
        uses[old][new] = times
    pairs = {}
    for old, forms in uses.items():
        new = max(forms, key=lambda form: forms[form] * (form != old))
        is_text = unicodedata.category(old) == "Lo" or old in "「」『』"
        if new != old and is_text and forms[new] >= _USUAL * forms.total() and max(old, new) < "\U00020000":
            pairs[ord(old)] = ord(new)
    pairs = {old: pairs.get(new, new) for old, new in pairs.items()}
    return {old: new for old, new in pairs.items() if new not in pairs}


def _in_one_script(sentences: Iterable[Sentence]) -> Iterator[Sentence]:
    def fold(texts: list[str]) -> list[str]:
        return [text.translate(simplified()) for text in texts]

    return (s.replace(form=fold(s.form), lemma=fold(s.lemma), comments=fold(s.comments)) for s in sentences)


def _for_both_scripts(model: Model) -> Model:
    """Its alphabet folds the scripts as its training data was folded. Lemmas stay in the script of their words."""
    alphabet = folding(model.alphabet, simplified())
    gold = Batch.of(list(mvparse.read(split("zh-gsdsimp", "train"), split("zh-gsd", "train"))))
    stages = (Lemmatiser.train(gold, alphabet, 1) if isinstance(each, Lemmatiser) else each for each in model.stages)
    return Model.from_bytes(Model(tuple(stages), alphabet, model.settings).to_bytes(), "the model")


def as_pmt(sentences: Iterable[Sentence]) -> Iterator[Sentence]:
    scheme, notes = load_scheme("ud-to-pmt"), Notes()
    return (scheme.rewrite(sentence, notes).replace(feats=[], lemma=[]) for sentence in sentences)


def _some_without_stops(sentences: Iterable[Sentence]) -> Iterator[Sentence]:
    """Half the paragraphs lose their last mark. Or the model would take whatever is typed without one for a title."""
    paragraphs = count()
    for sentence, following in pairwise(chain(sentences, [None])):
        is_last = following is not None and starts_paragraph(following)
        is_leaf = len(sentence) > 1 and len(sentence) not in sentence.head
        if is_last and is_leaf and sentence.form[-1] in ("。", ".") and next(paragraphs) % 2:
            text = sentence.comment("text").removesuffix(sentence.form[-1]).rstrip()
            columns = {name: getattr(sentence, name)[:-1] for name in COLUMNS}
            sentence = sentence.replace(**columns).with_comment("text", text)
        yield sentence


def _short_sentences(sentences: Iterable[Sentence]) -> Iterator[Sentence]:
    """Chinese clauses cut down to a verb with its subject and object, and half of them with a stop.

    People type such sentences, but Wikipedia has next to none, and without them a model reads three words as one noun.
    """
    made = count()
    for s in sentences:
        for verb in (word for word, tag in enumerate(s.upos, 1) if tag == "VERB"):
            kept = [word for word, head in enumerate(s.head, 1) if head == verb and s.deprel[word - 1] in _CORE]
            labels, tags = ([column[word - 1] for word in kept] for column in (s.deprel, s.upos))
            if labels.count("nsubj") == labels.count("obj") == 1 and "PART" not in tags:
                kept = sorted([*kept, verb])
                root = kept.index(verb) + 1
                rows = [
                    [getattr(s, name)[word - 1] for name in COLUMNS[:5]] + [root, s.deprel[word - 1]] for word in kept
                ]
                rows[root - 1][5:] = 0, "root"
                rows += [["。", "。", "PUNCT", ".", BLANK, root, "punct"]] * (next(made) % 2)
                columns = dict(zip(COLUMNS, map(list, zip(*rows, strict=True)), strict=False))
                yield Sentence(**columns, misc=["SpaceAfter=No"] * len(rows), comments=["# newpar"])


def silver_of(name: str, folder: Path, words: int | None = None) -> Iterator[Sentence]:
    """The teacher's trees, or their first ``words``."""
    sources, left = [*BRACKETED, "en"] if name == "en" else ["zh"], float("inf") if words is None else words
    trees = [_some_without_stops(labelled(folder, source)) for source in sources]
    for sentence in chain(*trees, () if name == "en" else _short_sentences(labelled(folder, "zh"))):
        if (left := left - len(sentence)) < 0:
            return
        yield sentence


def student(name: str, silver: Iterable[Sentence] | None, threads: int) -> Model:
    treebank = "en-ewt" if name == "en" else "zh-gsdsimp"
    data = [*(mvparse.read(split(treebank, each)) for each in ("train", "dev")), *([silver] if silver else [])]
    for change in {"zh": [_in_one_script], "zh-pmt": [as_pmt, _in_one_script], "en": []}[name]:
        data = list(map(change, data))
    settings = {"epochs": EPOCHS, "silver": data.pop()} if silver else {}
    model = model_of(mvparse.train(*data, raw=True, threads=threads, **settings))
    return model if name == "en" else _for_both_scripts(model)


def penn_scheme(folder: Path, threads: int) -> bytes:
    """From UD to the phrases of MASC: learned from the teacher's arcs, and from a quick parser's, mistakes and all."""
    trees = pair_up(phrase_trees("en-masc"), Notes(), labelled(folder, "en-masc"))
    train = partial(mvparse.train, scheme="ud", beam=2, epochs=2, threads=threads)
    return learn(trees, name="ud-to-penn", parsed=cross_parsed(trees.pairs, train, 1, tagger=True)).source
