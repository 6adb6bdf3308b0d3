"""Recognising how a file's text is encoded."""

import codecs
import re
from collections.abc import Callable

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
    ("\ufeff".encode("gb18030"), "gb18030"),
)
_DECLARATION = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
_LATIN_IN_WORD = re.compile(r"(?<=[A-Za-z])[À-ÿŒœŠšŽž]{1,2}(?![À-ÿ])|(?<![À-ÿ])[À-ÿ]{1,2}(?=[A-Za-z])|[«»„“”‘’–—…§°£€]")
_CYRILLIC_WORD = re.compile(r"(?<![^\W\d_])(?:[А-ЯЁ]?[а-яё]+|[А-ЯЁ]+)(?![^\W\d_])|[«»„“”–—…№]")


def declared(start: bytes) -> str | None:
    """The encoding that the first bytes give away: by a byte-order mark, an XML declaration, or UTF-16's zeros."""
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    if match := _DECLARATION.match(start):
        return match[1].decode()
    for name, other in (("utf-16-le", "utf-16-be"), ("utf-16-be", "utf-16-le")):
        if b"\0" in start and _separators(start, name) > 2 * _separators(start, other):
            return name
    return None


def _separators(data: bytes, encoding: str) -> int:
    text = data.decode(encoding, "ignore")
    return 0 if "\0" in text else sum(map(text.count, " \t\n"))


def _common_chinese(text: str) -> int:
    """How many characters are in the frequent half of GB 2312 or of Big5, or are their punctuation."""
    count = 0
    for char in text:
        if not char.isascii():
            simplified, traditional = char.encode("gb2312", "ignore"), char.encode("big5", "ignore")
            count += (
                b"\xb0" <= simplified < b"\xd8"
                or simplified[:1] in (b"\xa1", b"\xa3")
                or b"\xa1" <= traditional < b"\xa2"
                or b"\xa4\x40" <= traditional <= b"\xc6\x7e"
            )
    return count - len(re.findall(r"[a-z][^\x00-\x7f][a-z]", text))


def _matched(pattern: re.Pattern[str]) -> Callable[[str], int]:
    return lambda text: sum(map(len, pattern.findall(text)))


_LEGACY = {
    "gb18030": _common_chinese,
    "cp950": _common_chinese,
    "windows-1251": _matched(_CYRILLIC_WORD),
    "windows-1252": _matched(_LATIN_IN_WORD),
}


def candidates(sample: bytes) -> list[str]:
    """The encodings in which ``sample``, which is not ASCII, reads as text. Only a single answer is safe to use."""
    as_utf8 = codecs.getincrementaldecoder("utf-8")("replace").decode(sample)
    broken = as_utf8.count("\ufffd") - sample.count("\ufffd".encode())
    if broken * 10 <= sum(not char.isascii() for char in as_utf8[:20_000]):
        return ["utf-8"]  # a few bad bytes in UTF-8 are damage, which the decoder reports with its line
    shares = {}
    for name, plausible in _LEGACY.items():
        try:
            text = codecs.getincrementaldecoder(name)().decode(sample)
        except UnicodeDecodeError:
            continue
        shares[name] = plausible(text) / max(1, sum(not char.isascii() for char in text))
    best = max(shares.values(), default=0)
    return [name for name, share in shares.items() if share >= max(0.6, best - 0.1)]
