"""Replacing an input by what was made of it, which is allowed only if that holds all of the input."""

from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

from . import formats
from .files import scan
from .messages import InputError, Place
from .output import Guarded
from .sentence import BLANK, TEXT_COLUMNS, Sentence
from .source import sources


def guarded(path: str, format: str | None, encoding: str | None, to: str) -> Guarded:
    """``path``, which is read with ``format`` and ``encoding``, as an output in the format ``to``."""

    def approve(new: Path) -> None:
        if loss := _first_loss(path, format, encoding, new, to):
            what, place = loss
            cause = f"-o names this input, but {what} would be lost, so it is left as it was. Name another file."
            raise InputError(cause, place)

    return Guarded(path, approve)


def _words(path: str | Path, encoding: str | None) -> Iterator[str]:
    for source in sources(path, encoding):
        for chunk in source.chunks():
            yield from chunk.replace("(", " ( ").replace(")", " ) ").split()


def _first_loss(
    old: str, format: str | None, encoding: str | None, new: Path, to: str
) -> tuple[str, Place | None] | None:
    if all(a == b for a, b in zip_longest(_words(old, encoding), _words(new, "utf-8"))):
        return None
    written = scan([new], to, "utf-8") if formats.named(to).read else iter(())
    for item in scan([old], format, encoding):
        if isinstance(item, InputError):
            return "this broken sentence", item.place
        # The readers of XML and of trees pass over headers and markup, so only the text can vouch for those.
        if not isinstance(item, Sentence) or "tgt" in item.extra:
            return "some of its annotation or markup", Place(old)
        lost = None
        for each in written:  # other inputs may come first, and a sentence may have several analyses
            if isinstance(each, Sentence) and each.form == item.form:
                if not (missing := _missing(item, each)):
                    break
                lost = lost or f"this sentence's {missing}"
        else:
            return lost or "some of this sentence", item.place
    return None


def _missing(old: Sentence, new: Sentence) -> str | None:
    """The name of something that ``old`` has and ``new`` has not."""
    if any(was not in (None, now) for was, now in zip(old.head, new.head, strict=True)):
        return "HEAD"
    for name in TEXT_COLUMNS:
        for was, now in zip(getattr(old, name), getattr(new, name), strict=True):
            if was not in (BLANK, now) and not (name == "misc" and set(was.split("|")) <= set(now.split("|"))):
                return name.upper()
    if not set(old.comments) <= set(new.comments):
        return "comments"
    if not set(old.inserts) <= set(new.inserts):
        return "multiword tokens or empty nodes"
    return "other columns" if old.extra and old.extra != new.extra else None
