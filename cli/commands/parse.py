"""Parse tagged text; bare words if the model has a tagger; or running text if it was trained with --raw."""

import argparse
import gc
from itertools import chain, islice
from pathlib import Path

from ...models import ready
from ...treebank import Notes
from .. import options


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=f"{', '.join(ready.NAMES)}, or a file made by mvparse train")
    parser.add_argument("inputs", nargs="*", metavar="INPUT", help="files or folders (default: standard input)")
    options.add_writing(parser, "conllu", "; to FOLDER/ in parts, which a stopped job resumes")
    options.add_reading(parser)
    options.add_scheme(parser, "the model's")
    parser.add_argument(
        "--tags",
        metavar="NAME|FILE",
        help="the input's tag set (jieba, ltp, thulac, ...), or a file of pairs",
    )
    parser.add_argument("--retag", action="store_true", help="replace the input's tags and lemmas with the model's")
    parser.add_argument(
        "--words", metavar="FILE", help="keep these words whole: one on each line, or in jieba's format"
    )
    parser.add_argument("--offsets", action="store_true", help="write each token's place in the text in MISC")
    parser.add_argument("--beam", type=options.positive, metavar="N", help="beam width (default: as in training)")
    parser.add_argument("--nbest", type=options.positive, metavar="K", help="write K distinct trees, with scores")
    parser.add_argument("--confidence", action="store_true", help="write each arc's confidence in MISC")
    parser.add_argument("--keep-arcs", action="store_true", help="keep the input's heads and labels; fill in the rest")
    options.add_threads(parser)
    parser.set_defaults(writes_parts=True)
    parser.add_argument("--cluster", metavar="ADDRESS", help="a Dask scheduler to parse on, or local to start one")


def run(args: argparse.Namespace) -> None:
    from ...conversion import load_scheme
    from ...models.stage import Options
    from ...pipeline.parser import load, model_of
    from ...pipeline.reading import has_further_columns, jobs_of_files
    from ...pipeline.run import checked_options, write_parses
    from ...pipeline.writing import Writer

    model = model_of(load(args.model))
    scheme = model.adapted(load_scheme(args.scheme) if args.scheme else model.parser.scheme)
    writer = Writer(args.to, options.style(args), scheme, rewrites=bool(args.scheme) and scheme.does("rewrite"))
    given = {name: getattr(args, name) for name in Options._fields if name in args}
    chosen = checked_options(model, **given, **({} if args.nbest else {"wanted": writer.wanted}))
    if chosen.tags:
        writer = writer._replace(scheme=model.adapted(scheme, chosen.tags))
    gc.freeze()  # or the collector walks all of numba's objects again and again
    with Notes(args.skip_invalid) as notes:
        jobs = jobs_of_files(
            args.inputs or ["-"], notes, args.source_format, args.encoding, model.segmenter, args.to == "conllu"
        )
        if options.is_free_format(args):
            first = list(islice(jobs, 1))
            writer = writer._replace(format="conllup") if any(map(has_further_columns, first)) else writer
            jobs = chain(first, jobs)
        if options.names_folder(args.output):
            from ...pipeline.parts import write_parts

            write_parts(model, jobs, chosen, writer, Path(args.output), notes, _settings(args))
        else:
            write_parses(model, jobs, chosen, writer, args.output, notes)


def _settings(args: argparse.Namespace) -> dict[str, bytes]:
    """Each argument that decides the output. One that names a file stands for what the file holds."""
    settings = {}
    for name, value in (vars(args) | {"model": str(ready.model_file(args.model))}).items():
        if name not in ("inputs", "output", "threads", "cluster", "skip_invalid", "run", "command"):
            flag = {"model": "model", "source_format": "--from"}.get(name, f"--{name.replace('_', '-')}")
            is_file = isinstance(value, str) and Path(value).is_file()
            settings[flag] = Path(value).read_bytes() if is_file else ascii(value).encode()
    return settings
