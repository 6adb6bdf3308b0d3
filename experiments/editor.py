"""How long the editor takes to open a treebank of PMT's size, and to answer an edit. Prints a table.

The treebank is the training split of zh-gsd, repeated. Times are those of a client of the real command.
Give the path of a model trained on that split to measure proposals too.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from http.client import HTTPConnection
from itertools import cycle, islice
from pathlib import Path
from statistics import median
from typing import Any
from urllib.parse import urlsplit

from common import DATA, print_table

import mvparse

SENTENCES, EDITS, SURVEYED = 15_000, 50, 1000


def ask(address: str, route: str, body: object = None) -> Any:
    parts = urlsplit(address)
    connection = HTTPConnection(parts.netloc)
    headers = {"Content-Type": "application/json"}
    connection.request("POST" if body else "GET", f"{route}?{parts.query}", body and json.dumps(body), headers)
    with connection.getresponse() as response:
        if response.status != 200:
            raise RuntimeError(response.read().decode())
        return json.load(response)


@contextmanager
def editor(path: Path, *options: str) -> Iterator[str]:
    """The address of the running command, once it has given the first sentence."""
    command = [sys.executable, "-m", "mvparse", "annotate", str(path), *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            address = process.stdout.readline().strip()
            ask(address, "/sentences/0")
            yield address
        finally:
            process.terminate()


def children_cpu() -> float:
    return os.times().children_user + os.times().children_system


def opening(path: Path, *options: str) -> list[float]:
    """Seconds to the first sentence, by the clock and of CPU. They include making the CoNLL-U copy."""
    start, cpu = time.perf_counter(), children_cpu()
    with editor(path, *options):
        elapsed = time.perf_counter() - start
    return [elapsed, children_cpu() - cpu]


def working(path: Path, *options: str) -> list[float]:
    """Seconds of the median and the slowest saved edit, and the sentences surveyed in a second."""
    with editor(path, *options) as address:
        edits = []
        for index in range(0, SENTENCES, SENTENCES // EDITS):
            shown = ask(address, f"/sentences/{index}")
            edit = {"word": 1, "head": len(shown["words"])}
            start = time.perf_counter()
            ask(address, f"/sentences/{index}", {"version": shown["version"], "edit": edit})
            edits.append(time.perf_counter() - start)
        start, done = time.perf_counter(), 0
        while done < SURVEYED:
            done += len(ask(address, f"/survey/{done}")["rows"])
        return [median(edits), max(edits), round(done / (time.perf_counter() - start))]


def rows(folder: Path) -> Iterator[list[object]]:
    train = list(mvparse.read(DATA / "zh-gsd" / "train.conllu"))
    # The editor works out a repeated sentence only once, so each is made unique.
    corpus = [
        each.replace(form=[f"{each.form[0]}{number}", *each.form[1:]])
        for number, each in enumerate(islice(cycle(train), SENTENCES))
    ]
    model = ["--model", sys.argv[1]] if sys.argv[1:] else []
    cases = [("CoNLL-U", "conllu", []), ("PMT", "pmt", [])]
    if model:
        cases += [("CoNLL-U, with a model", "conllu", model), ("Tagged text, with a model", "tagged", model)]
    for name, format, options in cases:
        mvparse.write(corpus, folder / format, format)
        yield [name, sum(map(len, corpus)), *opening(folder / format, *options), *working(folder / format, *options)]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print_table(
            ["Input", "Words", "Opens, s", "Opens, CPU s", "Median edit, s", "Slowest edit, s", "Surveyed/s"],
            rows(Path(folder)),
        )
