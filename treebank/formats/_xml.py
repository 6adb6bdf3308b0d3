"""What the XML formats share: a stream of sentence elements that know their lines.

Entities are never declared or fetched, so a small file cannot grow in memory or read another file.
"""

import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import TypeVar
from xml.etree import ElementTree
from xml.parsers import expat

from ..limits import MAX_LINE, MAX_NODES
from ..messages import InputError
from ..source import Source

T = TypeVar("T")
Element = ElementTree.Element

#: An element keeps its line under a name that no attribute can have. A subclass is much slower to build.
_LINE = " line"

_PROLOG = re.compile(r"(?:\s+|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\]\s*)?>)*+<([^\s/>!?]+)", re.DOTALL)
_DECLARATION = re.compile(rb"<\?xml\s")
_EXTERNAL_DTD = re.compile(rb"""(<!DOCTYPE\s+[^\s\[>]+)(\s+(?:SYSTEM|PUBLIC)(?:\s+(?:"[^"]*"|'[^']*'))+)""")


def line(element: Element) -> int:
    """The line of the element's start tag."""
    return element.get(_LINE)  # type: ignore[return-value]


def attributes_of(element: Element) -> dict[str, str]:
    found = element.attrib.copy()
    del found[_LINE]
    return found


def root_name(head: str) -> str | None:
    """The name of the first element, if the text starts as XML does. For recognising a format."""
    match = _PROLOG.match(head)
    return match[1] if match else None


def below(element: Element, tag: str) -> list[Element]:
    """The elements named ``tag`` at any depth, in the order of the file."""
    return list(element.iter(tag))


def required(element: Element, name: str, source: Source) -> str:
    """An attribute that must have a value."""
    if not (value := element.get(name)):
        raise InputError(f"<{element.tag}> has no {name}", source.place(line(element)))
    return value


def each_element(source: Source, tag: str, parse: Callable[[Element, Source], T]) -> Iterator[T | InputError]:
    """What ``parse`` makes of each element named ``tag``, or the ``InputError`` that it raises.

    Ill-formed XML gives an error too, and reading goes on at the next ``tag``. Documents may follow each other.
    """
    element = None
    for element in Reader(source, tag).elements():
        try:
            yield element if isinstance(element, InputError) else parse(element, source)
        except InputError as error:
            yield error
    if element is None:
        yield InputError(f"the XML holds no sentence, which is an element <{tag}>", source.place())


class _Unclosed(Exception):
    """A sentence starts inside another. Holds the line of the outer one, and the offset of the inner one."""


class Reader:
    """The elements named ``tag``. A subclass may extend ``_start`` and ``_end`` to see what is around them."""

    def __init__(self, source: Source, tag: str) -> None:
        self._source, self._tag = source, tag
        self._next_sentence = re.compile(b"<" + re.escape(tag.encode()) + rb"[\s/>]")
        self._done: list[Element | InputError] = []
        self._outer: list[str] = []  # the open elements around the sentence
        self._line = 1  # of the next piece
        self._pending = 0  # bytes read since a sentence last ended
        self._restart()

    def elements(self) -> Iterator[Element | InputError]:
        for chunk in self._source.chunks():
            data = chunk.encode(errors="surrogatepass")
            if b"<!DOCTYPE" in data:  # with an external DTD, expat drops unknown entities silently
                data = _EXTERNAL_DTD.sub(lambda match: match[1] + b"\n" * match[2].count(b"\n"), data)
            cuts = [0, *(match.start() for match in _DECLARATION.finditer(data, 1)), len(data)]
            for piece in (data[start:stop] for start, stop in pairwise(cuts)):
                if _DECLARATION.match(piece) and (self._lost or not (self._outer or self._open)):
                    self._outer = []
                    self._restart()
                self._feed(piece)
                self._pending = 0 if self._done or self._lost else self._pending + len(piece)
                if self._pending > MAX_LINE:
                    raise self._error(f"no sentence ends in {MAX_LINE:,} bytes of XML, which is the limit")
                yield from self._done
                self._done.clear()
        if not self._lost:
            try:
                self._parser.Parse(b"", True)
            except expat.ExpatError:
                self._done.append(InputError("the XML ends too early", self._source.place(self._line - 1)))
            yield from self._done

    def _restart(self) -> None:
        """A new parser, inside the same outer elements."""
        self._open: list[Element] = []
        self._lost, self._size, self._first_line = False, 0, self._line
        self._builder = ElementTree.TreeBuilder()
        parser = self._parser = expat.ParserCreate("utf-8")
        opening = "".join(f"<{name}>" for name in self._outer).encode()
        parser.Parse(opening)
        self._fed = len(opening)
        parser.buffer_text = parser.specified_attributes = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.EntityDeclHandler = parser.NotStandaloneHandler = self._refuse_entities

    def _feed(self, data: bytes) -> None:
        at = 0
        while at < len(data):
            if self._lost:
                found = self._next_sentence.search(data, at)
                self._line += data.count(b"\n", at, found.start() if found else None)
                if not found:
                    return
                at = found.start()
                self._restart()
            stop = min(len(data), at + (1 << 17))  # a bounded slice, so that many errors in one long line stay cheap
            try:
                self._parser.Parse(data[at:stop])
                self._fed += stop - at
            except (expat.ExpatError, _Unclosed) as error:
                stop = at + max(0, self._report(error) - self._fed)
            self._line += data.count(b"\n", at, stop)
            at = stop

    def _report(self, error: expat.ExpatError | _Unclosed) -> int:
        """Note the error, and return the offset from which to look for the next sentence."""
        if isinstance(error, _Unclosed):
            cause, (line, offset) = f"<{self._tag}> is never closed", error.args
        else:
            cause, line = f"ill-formed XML: {expat.ErrorString(error.code)}", self._first_line + error.lineno - 1
            offset = self._parser.ErrorByteIndex
            offset += not self._size  # nothing was read, so the start tag itself may be at fault
        self._done.append(InputError(cause, self._source.place(line)))
        self._lost = True
        return offset

    def _error(self, cause: str) -> InputError:
        return InputError(cause, self._source.place(self._first_line + self._parser.CurrentLineNumber - 1))

    def _refuse_entities(self, *_: object) -> int:
        raise self._error(
            "XML that declares entities is refused. Expand them first, as xmllint --noent --dropdtd does."
        )

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._size += 1
        if self._size > MAX_NODES:
            raise self._error(f"over {MAX_NODES:,} XML elements in or before one sentence, which is the limit")
        if tag == self._tag:
            if self._open:
                raise _Unclosed(line(self._open[0]), self._parser.CurrentByteIndex)
            self._builder = ElementTree.TreeBuilder()
            self._parser.CharacterDataHandler = self._builder.data
            self._size = 1
        elif not self._open:
            self._outer.append(tag)
            return
        attributes[_LINE] = self._first_line + self._parser.CurrentLineNumber - 1  # type: ignore[assignment]
        self._open.append(self._builder.start(tag, attributes))

    def _end(self, tag: str) -> None:
        if not self._open:
            self._outer.pop()
            return
        self._builder.end(tag)
        element = self._open.pop()
        if not self._open:
            self._parser.CharacterDataHandler = None
            self._done.append(element)
