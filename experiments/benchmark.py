"""Accuracy against speed on zh-gsd: mvparse, UDPipe 1 and spaCy, on one thread each. Needs the extra ``peers``.

A job reads, parses and writes CoNLL-U in a fresh process. The text is dev and test, repeated, without their arcs; no
system has seen it in training or remembers a parse. Systems take turns, and each one's median round counts.
"""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Iterable
from itertools import cycle
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from common import DATA, print_table
from systems import train_spacy

import mvparse

CORPUS = DATA / "zh-gsd"
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS"), "1")


class System(NamedTuple):
    name: str
    kind: str
    model: Path
    options: dict[str, Any]

    def run(self, text: Path, out: Path) -> dict[str, float]:
        command = [Path(__file__).with_name("systems.py"), self.kind, self.model, json.dumps(self.options), text, out]
        return json.loads(subprocess.check_output([sys.executable, *command], env=os.environ | ONE_THREAD))

    @property
    def megabytes(self) -> float:
        return sum(path.stat().st_size for path in [self.model, *self.model.rglob("*")] if path.is_file()) / 1e6


def unseen_text() -> list[mvparse.Sentence]:
    return [s.replace(head=[], deprel=[]) for s in mvparse.read(CORPUS / "dev.conllu", CORPUS / "test.conllu")]


def write_text(sentences: Iterable[mvparse.Sentence], words: int, path: Path) -> int:
    """Repeat the sentences up to at least ``words`` words, and return how many there are."""
    chosen, count = [], 0
    for sentence in cycle(sentences):
        chosen.append(sentence)
        if (count := count + len(sentence)) >= words:
            break
    mvparse.write(chosen, path)
    return count


def trained(folder: Path, name: str, **settings: Any) -> Path:
    if not (path := folder / f"{name}.model").exists():
        folder.mkdir(parents=True, exist_ok=True)
        mvparse.train(CORPUS / "train.conllu", CORPUS / "dev.conllu", **settings).save(path)
    return path


def systems(folder: Path, with_spacy: bool) -> list[System]:
    default, udpipe = trained(folder, "default"), DATA.parent / "peers" / "zh-gsd.udpipe"
    if with_spacy and not (folder / "spacy").exists():
        train_spacy(CORPUS / "train.conllu", folder / "spacy")
    return [
        *(System(f"mvparse, beam {n}", "mvparse", trained(folder, f"beam{n}", beam=n), {}) for n in (1, 2, 4)),
        System("mvparse, default", "mvparse", default, {}),
        System("mvparse, default model at beam 16", "mvparse", default, {"beam": 16}),
        System("UDPipe, default", "udpipe", udpipe, {}),
        System("UDPipe, greedy", "udpipe", udpipe, {"parser": "beam_search=1"}),
        *([System("spaCy (no tags)", "spacy", folder / "spacy", {})] if with_spacy else []),
    ]


def plot(speed: dict[str, float], las: dict[str, float], path: Path) -> None:
    import matplotlib.pyplot as plt

    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "mvparse"})
    figure, axes = plt.subplots(figsize=(7.5, 4.2))
    for family, colour in (("mvparse", "#1b6ca8"), ("UDPipe", "#c2571a"), ("spaCy", "#666666")):
        names = [name for name in speed if name.startswith(family)]
        axes.plot([speed[name] for name in names], [las[name] for name in names], "o-", color=colour, label=family)
        for i, name in enumerate(names):
            offset = (0, -14 if i % 2 == 0 else 8)
            label = name.partition(", ")[2].removeprefix("default model at ") or name
            axes.annotate(label, (speed[name], las[name]), offset, textcoords="offset points", ha="center", size=8.5)
    axes.set(xscale="log", xlabel="words per second, whole job, one thread", ylabel="LAS on zh-gsd test")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.margins(0.1)
    axes.grid(alpha=0.25, which="both")
    axes.legend(loc="lower right")
    figure.savefig(path, bbox_inches="tight", metadata={"Date": None, "Creator": None} if path.suffix == ".svg" else {})


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--folder", type=Path, default=Path("build/benchmark"), help="keeps the trained models")
    arguments.add_argument("--words", type=int, default=500_000, help="the peers parse a fifth of this")
    arguments.add_argument("--rounds", type=int, default=3)
    arguments.add_argument("--no-spacy", action="store_true", help="saves training it")
    arguments.add_argument("--plot", type=Path, nargs="*", default=[])
    args = arguments.parse_args()
    compared, out = systems(args.folder, not args.no_spacy), args.folder / "out.conllu"
    texts = {ours: args.folder / f"text-{ours}.conllu" for ours in (True, False)}
    words = {ours: write_text(unseen_text(), args.words // (1 if ours else 5), path) for ours, path in texts.items()}
    mvparse.write((s.replace(head=[], deprel=[]) for s in mvparse.read(CORPUS / "test.conllu")), args.folder / "test")
    las: dict[str, float] = {}
    rounds: dict[str, list[dict[str, float]]] = {system.name: [] for system in compared}
    for system in compared:
        system.run(args.folder / "test", out)
        las[system.name] = mvparse.evaluate(CORPUS / "test.conllu", out).las
    for _ in range(args.rounds):
        for system in compared:
            rounds[system.name].append(system.run(texts[system.kind == "mvparse"], out))

    def typical(system: System, figure: str) -> float:
        return median(each[figure] for each in rounds[system.name])

    speed = {system.name: words[system.kind == "mvparse"] / typical(system, "seconds") for system in compared}
    bases = speed["UDPipe, default"], max(speed[system.name] for system in compared if system.kind != "mvparse")
    print_table(
        ["Parser", "LAS", "Words/s", "× UDPipe default", "× fastest peer", "Load, s", "Peak memory, MB", "Model, MB"],
        (
            [
                s.name,
                las[s.name],
                f"{speed[s.name]:,.0f}",
                *(f"{speed[s.name] / base:.1f}" for base in bases),
                typical(s, "load"),
                round(typical(s, "memory")),
                f"{s.megabytes:.1f}",
            ]
            for s in compared
        ),
    )
    for path in args.plot:
        plot(speed, las, path)


if __name__ == "__main__":
    main()
