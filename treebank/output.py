"""Writing a file so that it is either whole or as it was."""

import gzip
import io
import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from os import PathLike
from pathlib import Path
from typing import IO, Any

Output = str | PathLike[str] | IO[str] | None


@contextmanager
def atomic(path: str | PathLike[str]) -> Iterator[IO[bytes]]:
    """A binary file that takes the place of ``path`` only when the block ends without an error."""
    if Path(path).exists() and not Path(path).is_file():  # a device or a pipe cannot be replaced
        with Path(path).open("wb") as stream:
            yield stream
        return
    target = Path(path).resolve()
    partial = target.with_name(f".{target.name[:60]}.{secrets.token_hex(4)}.part")
    try:
        with partial.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, partial)
        partial.replace(target)
    except OSError as error:
        if error.filename in (None, str(partial)):
            error.filename = str(path)
        raise
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def open_text(output: Output) -> Iterator[IO[str]]:
    """A UTF-8 stream to a file (atomic, and packed if it ends in .gz), or standard output for ``None`` and ``-``."""
    if output is None or output == "-":
        yield sys.stdout
        sys.stdout.flush()
    elif not isinstance(output, str | PathLike):
        yield output
    else:
        with ExitStack() as stack:
            stream: Any = stack.enter_context(atomic(output))
            if str(output).endswith(".gz"):
                stream = stack.enter_context(gzip.GzipFile("", "wb", fileobj=stream, mtime=0))
            text = io.TextIOWrapper(stream, encoding="utf-8", newline="\n")
            stack.callback(text.detach)  # flushes, and leaves closing to ``atomic``
            yield text
