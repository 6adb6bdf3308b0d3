"""Parse tagged text, or bare words if the model has a tagger."""

import argparse
import gc

from ...treebank import Notes, formats
from ...treebank.files import emit
from ...treebank.formats import View
from ...treebank.sentence import as_sentence
from .. import options


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a file made by mvparse train")
    parser.add_argument("inputs", nargs="*", metavar="INPUT", help="files or folders (default: standard input)")
    options.add_writing(parser, "conllu")
    options.add_reading(parser)
    options.add_scheme(parser, "the model's")
    parser.add_argument("--retag", action="store_true", help="replace the input's tags with the tagger's")
    parser.add_argument("--beam", type=options.positive, metavar="N", help="beam width (default: as in training)")
    parser.add_argument("--nbest", type=options.positive, metavar="K", help="write K distinct trees, with scores")
    parser.add_argument("--confidence", action="store_true", help="write each arc's confidence in MISC")
    parser.add_argument("--keep-arcs", action="store_true", help="keep the input's heads and labels; fill in the rest")
    options.add_threads(parser)
    parser.add_argument("--cluster", metavar="ADDRESS", help="a Dask scheduler to parse on, or local to start one")


def run(args: argparse.Namespace) -> None:
    from ...conversion import load_scheme
    from ...conversion.pipeline import to_view
    from ...parser.parser import load, runner_of
    from ...parser.runner import Settings

    runner = runner_of(load(args.model))
    settings = Settings(**{name: getattr(args, name) for name in Settings._fields})
    scheme = runner.adapted(load_scheme(args.scheme)) if args.scheme else runner.scheme
    view = formats.named(args.to).view
    gc.freeze()  # or the collector walks all of numba's objects again and again
    with Notes(args.skip_invalid) as notes:
        if args.to == "conllu" and not args.scheme:
            runner.to_conllu(args.inputs or ["-"], args.output, settings, notes, args.source_format, args.encoding)
            return
        parsed = runner.sentences(map(as_sentence, options.read_items(args, args.inputs, notes)), settings, notes)
        if args.scheme or view is View.PHRASES:
            parsed = to_view(parsed, view, scheme, notes)
        emit(parsed, args.output, args.to, notes, options.style(args))
