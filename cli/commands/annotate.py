"""Correct and check words, tags and trees on a local page."""

import argparse
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ...models import ready
from ...treebank import InputError, Notes, Tree
from ...treebank.files import scan, valid
from ...treebank.formats import Item
from ...treebank.messages import log
from .. import options


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port number, from 0 to 65535")
    return int(text)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="a treebank, tagged text or running text; all but CoNLL-U is saved as FILE.conllu"
    )
    parser.add_argument(
        "--model", help=f"{', '.join(ready.NAMES)} or a file; it parses running text, proposes trees, and reparses"
    )
    parser.add_argument(
        "--train", nargs="+", default=[], metavar="TREEBANK", help="learn from these too, beside the checked sentences"
    )
    parser.add_argument("--retag", action="store_true", help="reparsing also redoes the tags that were not corrected")
    parser.add_argument(
        "--port", type=_port, default=0, metavar="N", help="the port on 127.0.0.1 (default: a free one)"
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    options.add_reading(parser)
    options.add_scheme(parser, "the model's, or chosen by the labels")


def _at_a_desktop() -> bool:
    """Without a screen, a text browser would take over the terminal."""
    has_screen = sys.platform in ("darwin", "win32") or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()
    return bool(has_screen) and sys.stdout.isatty()


def _trees(paths: list[str], notes: Notes) -> Iterator[Item]:
    """They are read at the start, so that a broken one is not first found when work has begun."""
    for item in valid(scan(paths), notes):
        if isinstance(item, Tree) or item.has_arcs:
            yield item
        else:
            notes.reject(InputError("the sentence has no heads, and --train needs trees", item.place))


def run(args: argparse.Namespace) -> None:
    import webbrowser

    from ...conversion import load_scheme
    from ...view.editor.editor import Editor
    from ...view.editor.opening import working_file
    from ...view.editor.server import Server
    from ...view.editor.store import Store

    if args.file == "-":
        args.command.error("the editor saves to a file, so it cannot read standard input")
    scheme = load_scheme(args.scheme) if args.scheme else None
    parser = None
    if args.model:
        from ...pipeline.parser import load

        parser = load(args.model)
    with Notes(args.skip_invalid) as notes:
        treebanks = list(_trees(args.train, notes))
        path, is_from_text = working_file(Path(args.file), args.source_format, args.encoding, scheme, notes, parser)
    editor = Editor(Store(path, args.skip_invalid), scheme, parser, treebanks, args.retag or is_from_text)
    with Server(editor, args.port) as server, suppress(KeyboardInterrupt):
        log.info("Editing %s. Every change is saved at once; Ctrl+C stops. Open this address:", path)
        print(server.address, flush=True)
        if _at_a_desktop() and not args.no_browser:
            threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
        server.serve_forever()
    if editor.is_training:
        os._exit(0)  # all is saved, and Python would wait for the threads that train
