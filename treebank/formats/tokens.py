"""Words alone: a sentence on each line, with spaces between the words."""

from collections.abc import Iterable, Iterator

from ..limits import check_length
from ..messages import InputError, Notes
from ..sentence import Sentence
from ..source import Source
from . import Format, Style, View
from . import _common as common


def _read(source: Source) -> Iterator[Sentence | InputError]:
    for number, line in source.lines():
        if words := common.split_words(line):
            try:
                check_length(len(words), source.place(number))
                yield Sentence(list(map(common.restore_spaces, words)), place=source.place(number))
            except InputError as error:
                yield error


def _write(sentences: Iterable[Sentence], notes: Notes, _style: Style) -> Iterator[str]:
    for sentence in sentences:
        common.note_left_out(sentence, "tokens", (), notes)
        yield " ".join(map(common.escape_spaces, sentence.form)) + "\n"


FORMAT = Format(View.WORDS, _read, _write, lambda head: not head.lstrip().startswith("<?xml"), rank=90)
