"""Table 2 of Kulick, Bies and Mott (2012) for any Penn-style files, and the most frequent errors of the round trip.

Each file or folder that is named is one section. By default they are the test splits of en-masc and en-craft.
"""

import argparse
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path

from common import DATA, print_table

import mvparse
from mvparse import InputError, Tree
from mvparse.conversion import load_scheme
from mvparse.evaluation import Counts
from mvparse.evaluation.brackets import BracketScorer
from mvparse.evaluation.parameters import read_parameters
from mvparse.treebank import Notes

SECTIONS = [DATA / "en-masc" / "test", DATA / "en-craft" / "test.ptb"]
#: What the original Penn guidelines lack.
LATER_LABELS = {"NML", "EDITED", "CODE", "TITLE", "HEADING", "CAPTION", "CIT"}
#: The default parameters are those of Collins, with every kind of wrapper deleted.
UNFILTERED = read_parameters()
FILTERED = replace(UNFILTERED, deleted=UNFILTERED.deleted | LATER_LABELS)


class RoundTrip:
    """One row of the table: scores, errors, and the CPU seconds of each direction."""

    def __init__(self, scheme: str, labeled: bool = True) -> None:
        self.scheme = load_scheme(scheme)
        self.scorers = [BracketScorer(replace(each, labeled=labeled)) for each in (FILTERED, UNFILTERED)]
        self.counts = [Counts(), Counts()]
        self.errors: Counter[tuple[str, str]] = Counter()
        self.there = self.back = 0.0

    def add(self, tree: Tree) -> None:
        notes, start = Notes(), time.process_time()
        sentence = self.scheme.to_dependencies(tree, notes)
        middle = time.process_time()
        rebuilt = self.scheme.to_phrases(sentence, notes)
        self.back += time.process_time() - middle
        self.there += middle - start
        self.counts = [n + scorer.score(tree, rebuilt) for n, scorer in zip(self.counts, self.scorers, strict=True)]
        gold, system = productions(tree), productions(rebuilt)
        for kind, ours, theirs in ("missing", gold, system), ("extra", system, gold):
            for key, texts in ours.items():
                self.errors.update((kind, text) for text in texts[len(theirs.get(key, ())) :])

    def scores(self) -> list[float]:
        filtered, unfiltered = self.counts
        return [*map(filtered.percent, ("recall", "precision", "f1")), unfiltered.percent("f1")]


def productions(tree: Tree) -> dict[tuple[str, int, int], list[str]]:
    """The scored phrases by category and span, each written with its parent and its first children."""
    found: dict[tuple[str, int, int], list[str]] = {}
    nodes = tree.postorder()
    parents = {id(child): node.category for node in nodes for child in node.children}
    spans, end = {}, 0
    for node in nodes:
        start = spans[id(node.children[0])].start if node.children else end
        end += node.is_leaf and node.label not in FILTERED.deleted
        spans[id(node)] = range(start, end)
        if node.children and start < end and node.category not in FILTERED.deleted:
            children = [child.category for child in node.children if spans[id(child)]]
            text = " ".join([node.category, "→", *children[:4], *"…"[: len(children) > 4]])
            category = "ADVP" if node.category == "PRT" else node.category
            found.setdefault((category, start, end), []).append(f"{text} in {parents.get(id(node)) or 'the root'}")
    return found


def report(section: Path, shown: int) -> None:
    labelled = {"USE-POS": RoundTrip("ptb-pos"), "USE-SUPER": RoundTrip("ptb-supertags")}
    trips = {"USE-POS-UNLABEL": RoundTrip("ptb-pos", labeled=False), **labelled}
    trees = words = 0
    for tree in mvparse.read(section, format="ptb", skip_invalid=True):
        if size := len(tree.words()):
            trees, words = trees + 1, words + size
            for trip in trips.values():
                trip.add(tree)
    if not trees:
        raise InputError(f"{section} has no trees")
    print(f"## {section}: {trees:,} trees, {words:,} words\n")
    print_table(["System", "rec", "prec", "f", "f, unfiltered"], ([name, *t.scores()] for name, t in trips.items()))
    # USE-POS finds every production in the cache that the unlabelled row has just filled, so that row is timed.
    timed = trips["USE-POS-UNLABEL"], trips["USE-SUPER"]
    speeds = ([t.scheme.name, *(f"{words / max(s, 1e-9):,.0f}" for s in (t.there, t.back))] for t in timed)
    print()
    print_table(["Scheme", "Words/s to dependencies", "Words/s to phrases"], speeds)
    for name, trip in labelled.items():
        print()
        print_table(["Count", f"Error of {name}", "Phrase"], ([n, *key] for key, n in trip.errors.most_common(shown)))
    print()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", type=Path, default=SECTIONS, metavar="TREES", help="files or folders")
    parser.add_argument("--errors", type=int, default=10, metavar="N", help="how many kinds of error to list")
    args = parser.parse_args()
    try:
        for section in args.sections:
            report(section, args.errors)
    except (InputError, OSError) as error:
        parser.exit(1, f"{error}\n")


if __name__ == "__main__":
    main()
