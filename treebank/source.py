"""Text from a file or a pipe: unpacked, decoded, with plain line ends, in pieces of bounded size."""

import codecs
import gzip
import io
import re
import sys
import zlib
from collections.abc import Iterable, Iterator
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import IO, Any

from . import encoding as encodings
from .limits import MAX_LINE
from .messages import InputError, Place

Input = str | PathLike[str] | IO[Any]

_CHUNK = 1 << 16
_GAP = re.compile(r"\n(?:[ \t\u3000\xa0]*\n)+")


class Source:
    """One input, which can be read once: by ``chunks``, ``lines`` or ``blocks``. ``head`` is how it starts."""

    def __init__(self, name: str, text: Iterable[str]) -> None:
        self.name = name
        self._chunks = self._whole_lines(text)
        self.head = ""
        while len(self.head) < _CHUNK // 8 and (chunk := next(self._chunks, "")):
            self.head += chunk

    def place(self, line: int = 0) -> Place:
        return Place(self.name, line)

    def chunks(self) -> Iterator[str]:
        """The text, in pieces that end with a line end."""
        return chain([self.head] if self.head else [], self._chunks)

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number."""
        return enumerate(chain.from_iterable(chunk[:-1].split("\n") for chunk in self.chunks()), 1)

    def blocks(self) -> Iterator[tuple[int, str]]:
        """Each run of lines between blank lines, with the number of its first line and no final line end."""
        rest, line = "\n", 0  # ``rest`` starts with the line end before it, so that a gap is found across chunks
        for chunk in chain(self.chunks(), ["\n"]):
            text, start = rest + chunk, 0
            for gap in _GAP.finditer(text, len(rest) - 1):
                if gap.start() > start:
                    yield line + 1, text[start + 1 : gap.start()]
                line += text.count("\n", start, gap.end() - 1)
                start = gap.end() - 1
            rest = text[start:]
            if len(rest) > MAX_LINE:
                raise InputError(f"no blank line in {MAX_LINE:,} characters, which is the limit", self.place(line + 1))

    def _whole_lines(self, text: Iterable[str]) -> Iterator[str]:
        newlines = io.IncrementalNewlineDecoder(None, translate=True)
        rest, line = "", 1
        try:
            for piece in text:
                whole, end, partial = newlines.decode(piece).rpartition("\n")
                if end:
                    yield self._clean(rest + whole + end, line)
                    rest, line = "", line + whole.count("\n") + 1
                rest += partial
                if len(rest) > MAX_LINE:
                    raise InputError(f"the line is longer than the limit of {MAX_LINE:,} characters", self.place(line))
        except _DecodingError as error:
            raise InputError(error.cause, self.place(line + error.lines_before)) from None
        if rest:
            yield self._clean(rest + "\n", line)

    def _clean(self, text: str, line: int) -> str:
        if "\0" in text:
            place = self.place(line + text.count("\n", 0, text.index("\0")))
            raise InputError("this is binary data, not text. Is it a model or an archive?", place)
        # Files that were joined with cat keep a byte-order mark at the start of each.
        return text.removeprefix("\ufeff").replace("\n\ufeff", "\n") if "\ufeff" in text else text


class _DecodingError(Exception):
    def __init__(self, cause: str, before: bytes = b"") -> None:
        self.cause = cause
        self.lines_before = before.count(b"\n")


def _decode(chunks: Iterator[bytes], encoding: str | None) -> Iterator[str]:
    """ASCII says nothing about the encoding, so the choice waits for the first other byte."""
    data = next(chunks, b"")
    encoding = encoding or encodings.declared(data)
    while not encoding and data.isascii():
        if not data:
            return
        yield data.decode()
        data = next(chunks, b"")
    if not encoding:
        data += next(chunks, b"")
        encoding = _recognise(data)
    try:
        b"".decode(encoding)
        decoder = codecs.getincrementaldecoder(encoding)()
        for chunk in chain([data], chunks):
            yield decoder.decode(chunk)
        yield decoder.decode(b"", final=True)
    except LookupError:
        raise _DecodingError(f"unknown encoding {encoding!r}. Name another with --encoding.") from None
    except UnicodeDecodeError as error:
        cause = f"these bytes are not {encoding}. Mend the line, or name the encoding with --encoding."
        raise _DecodingError(cause, error.object[: error.start]) from None


def _recognise(data: bytes) -> str:
    if b"\0" in data:
        return "latin-1"  # anything decodes, and is then refused as binary
    found = encodings.candidates(data)
    if len(found) == 1:
        return found[0]
    guess = f"could be {' or '.join(found)}" if found else "is in no encoding that can be recognised"
    before = re.split(rb"[\x80-\xff]", data, maxsplit=1)[0]
    raise _DecodingError(f"the text is not UTF-8, and {guess}. Name the encoding with --encoding.", before)


def _read(stream: IO[Any], encoding: str | None) -> Iterator[str]:
    if isinstance(stream.read(0), str):
        yield from iter(lambda: stream.read(_CHUNK), "")
        return
    buffered = stream if hasattr(stream, "peek") else io.BufferedReader(stream)  # type: ignore[type-var]
    unpacked = gzip.GzipFile(fileobj=buffered) if buffered.peek(2)[:2] == b"\x1f\x8b" else buffered
    try:
        yield from _decode(iter(lambda: unpacked.read(_CHUNK), b""), encoding)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise _DecodingError(f"the gzip data is damaged ({error})") from None


def _natural(path: Path) -> list[str | int]:
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", str(path))]


def sources(given: Input, encoding: str | None = None) -> Iterator[Source]:
    """The text of a file, of each visible file below a folder, of a stream, or of standard input for ``-``."""
    if given == "-":
        yield Source("<stdin>", _read(getattr(sys.stdin, "buffer", sys.stdin), encoding))
    elif not isinstance(given, str | PathLike):
        yield Source(str(getattr(given, "name", "<stream>")), _read(given, encoding))
    else:
        top = Path(given)
        paths = [top]
        if top.is_dir():
            visible = (p for p in top.rglob("*") if not any(part[0] == "." for part in p.relative_to(top).parts))
            paths = sorted(filter(Path.is_file, visible), key=_natural)
        for path in paths:
            with path.open("rb") as stream:
                yield Source(str(path), _read(stream, encoding))
