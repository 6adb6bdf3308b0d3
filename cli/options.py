"""Options that several commands share."""

import argparse
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..treebank import InputError, Notes, Place, formats
from ..treebank.files import scan, valid
from ..treebank.formats import Item, Style


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def add_reading(parser: argparse.ArgumentParser) -> None:
    names = [name for name in formats.NAMES if formats.named(name).read]
    parser.add_argument(
        "--from", dest="source_format", choices=names, metavar="F", help=f"input format: {', '.join(names)}"
    )
    parser.add_argument("--encoding", help="input encoding, where it is not recognised")
    parser.add_argument("--skip-invalid", action="store_true", help="go on past broken sentences, and count them")


def add_writing(parser: argparse.ArgumentParser, default: str | None = None) -> None:
    names = [name for name in formats.NAMES if formats.named(name).write]
    parser.add_argument("-o", "--output", metavar="FILE", help="write here instead of to standard output")
    parser.add_argument(
        "--to",
        choices=names,
        default=default,
        required=default is None,
        metavar="F",
        help=f"output format: {', '.join(names)}" + (f" (default: {default})" if default else ""),
    )
    parser.add_argument("--head-marks", action="store_true", help="mark each phrase's head child with !")
    parser.add_argument("--arc-labels", action="store_true", help="write head marks and arc labels: NP@SBV")


def add_scheme(parser: argparse.ArgumentParser, default: str = "chosen by the labels") -> None:
    parser.add_argument("--scheme", metavar="S", help=f"a scheme's name or file (default: {default})")


def read_items(args: argparse.Namespace, paths: Sequence[str], notes: Notes) -> Iterator[Item]:
    """The items of ``paths``, or of standard input if there are none, as the options of ``add_reading`` say."""
    return valid(scan(paths or ["-"], args.source_format, args.encoding), notes)


def style(args: argparse.Namespace) -> Style:
    return Style(args.head_marks, args.arc_labels)


def add_threads(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--threads", type=positive, metavar="N", help="how many cores to use (default: all)")


def check_output(args: argparse.Namespace, inputs: Sequence[str | None]) -> None:
    """Before a long job: refuse an ``-o`` that cannot be written, or that would replace one of ``inputs``."""
    if args.output in (None, "-"):
        return
    output = Path(args.output)
    if output.is_dir():
        raise InputError("this is a folder; -o names a file", Place(args.output))
    if not output.exists() and not os.access(output.parent, os.W_OK):
        raise InputError("the folder does not exist, or cannot be written", Place(args.output))
    if output.is_file() and any(path and Path(path).exists() and output.samefile(path) for path in inputs):
        raise InputError("this is also an input, and would be lost. Name another file with -o.", Place(args.output))
