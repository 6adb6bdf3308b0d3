"""Dependencies to Penn-style brackets and back with the scheme ud-russian: what returns, and how fast."""

import io
import re
import time
from collections import Counter
from collections.abc import Iterator

from common import DATA, print_table

import mvparse
from mvparse.conversion import load_scheme
from mvparse.treebank import Notes
from mvparse.treebank.arcs import crossing, tree_heads

CORPORA = ("ru-taiga", "en-gum", "fa-seraji")
NULLS = ("*NP2P*", "*", "*T*")


def rows() -> Iterator[list[object]]:
    scheme = load_scheme("ud-russian")
    for corpus in CORPORA:
        files = sorted((DATA / corpus).glob("*.conllu"))
        brackets, columns = io.StringIO(), io.StringIO()
        start = time.process_time()
        mvparse.write((scheme.to_phrases(each, Notes()) for each in mvparse.read(*files)), brackets, "ptb")
        middle = time.process_time()
        trees = mvparse.read(io.StringIO(brackets.getvalue()))
        mvparse.write((scheme.to_dependencies(tree, Notes()) for tree in trees), columns)
        end = time.process_time()
        words = same = crossed = 0
        for given, back in zip(mvparse.read(*files), mvparse.read(io.StringIO(columns.getvalue())), strict=True):
            before, after = (zip(s.form, s.upos, s.head, s.deprel, strict=True) for s in (given, back))
            words += len(given)
            same += sum(a == b for a, b in zip(before, after, strict=True))
            crossed += len(crossing(tree_heads(given)))
        nulls = Counter(re.findall(r"\(-NONE- (\S+)-\d+\)", brackets.getvalue()))
        speeds = (int(round(words / seconds, -3)) for seconds in (middle - start, end - middle))
        yield [corpus, *(f"{n:,}" for n in (words, same, crossed, *(nulls[null] for null in NULLS), *speeds))]


if __name__ == "__main__":
    counts = ["Words", "Restored", "Crossing arcs", *(f"`{null}`" for null in NULLS)]
    print_table(["Treebank", *counts, "Words/s to brackets", "Words/s back"], rows())
