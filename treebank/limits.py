"""The largest input that is accepted. Each limit is far above real use, and is reached in seconds."""

from .messages import InputError, Place

#: In a sentence.
MAX_WORDS = 100_000
#: Characters in a line, or in the lines of one sentence.
MAX_LINE = 20_000_000
#: Nested brackets.
MAX_DEPTH = 100_000
#: Brackets or XML elements in one sentence, which also bounds the nesting of XML.
MAX_NODES = 10 * MAX_WORDS


def check_length(words: int, place: Place) -> None:
    if words > MAX_WORDS:
        raise InputError(f"a sentence of {words:,} words is over the limit of {MAX_WORDS:,}", place)
