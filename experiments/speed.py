"""The speed of every path, each beside what it is compared with. Needs the extra ``peers``.

A job reads, works and writes in a fresh process, on one thread unless its row says otherwise. Python and the kernels
are loaded before the clock starts, and so are the peers' models; mvparse's own model is not. Only the rows in seconds
time a whole command. Jobs take turns, and each one's best round counts.
"""

import argparse
import filecmp
import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from common import DATA, print_table
from corpora import unpacked
from systems import System, environment
from workloads import Text, Workloads

import mvparse
from mvparse.cli.commands.demo import SAMPLE
from mvparse.models import ready

Figures = dict[str, float]


class Job(NamedTuple):
    """Jobs of one name are one job. A long one is run only once."""

    name: str
    run: Callable[[], Figures]
    text: Text | None = None
    is_long: bool = False


class Row(NamedTuple):
    ours: Job
    theirs: Job
    target: float | None = None


class Rows:
    """Each name in ``ROWS`` is a method. Those in ``NEED_BASELINE`` compare with another installation."""

    def __init__(self, work: Workloads, scale: float, baseline: Path | None) -> None:
        self.work, self.scale = work, scale
        self.pythons = sys.executable, str(baseline.with_name("python")) if baseline else ""

    def _job(self, system: System, text: Text, out: str = "out", is_long: bool = False) -> Job:
        def run() -> Figures:
            shutil.rmtree(self.work.folder / "parts", ignore_errors=True)  # or it would resume
            return system.run(text.path, f"{self.work.folder}/{out}")

        return Job(system.name, run, text, is_long)

    def _words(self, size: int = 500_000, format: str = "conllu") -> Text:
        return self.work.words(int(size * self.scale), format)

    def _raw(self, treebank: str, characters: int) -> Text:
        return self.work.raw(treebank, int(characters * self.scale))

    def _parse(self, name: str = "CoNLL-U to CoNLL-U", format: str = "conllu", **options: object) -> Job:
        model = self.work.tagger() if format == "tokens" else self.work.model()
        return self._job(System(name, "mvparse", model, options), self._words(format=format))

    def conllu(self) -> Iterator[Row]:
        model = DATA.parent / "peers" / "zh-gsd.udpipe"
        for name, options, words, target in (("default", "", 30_000, 50), ("greedy", "beam_search=1", 100_000, 9)):
            udpipe = System(f"UDPipe 1, {name}", "udpipe", model, {"parser": options})
            yield Row(self._parse(), self._job(udpipe, self._words(words)), target)

    def tagged(self) -> Iterator[Row]:
        yield Row(self._parse("`word/tag` text in", "tagged"), self._parse(), 0.85)

    def bare(self) -> Iterator[Row]:
        yield Row(self._parse("Bare words in, with the tagger", "tokens"), self._parse(), 0.6)

    def ptb(self) -> Iterator[Row]:
        yield Row(self._parse("`--to ptb`", to="ptb"), self._parse(), 0.6)

    def lists(self) -> Iterator[Row]:
        system = System("`parse_all` on Python lists", "lists", self.work.model(), {})
        yield Row(self._job(system, self._words()), self._parse(), 0.6)

    def raw(self) -> Iterator[Row]:
        for language, treebank, characters in (("Chinese", "zh-gsd", 750_000), ("English", "en-ewt", 2_500_000)):
            words, parser = self.work.udpipe(treebank)
            theirs = System(f"UDPipe 1's pipeline, {language}", "udpipe_raw", words, {"parser": str(parser)})
            text, start = (self._raw(treebank, size) for size in (characters, characters // 25))
            for name, model in self._models(language, treebank):
                ours = System(name, "mvparse", model, {"from": "text"})
                yield Row(self._job(ours, text), self._job(theirs, start), target=30)

    def _models(self, language: str, treebank: str) -> Iterator[tuple[str, Path]]:
        for name in (name for name in ready.NAMES if name[:2] == treebank[:2]):
            yield f"Raw {language}, `{name}`", ready.model_file(name)
        yield f"Raw {language}, treebank alone", self.work.raw_model(treebank)

    def loading(self) -> Iterator[Row]:
        def job(name: str, model: object, text: str) -> Job:
            command = [sys.executable, "-m", "mvparse", "parse", str(model)]
            return Job(name, lambda: min((_timed(command, {}, text) for _ in range(3)), key=itemgetter("seconds")))

        small = self.work.kept(
            "sample.model", lambda path: mvparse.train(SAMPLE / "train.pmt", raw=True, epochs=1).save(path)
        )
        for name, text in zip(ready.NAMES, ("我喜欢书。", "我喜欢书。", "I like books."), strict=True):
            yield Row(job(f"One sentence, `{name}`", name, text), job("A model of the sample", small, "我喜欢书。"))

    def segmenter(self) -> Iterator[Row]:
        options = {"from": "text", "to": "tokens"}
        ours = System("The segmenter alone", "mvparse", self.work.raw_model("zh-gsdsimp"), options)
        whole, start = (self._raw("zh-gsdsimp", size) for size in (3_000_000, 500_000))
        for name, text, target in (("jieba", start, 5), ("jieba_fast", start, None), ("rjieba", whole, None)):
            yield Row(self._job(ours, whole), self._job(System(name, "jieba", Path(name), {}), text), target)

    def _parallel(self, name: str, out: str, **options: object) -> Job:
        system = System(f"{name}, {self._words(10**7).size:,} words", "mvparse", self.work.model(), options)
        job = self._job(system, self._words(10**7), out, is_long=True)

        def run() -> Figures:
            figures = job.run()
            if options and not _same(self.work.folder / "one", self.work.folder / out):
                raise SystemExit(f"{name}: the output differs from that of one thread")
            return figures

        return job._replace(run=run)

    def threads(self) -> Iterator[Row]:
        yield Row(self._parallel("Two threads", "out", threads=2), self._parallel("One thread", "one"), 1.8)

    def cluster(self) -> Iterator[Row]:
        for name, out in (("Two workers to a file", "out"), ("Two workers to a folder", "parts/")):
            yield Row(self._parallel(name, out, threads=2, cluster="local"), self._parallel("One thread", "one"), 1.5)

    def _both(self, system: System, text: Text, target: float) -> Row:
        theirs = system._replace(name=f"{system.name}, baseline", python=self.pythons[1])
        return Row(self._job(system, text), self._job(theirs, text), target)

    def eval(self) -> Iterator[Row]:
        for name in ("zh-gsd", "en-gum"):
            system = System(f"`eval` of {name}", "eval", DATA / name / "train.conllu", {})
            yield self._both(system, self.work.parsed(name), 4)

    def xml(self) -> Iterator[Row]:
        for format, name in (("TIGER", "de-pcc"), ("Alpino", "nl-alpino")):
            text = Text(unpacked(name), sum(len(tree.words()) for tree in mvparse.read(unpacked(name))))
            yield self._both(System(f"Reading {format} XML", "read", Path(), {}), text, 2)

    def _one_sentence(self, name: str, is_first: bool) -> Row:
        def job(name: str, python: str, model: Path) -> Job:
            def run() -> Figures:
                command = [python, "-m", "mvparse", "parse", str(model)]
                _timed(command, {})  # so that the bytecode and the kernels are cached
                if not is_first:
                    return min((_timed(command, {}) for _ in range(3)), key=lambda figures: figures["seconds"])
                with tempfile.TemporaryDirectory() as empty:
                    return _timed(command, {"NUMBA_CACHE_DIR": empty})

            return Job(name, run, is_long=is_first)

        models = self.work.model(), self.work.model("baseline", python=self.pythons[1])
        return Row(*map(job, (name, f"{name}, baseline"), self.pythons, models), target=2)

    def sentence(self) -> Iterator[Row]:
        yield self._one_sentence("One sentence", False)

    def first(self) -> Iterator[Row]:
        yield self._one_sentence("The first parse", True)


NEED_BASELINE = ("eval", "xml", "sentence", "first")
ROWS = ("conllu", "tagged", "bare", "ptb", "lists", "raw", "segmenter", "threads", "cluster", "loading", *NEED_BASELINE)


def _timed(command: list[str], variables: dict[str, str], text: str = "我_PRP 喜歡_VV 書_NN") -> Figures:
    def clocks() -> tuple[float, float]:
        return time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before, line = clocks(), f"{text}\n".encode()
    subprocess.run(command, input=line, capture_output=True, check=True, env=environment() | variables)
    return {name: end - start for name, start, end in zip(("seconds", "cpu"), before, clocks(), strict=True)}


def _same(file: Path, other: Path) -> bool:
    if not other.is_dir():
        return filecmp.cmp(file, other, shallow=False)
    with file.open("rb") as stream:
        parts = map(Path.read_bytes, sorted(other.glob("part-*")))
        return all(stream.read(len(part)) == part for part in parts) and not stream.read(1)


def measure(jobs: list[Job], rounds: int, clock: str) -> dict[str, Figures]:
    runs: dict[str, list[Figures]] = {job.name: [] for job in jobs}
    for turn in range(rounds):
        for job in {job.name: job for job in jobs if not (turn and job.is_long)}.values():
            runs[job.name].append(job.run())
            print(f"{job.name}: {runs[job.name][-1][clock]:.2f} s", file=sys.stderr)
    return {name: min(own, key=lambda figures: figures[clock]) for name, own in runs.items()}


def report(rows: list[Row], best: dict[str, Figures], clock: str) -> None:
    def speed(job: Job) -> float:
        return (job.text.size if job.text else 1) / best[job.name][clock]

    def cells(job: Job) -> tuple[str, str]:
        name = "baseline" if job.name.endswith("baseline") else job.name
        return name, f"{speed(job):,.0f} {job.text.unit}/s" if job.text else f"{1 / speed(job):.2f} s"

    print_table(
        ["Job", "Speed", "Against", "Its speed", "Times as fast", "Target"],
        (
            [*cells(ours), *cells(theirs), speed(ours) / speed(theirs), f"{target or ''}"]
            for ours, theirs, target in rows
        ),
    )
    if long := {job.name: job.text.size for row in rows for job in row[:2] if job.is_long and job.text}:
        print()
        print_table(
            ["Job", "CPU µs a word, main process", "CPU µs a word, workers", "Core-hours for a billion words"],
            (
                [name, *(1e6 * each / words for each in cpu), sum(cpu) / words * 1e9 / 3600]
                for name, words in long.items()
                for cpu in [(best[name]["cpu"], best[name]["workers"])]
            ),
        )


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("rows", nargs="*", metavar="ROW", help=f"any of {', '.join(ROWS)} (default: all)")
    arguments.add_argument("--baseline", type=Path, metavar="MVPARSE", help="the command of another installation")
    arguments.add_argument("--folder", type=Path, default=Path("build/benchmark"), help="keeps the models and texts")
    arguments.add_argument("--rounds", type=int, default=2)
    arguments.add_argument("--scale", type=float, default=1, help="multiplies the size of the texts that are parsed")
    arguments.add_argument("--cpu", action="store_true", help="count CPU time, for one-thread rows on a busy machine")
    arguments.add_argument("--prepare", action="store_true", help="only make the models and texts")
    args = arguments.parse_args()
    possible = [name for name in ROWS if args.baseline or name not in NEED_BASELINE]
    if wrong := set(args.rows) - set(possible):
        arguments.error(f"no such row, or none without --baseline: {', '.join(wrong)}")
    if args.cpu and {"threads", "cluster"} & set(args.rows or possible):
        arguments.error("--cpu says nothing of threads or a cluster: name the other rows")
    if args.baseline and not args.baseline.with_name("python").exists():
        arguments.error("--baseline names the mvparse of a virtual environment, which has a python beside it")
    os.environ["PYTHONPYCACHEPREFIX"] = str(args.folder.absolute() / "bytecode")
    table = Rows(Workloads(args.folder), args.scale, args.baseline)
    rows, clock = (
        [row for name in args.rows or possible for row in getattr(table, name)()],
        "cpu" if args.cpu else "seconds",
    )
    if not args.prepare:
        jobs = [job for row in rows for job in (row.theirs, row.ours)]
        report(rows, best := measure(jobs, args.rounds, clock), clock)
        speeds = {job.name: job.text.size / best[job.name][clock] for job in jobs if job.text}
        (args.folder / "speeds.json").write_text(json.dumps(speeds, indent=1), "utf-8")  # for ready_models.py to plot


if __name__ == "__main__":
    main()
