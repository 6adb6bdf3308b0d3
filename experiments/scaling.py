"""How parsing scales on zh-gsd: with threads and cluster workers, sentence length and input size. And start-up time."""

import argparse
import filecmp
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

from benchmark import System, trained, unseen_text, write_text
from common import print_table

import mvparse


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
    arguments.add_argument("--rounds", type=int, default=3)
    args = arguments.parse_args()
    model, text = trained(args.folder, "default"), args.folder / "text.conllu"

    def measure(name: str, words: int, rounds: int = args.rounds, **options: object) -> list[object]:
        runs = [System(name, "mvparse", model, options).run(text, args.folder / "out.conllu") for _ in range(rounds)]
        seconds, cpu, memory = (median(run[figure] for run in runs) for figure in ("seconds", "cpu", "memory"))
        return [name, f"{words:,}", f"{words / seconds:,.0f}", 1e6 * cpu / words, round(memory)]

    rows, words = [], write_text(unseen_text(), 1_000_000, text)
    rows.append(measure("one thread", words))
    reference = (args.folder / "out.conllu").replace(args.folder / "reference.conllu")
    for name, options in (("two threads", {}), ("a local cluster of two workers", {"cluster": "local"})):
        rows.append(measure(name, words, threads=2, **options))
        if not filecmp.cmp(reference, args.folder / "out.conllu", shallow=False):
            raise SystemExit(f"the output of {name} differs from that of one thread")
    rows.append(measure("one thread, ten times the text", write_text(unseen_text(), 10_000_000, text), rounds=1))
    rows += [measure(f"sentences of {n:,} words", write_text(regrouped(n), 500_000, text)) for n in (20, 200, 2000)]
    print_table(["Job", "Words", "Words/s", "CPU µs a word, main process", "Peak memory, MB"], rows)
    print(f"\n--help: {median(command_seconds('--help') for _ in range(5)):.2f} s")
    print(
        f"one sentence: {median(command_seconds('parse', model, stdin='我_PRP 喜歡_VV 書_NN') for _ in range(5)):.2f} s"
    )


if __name__ == "__main__":
    main()
