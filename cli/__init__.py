"""The command line. Each module in ``commands`` is one command: its docstring, ``configure`` and ``run``.

Commands import what they need inside ``run``, so that ``--help`` is quick and numba loads only for those that use it.
"""

import argparse
import io
import logging
import os
import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module

from ..treebank import InputError
from ..treebank.messages import log
from . import commands


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"mvparse {version('mvparse')}")
        parser.exit()


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="mvparse", description="Parse text into dependencies and phrases.")
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for found in pkgutil.iter_modules(commands.__path__):
        module = import_module(f"{commands.__name__}.{found.name}")
        command = subparsers.add_parser(found.name, help=module.__doc__, description=module.__doc__, allow_abbrev=False)
        module.configure(command)
        command.set_defaults(run=module.run, command=command)
    return parser


def _arguments(argv: Sequence[str]) -> argparse.Namespace:
    args, unplaced = _parser().parse_known_args(argv)
    # Subcommands cannot take files after options, as in "parse MODEL -o OUT INPUT"; the command alone can.
    return args.command.parse_intermixed_args(argv[1:]) if unplaced else args


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    for stream, errors in ((sys.stdout, "surrogateescape"), (sys.stderr, "backslashreplace")):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors=errors, newline="\n")
    args = _arguments(sys.argv[1:] if argv is None else argv)
    handler, level = logging.StreamHandler(sys.stderr), log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        status = args.run(args) or 0
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains as it exits
        return 0
    except InputError as error:
        log.error("%s", error)
    except OSError as error:
        log.error("%s%s", f"{error.filename}: " if error.filename else "", error.strerror or error)
    except MemoryError:
        log.error("out of memory")
    except KeyboardInterrupt:
        log.error("interrupted")
        return 130
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
    return 1
