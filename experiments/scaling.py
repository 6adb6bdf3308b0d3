"""How parsing scales on zh-gsd: with threads and cluster workers, sentence length and input size. And start-up time."""

import argparse
import filecmp
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmark import System, trained, unseen_text, write_text
from common import print_table

import mvparse


class Job(NamedTuple):
    name: str
    text: Path
    words: int
    options: dict[str, object]


def regrouped(size: int) -> list[mvparse.Sentence]:
    """The same words, cut into sentences of one length."""
    text = unseen_text()
    columns = {name: [cell for s in text for cell in getattr(s, name)] for name in ("form", "upos", "xpos", "feats")}
    starts = range(0, len(columns["form"]) - size + 1, size)
    return [mvparse.Sentence(**{name: column[i : i + size] for name, column in columns.items()}) for i in starts]


def command_seconds(*arguments: object, stdin: str = "") -> float:
    started = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "mvparse", *map(str, arguments)], input=stdin.encode(), capture_output=True, check=True
    )
    return time.perf_counter() - started


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--folder", type=Path, default=Path("build/benchmark"), help="keeps the trained model")
    arguments.add_argument("--rounds", type=int, default=5)
    args = arguments.parse_args()
    model = trained(args.folder, "default")

    def measure(*jobs: Job, rounds: int = args.rounds) -> list[list[object]]:
        """The jobs take turns, so that a change in the machine's speed meets them all."""
        runs = [
            [System(job.name, "mvparse", model, job.options).run(job.text, out(job)) for job in jobs]
            for _ in range(rounds)
        ]
        rows = []
        for job, own in zip(jobs, zip(*runs, strict=True), strict=True):
            seconds, cpu, memory = (median(run[figure] for run in own) for figure in ("seconds", "cpu", "memory"))
            rows.append(
                [job.name, f"{job.words:,}", f"{job.words / seconds:,.0f}", 1e6 * cpu / job.words, round(memory)]
            )
        return rows

    def out(job: Job) -> Path:
        return args.folder / f"{job.name}.out"

    def job(name: str, sentences: list[mvparse.Sentence], words: int) -> Job:
        text = args.folder / f"{name}.conllu"
        return Job(name, text, write_text(sentences, words, text), {})

    one = job("one thread", unseen_text(), 1_000_000)
    two = one._replace(name="two threads", options={"threads": 2})
    cluster = one._replace(name="a local cluster of two workers", options={"threads": 2, "cluster": "local"})
    rows = measure(one, two) + measure(cluster, rounds=1)
    for other in (two, cluster):
        if not filecmp.cmp(out(one), out(other), shallow=False):
            raise SystemExit(f"the output of {other.name} differs from that of one thread")
    rows += measure(job("one thread, ten times the text", unseen_text(), 10_000_000), rounds=1)
    rows += measure(*(job(f"sentences of {n:,} words", regrouped(n), 200_000) for n in (20, 200, 2000)))
    print_table(["Job", "Words", "Words/s", "CPU µs a word, main process", "Peak memory, MB"], rows)
    print(f"\n--help: {median(command_seconds('--help') for _ in range(5)):.2f} s")
    print(
        f"one sentence: {median(command_seconds('parse', model, stdin='我_PRP 喜歡_VV 書_NN') for _ in range(5)):.2f} s"
    )


if __name__ == "__main__":
    main()
