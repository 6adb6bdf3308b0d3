"""Learn from a treebank how its dependencies map onto its phrases, and write that as a scheme."""

import argparse
import sys

from ...treebank import Notes
from ...treebank.files import scan
from ...treebank.messages import log
from ...treebank.output import atomic
from .. import options


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("phrases", nargs="*", metavar="PHRASES", help="phrase trees (default: standard input)")
    parser.add_argument("-o", "--output", metavar="SCHEME", required=True, help="the scheme file to write")
    parser.add_argument("--dependencies", metavar="FILE", help="the same sentences' dependencies, in the same order")
    options.add_scheme(parser, "the head table that fits the labels, unless --dependencies is given")
    parser.add_argument(
        "--method",
        choices=("perceptron", "rules"),
        default="perceptron",
        help="perceptron (default) is the more accurate; rules can be read",
    )
    parser.add_argument(
        "--summarise",
        choices=("none", "equal", "subset"),
        help="for --method rules: merge rules whose phrases are equal, or subsets (default: none)",
    )
    options.add_reading(parser)


def run(args: argparse.Namespace) -> None:
    from ...conversion import load_scheme
    from ...conversion.learning import learn, pair_up

    if args.summarise and args.method != "rules":
        args.command.error("--summarise needs --method rules")
    phrases = args.phrases or ["-"]
    if args.dependencies == "-" and "-" in phrases:
        args.command.error("the trees and the dependencies cannot both be standard input")
    head_table = load_scheme(args.scheme) if args.scheme else None
    with Notes(args.skip_invalid) as notes:
        dependencies = scan([args.dependencies], None, args.encoding) if args.dependencies else None
        pairs = pair_up(scan(phrases, args.source_format, args.encoding), notes, dependencies, head_table)
    scheme = learn(pairs, args.method, **({"summarise": args.summarise} if args.summarise else {}))
    if args.output == "-":
        sys.stdout.write(scheme.source.decode())
    else:
        with atomic(args.output) as stream:
            stream.write(scheme.source)
    log.info("sentences learned from: %d", len(pairs.pairs))
