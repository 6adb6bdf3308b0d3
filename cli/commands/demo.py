"""Show both views of some text with the ready models; then train on the packaged sample, and score."""

import argparse
from pathlib import Path

from ...treebank import read, write

SAMPLE = Path(__file__).parents[1] / "sample"
_TEXTS = {
    "en": "The old bridge was closed, so we took the ferry.",
    "zh": "這座橋關閉以後，居民只能乘坐渡輪。",
    "zh-pmt": "学生在学校里认真地阅读新的小说。",
}


def configure(parser: argparse.ArgumentParser) -> None:
    """There are no options."""


def run(args: argparse.Namespace) -> None:
    from ...evaluation.scoring import evaluate
    from ...models.ready import FOLDER
    from ...pipeline.parser import load
    from ...pipeline.train import train

    for name, text in _TEXTS.items():
        parsed = list(load(FOLDER / f"{name}.model").parse_text(text))
        print(f"$ echo '{text}' | mvparse parse {name}\n")
        write(parsed)
        print("With --to ptb --head-marks:\n")
        write(parsed, format="ptb", head_marks=True)
        print(flush=True)
    parser, gold = train(SAMPLE / "train.pmt"), list(read(SAMPLE / "test.pmt"))
    scores = evaluate(gold, parser.parse_all(gold), scheme=parser.scheme)
    print(f"A new model of the packaged sample, on {len(gold)} held-out sentences with their tags:")
    print(f"UAS {scores.uas:.2f}, LAS {scores.las:.2f}, bracket F1 {scores.f1:.2f}")
    print("The sample is small and model-labelled. Scores on it show only that training runs.")
