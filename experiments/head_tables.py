"""Coverage and speed of the head tables, and the agreement of ptb-heads with CRAFT's own dependencies."""

import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from common import DATA, print_table
from corpora import unpacked

import mvparse
from mvparse.conversion import load_scheme
from mvparse.conversion.heads.scheme import UNCOVERED_ARCS, UNCOVERED_PRODUCTIONS
from mvparse.treebank import InputError, Notes
from mvparse.treebank.arcs import crossing, is_projective, tree_heads
from mvparse.treebank.files import scan


def coverage(name: str, inputs: list[Path], scheme_name: str) -> list[object]:
    """Speeds are in CPU time, for the default conversion. Any ill-formed result stops the script."""
    scheme, notes, counts = load_scheme(scheme_name), Notes(), Counter[str]()
    reading = converting = 0.0
    start = time.process_time()
    for tree in scan(inputs):
        reading += (read := time.process_time()) - start
        try:
            if isinstance(tree, InputError):
                raise tree
            sentence = scheme.to_dependencies(tree, notes)
        except InputError:
            counts["reported"] += 1
        else:
            converting += time.process_time() - read
            if not is_projective(tree_heads(sentence)):
                raise SystemExit(f"{tree.place}: the result is not projective")
            crossed = crossing(tree_heads(scheme.to_dependencies(tree, Notes(), non_projective=True)))
            counts.update(trees=1, words=len(sentence), crossed=bool(crossed), undecided=sentence.deprel.count("dep"))
        start = time.process_time()
    words = counts["words"]
    return [
        *(name, scheme_name, counts["trees"], counts["reported"]),
        *(notes.counts[UNCOVERED_PRODUCTIONS], notes.counts[UNCOVERED_ARCS], 100 * counts["undecided"] / words),
        100 * counts["crossed"] / counts["trees"],
        *(f"{round(words / seconds, -3):,.0f}" for seconds in (converting, reading + converting)),
    ]


def agreement(split: str) -> Iterator[list[object]]:
    """Punctuation is counted."""
    scheme = load_scheme("ptb-heads")
    for non_projective in (False, True):
        words = heads = labelled = 0
        trees, sentences = (mvparse.read(DATA / "en-craft" / f"{split}.{kind}") for kind in ("ptb", "conllu"))
        for tree, theirs in zip(trees, sentences, strict=True):
            ours = scheme.to_dependencies(tree, Notes(), non_projective)
            words += len(theirs)
            for word in range(len(theirs)):
                heads += (same := ours.head[word] == theirs.head[word])
                labelled += same and ours.deprel[word] == theirs.deprel[word]
        yield [split, "yes" if non_projective else "no", words, 100 * heads / words, 100 * labelled / words]


def main() -> None:
    corpora = [
        ("en-masc", [DATA / "en-masc"], "ptb-heads"),
        ("en-craft", sorted((DATA / "en-craft").glob("*.ptb")), "ptb-heads"),
        ("de-pcc", [unpacked("de-pcc")], "tiger"),
        ("nl-alpino", [unpacked("nl-alpino")], "alpino"),
    ]
    header = ["Corpus", "Scheme", "Converted", "Reported", "Productions with no rule", "Arcs with no rule"]
    header += ["Arcs labelled dep, %", "Non-projective trees, %", "Words/s", "Words/s with reading"]
    print_table(header, (coverage(*corpus) for corpus in corpora))
    print()
    header = ["en-craft", "Non-projective", "Words", "Same head, %", "Same head and label, %"]
    print_table(header, (row for split in ("dev", "test") for row in agreement(split)))


if __name__ == "__main__":
    main()
