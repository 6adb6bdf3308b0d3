"""How the Chinese UD treebanks fare under ``--scheme ud-to-pmt``."""

from collections import Counter
from collections.abc import Iterable

from common import DATA, print_table

import mvparse
from mvparse import Sentence
from mvparse.conversion import load_scheme
from mvparse.conversion.check import findings
from mvparse.treebank import Notes


def rewritten(corpus: str, split: str) -> list[Sentence]:
    scheme = load_scheme("ud-to-pmt")
    return [scheme.rewrite(sentence, Notes()) for sentence in mvparse.read(DATA / corpus / f"{split}.conllu")]


def validity(corpus: str, split: str) -> list[object]:
    sentences = rewritten(corpus, split)
    found = [findings(sentence, load_scheme("pmt")) for sentence in sentences]
    valid = sum(all(finding.severity != "error" for finding in each) for each in found)
    kinds = Counter(finding.kind for each in found for finding in each)
    arcs = sum(len(sentence) - 1 for sentence in sentences)
    labels = {label for sentence in sentences for label in sentence.deprel}
    defaults = 100 * kinds["default-category"] / arcs
    return [
        corpus,
        split,
        len(sentences),
        100 * valid / len(sentences),
        len(labels),
        defaults,
        kinds["punctuation"] + kinds["no-clause"],
    ]


def agreement(split: str) -> list[object]:
    """The two treebanks annotate the same sentences in UD v1 and v2, so ideally both give the same PMT tree."""

    def scores(first: Iterable[Sentence], second: Iterable[Sentence]) -> list[float]:
        words = [
            (a.head[i] == b.head[i], a.deprel[i] == b.deprel[i])
            for a, b in zip(first, second, strict=True)
            if list(map(len, a.form)) == list(map(len, b.form))
            for i in range(len(a))
        ]
        heads, arcs = sum(head for head, _ in words), sum(head and label for head, label in words)
        return [100 * heads / len(words), 100 * arcs / len(words)]

    corpora = "zh-gsd", "zh-gsdsimp"
    before = scores(*(mvparse.read(DATA / corpus / f"{split}.conllu") for corpus in corpora))
    return [split, *before, *scores(*(rewritten(corpus, split) for corpus in corpora))]


if __name__ == "__main__":
    parts = [
        ("zh-gsd", "train"),
        *((corpus, split) for corpus in ("zh-gsd", "zh-gsdsimp") for split in ("dev", "test")),
    ]
    header = [
        "Treebank",
        "Split",
        "Sentences",
        "Pass check (%)",
        "Labels",
        "Default rule (% of arcs)",
        "Punctuation warnings",
    ]
    print_table(header, (validity(*part) for part in parts))
    print()
    header = ["Split", "UD: same head (%)", "and label (%)", "PMT: same head (%)", "and label (%)"]
    print_table(header, map(agreement, ("dev", "test")))
