"""Report why trees have no valid derivation."""

import argparse
import json
from collections import Counter
from collections.abc import Iterator

from ...treebank import InputError, Notes
from ...treebank.files import scan, valid
from ...treebank.formats import Item
from ...treebank.messages import log
from .. import options


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="*", metavar="INPUT", help="files or folders (default: standard input)")
    options.add_reading(parser)
    options.add_scheme(parser)
    parser.add_argument("--json", action="store_true", help="print one object with the counts and the findings")


def _items(args: argparse.Namespace, path: str, notes: Notes) -> Iterator[Item | InputError]:
    """An input that cannot be read to its end is one more error, and the other inputs are still checked."""
    try:
        items = scan([path], args.source_format, args.encoding)
        yield from valid(items, notes) if args.skip_invalid else items
    except InputError as error:
        yield error


def run(args: argparse.Namespace) -> int:
    from ...conversion import load_scheme
    from ...conversion.check import check

    scheme = load_scheme(args.scheme) if args.scheme else None
    counts = Counter(sentences=0, invalid=0, errors=0, warnings=0)
    records = []
    with Notes(args.skip_invalid) as notes:
        for path in args.inputs or ["-"]:
            for found in check(_items(args, path, notes), scheme):
                errors = sum(finding.severity == "error" for finding in found)
                counts.update(sentences=1, invalid=int(errors > 0), errors=errors, warnings=len(found) - errors)
                for finding in found:
                    if args.json:
                        record = finding._asdict()
                        file, line = record.pop("place") or (path, 0)
                        records.append({"file": file, "line": line, **record})
                    else:
                        print(finding)
    if args.json:
        print(json.dumps({**counts, "findings": records}, ensure_ascii=False))
    log.info("%s", ", ".join(f"{name}: {count}" for name, count in counts.items()))
    return int(counts["errors"] > 0)
