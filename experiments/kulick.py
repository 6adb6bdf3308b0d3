"""Table 2 of Kulick, Bies and Mott (2012) for any Penn-style files, and the most frequent errors of the round trip.

Each file or folder that is named is one section. By default they are the test splits of en-masc and en-craft.
"""

import argparse
import gc
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from common import DATA, print_table

import mvparse
from mvparse import InputError, Tree
from mvparse.conversion import load_scheme
from mvparse.evaluation import Counts
from mvparse.evaluation.brackets import BracketScorer
from mvparse.evaluation.parameters import Parameters, read_parameters
from mvparse.treebank import Notes

SECTIONS = [DATA / "en-masc" / "test", DATA / "en-craft" / "test.ptb"]
#: What the original Penn guidelines lack.
LATER_LABELS = {"NML", "EDITED", "CODE", "TITLE", "HEADING", "CAPTION", "CIT"}
#: The default parameters are those of Collins, with every kind of wrapper deleted.
UNFILTERED = read_parameters()
FILTERED = replace(UNFILTERED, deleted=UNFILTERED.deleted | LATER_LABELS)
SYSTEMS = [
    ("USE-POS-UNLABEL", "ptb-pos", False),
    ("USE-POS", "ptb-pos", True),
    ("USE-SUPER", "ptb-supertags", True),
]


@dataclass
class RoundTrip:
    """The trees of a section, each with what a scheme made of it, and the CPU seconds of each direction."""

    pairs: list[tuple[Tree, Tree]] = field(default_factory=list)
    words: int = 0
    there: float = 0.0
    back: float = 0.0

    def counts(self, parameters: Parameters) -> Counts:
        scorer = BracketScorer(parameters)
        return sum((scorer.score(gold, system) for gold, system in self.pairs), Counts())


def round_trip(trees: list[Tree], name: str) -> RoundTrip:
    scheme, notes = load_scheme(name), Notes()
    trip = RoundTrip()
    for tree in trees:
        gc.freeze()  # a conversion streams, so it should not pay for scanning the trees that are kept here
        start = time.process_time()
        sentence = scheme.to_dependencies(tree, notes)
        middle = time.process_time()
        rebuilt = scheme.to_phrases(sentence, notes)
        trip.back += time.process_time() - middle
        trip.there += middle - start
        trip.words += len(sentence)
        trip.pairs.append((tree, rebuilt))
    return trip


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


def errors(trip: RoundTrip) -> Counter[tuple[str, str]]:
    counted: Counter[tuple[str, str]] = Counter()
    for pair in trip.pairs:
        gold, system = map(productions, pair)
        for kind, ours, theirs in ("missing", gold, system), ("extra", system, gold):
            counted.update((kind, text) for key, texts in ours.items() for text in texts[len(theirs.get(key, ())) :])
    return counted


def scores(trips: dict[str, RoundTrip]) -> Iterator[list[object]]:
    for system, name, labeled in SYSTEMS:
        filtered, unfiltered = (trips[name].counts(replace(each, labeled=labeled)) for each in (FILTERED, UNFILTERED))
        yield [system, *map(filtered.percent, ("recall", "precision", "f1")), unfiltered.percent("f1")]


def report(section: Path, shown: int) -> None:
    trees = [tree for tree in mvparse.read(section, format="ptb", skip_invalid=True) if tree.words()]
    if not trees:
        raise InputError(f"{section} has no trees")
    trips = {name: round_trip(trees, name) for name in ("ptb-pos", "ptb-supertags")}
    print(f"## {section}: {len(trees):,} trees, {trips['ptb-pos'].words:,} words\n")
    print_table(["System", "rec", "prec", "f", "f, unfiltered"], scores(trips))
    print()
    speeds = ([name, *(f"{t.words / max(s, 1e-9):,.0f}" for s in (t.there, t.back))] for name, t in trips.items())
    print_table(["Scheme", "Words/s to dependencies", "Words/s to phrases"], speeds)
    for name, trip in trips.items():
        print()
        print_table(["Count", f"Error of {name}", "Phrase"], ([n, *key] for key, n in errors(trip).most_common(shown)))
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
