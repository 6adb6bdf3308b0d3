"""Writing a file so that it is either whole or as it was."""

import errno
import gzip
import io
import os
import re
import secrets
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import IO, Any

Output = str | PathLike[str] | IO[str] | None

#: Names for streams that are already open, even where the shell has pointed them at a file.
_OPEN_STREAM = re.compile(r"/dev/(stdout|stderr|fd/\d+)|/proc/\w+/fd/\d+")


@dataclass(frozen=True)
class Guarded(PathLike[str]):
    """A file that is replaced only if ``approve``, given the finished new one, raises nothing."""

    path: str
    approve: Callable[[Path], None]

    def __fspath__(self) -> str:
        return self.path


def is_stream(path: str | PathLike[str]) -> bool:
    """Whether this is a device or a pipe, which is written to and cannot be replaced."""
    return bool(_OPEN_STREAM.fullmatch(os.fspath(path))) or (Path(path).exists() and not Path(path).is_file())


@contextmanager
def atomic(path: str | PathLike[str]) -> Iterator[IO[bytes]]:
    """A binary file that takes the place of ``path`` only when the block ends without an error."""
    if is_stream(path):
        with Path(path).open("ab") as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), os.fspath(path))
    partial = target.with_name(f".{target.name[:50]}.{secrets.token_hex(4)}.part")
    try:
        with partial.open("xb") as stream:
            if target.exists():
                with suppress(OSError):  # some file systems have no modes
                    shutil.copymode(target, partial)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if isinstance(path, Guarded):
            path.approve(partial)
        partial.replace(target)
    except OSError as error:
        if error.filename in (None, str(partial)):
            error.filename = os.fspath(path)
        raise
    finally:
        with suppress(OSError):
            partial.unlink()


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
            if os.fspath(output).lower().endswith(".gz"):
                stream = stack.enter_context(gzip.GzipFile("", "wb", 6, stream, mtime=0))
            text = io.TextIOWrapper(stream, encoding="utf-8", newline="\n")
            stack.callback(text.detach)  # flushes, and leaves closing to ``atomic``
            yield text
