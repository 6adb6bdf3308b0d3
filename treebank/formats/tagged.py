"""Tagged text: a sentence on each line, as ``word/tag``, ``word_tag`` or ``word#tag``. The last separator counts."""

from collections.abc import Iterable, Iterator

from ..messages import InputError, Notes, Place
from ..sentence import BLANK, Sentence
from ..source import Source
from . import Format, Style, View
from . import _common as common

SEPARATORS = "/_#"


def _split(token: str, separator: str) -> tuple[str, str] | None:
    at = token.rfind(separator, 1, -1)  # the word and the tag may each be the separator itself
    return (token[:at], token[at + 1 :]) if at > 0 else None


def _separator(head: str) -> tuple[str, float]:
    """The separator that most words have, and their share."""
    tokens = head.split()[:2000]
    counts = {mark: sum(_split(token, mark) is not None for token in tokens) for mark in SEPARATORS}
    # Where every word has two of the marks, as in 1/2_CD, the later one separates.
    best = max(SEPARATORS, key=lambda mark: (counts[mark], sum(token.rfind(mark) for token in tokens)))
    return best, counts[best] / max(1, len(tokens))


def _parse(line: str, separator: str, place: Place) -> Sentence:
    forms, tags = [], []
    for token in common.split_words(line):
        pair = _split(token, separator)
        if pair is None:
            raise InputError(f"the word {token!r} has no tag; words here are written word{separator}tag", place)
        forms.append(pair[0])
        tags.append(pair[1])
    common.check_length(len(forms), place)
    if "-U+" in line:
        forms, tags = list(map(common.restore_spaces, forms)), list(map(common.restore_spaces, tags))
    return Sentence.tagged(forms, tags, place=place)


def _read(source: Source) -> Iterator[Sentence | InputError]:
    separator, _ = _separator(source.head)
    for number, line in source.lines():
        if line.strip(common.SPACES):
            try:
                yield _parse(line, separator, source.place(number))
            except InputError as error:
                yield error


def _write(sentences: Iterable[Sentence], notes: Notes, _style: Style) -> Iterator[str]:
    for s in sentences:
        common.note_left_out(s, "tagged", {"tags"}, notes)
        notes.add("words without a tag, written with _", s.tags.count(BLANK))
        yield " ".join(common.escape_spaces(f"{form}/{tag}") for form, tag in zip(s.form, s.tags, strict=True)) + "\n"


FORMAT = Format(View.WORDS, _read, _write, lambda head: _separator(head)[1] >= 0.5, rank=80)
