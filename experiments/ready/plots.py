"""LAS from raw text: against speed, and against the amount of text that the teacher has labelled."""

import csv
from collections.abc import Mapping
from pathlib import Path

import matplotlib.pyplot as plt
from common import DATA

_OURS, _UDPIPE, _PUBLISHED = "#1b6ca8", "#c2571a", "#666666"
LANGUAGES = {"zh": ("Chinese", "zh-gsd"), "en": ("English", "en-ewt")}
_NEURAL = {"Stanza": "Stanza", "UDPipe 2 (UD 2.6)": "UDPipe 2", "Trankit-large": "Trankit-large"}


def _panels():  # -> a figure, and its two axes
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "mvparse", "font.size": 9})
    figure, panels = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
    for axes in panels:
        axes.grid(alpha=0.25)
        axes.xaxis.set_major_formatter("{x:,.0f}")
    return figure, panels


def _save(figure, path: Path) -> None:
    figure.savefig(path, metadata={"Date": None, "Creator": None} if path.suffix == ".svg" else {})


def against_speed(las: Mapping[str, tuple[float, float]], speeds: Mapping[str, float], path: Path) -> None:
    """``las`` has each ready model's, and that of the treebank alone."""
    with (DATA / "ud" / "published.tsv").open(encoding="utf-8") as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["input"] == "raw"]
    figure, panels = _panels()
    for axes, (name, (language, treebank)) in zip(panels, LANGUAGES.items(), strict=True):
        published = {row["system"]: float(row["LAS"]) for row in rows if row["treebank"] == treebank}
        points = (
            (f"mvparse {name}", f"Raw {language}, `{name}`", las[name][0], _OURS),
            ("mvparse, treebank alone", f"Raw {language}, treebank alone", las[name][1], _OURS),
            ("UDPipe 1 (LAS published)", f"UDPipe 1's pipeline, {language}", published["UDPipe 1"], _UDPIPE),
        )
        for label, job, score, colour in points:
            axes.plot(speeds[job], score, "o", color=colour, fillstyle="full" if colour == _OURS else "none")
            offset, side = ((-7, 0), "right") if colour == _OURS else ((7, 0), "left")
            box = {"color": "white", "pad": 0.5}
            axes.annotate(
                label, (speeds[job], score), offset, textcoords="offset points", ha=side, va="center", bbox=box
            )
        for system, label in _NEURAL.items():
            axes.axhline(published[system], color=_PUBLISHED, linestyle="--", linewidth=0.8)
            place = "top" if system == "Stanza" else "bottom"
            at = {"transform": axes.get_yaxis_transform(), "va": place, "color": _PUBLISHED}
            axes.text(0.01, published[system] + (-0.15 if place == "top" else 0.05), f"{label} (published)", **at)
        axes.set(xscale="log", xlim=(4000, 1_200_000), xlabel="characters a second, one thread")
        axes.set(title=f"{language} ({treebank})", ylabel="test LAS from raw text")
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.margins(y=0.08)
    _save(figure, path)


def against_text(curves: Mapping[str, Mapping[int, float]], path: Path) -> None:
    figure, panels = _panels()
    for axes, (name, (language, _)) in zip(panels, LANGUAGES.items(), strict=True):
        axes.plot([words / 1000 for words in curves[name]], list(curves[name].values()), "o-", color=_OURS)
        axes.set(title=language, xlabel="thousands of model-labelled words", ylabel="dev LAS from raw text")
    _save(figure, path)
