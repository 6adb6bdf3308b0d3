"""Spreading batches over threads or a cluster, with results in order and a bounded number under way."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Protocol, TypeVar

from ..treebank import Sentence
from ..treebank.messages import Pause
from ..treebank.source import Source
from .splicing import Passage

_BATCH_WORDS, _BATCH_CHARACTERS = 4000, 400_000

#: An empty job asks for all results so far: the input has paused, and its writer may be waiting for them.
Job = list[Sentence] | Passage
R = TypeVar("R")
R_co = TypeVar("R_co", covariant=True)


class Pending(Protocol[R_co]):
    def result(self) -> R_co: ...


def batches(sentences: Iterable[Sentence]) -> Iterator[Job]:
    batch: list[Sentence] = []
    size = 0
    for sentence in sentences:
        batch.append(sentence)
        size += len(sentence.form) + 1
        if size >= _BATCH_WORDS or isinstance(sentence.place, Pause):
            yield batch
            batch, size = [], 0
            if isinstance(sentence.place, Pause):
                yield []
    if batch:
        yield batch


def passages(source: Source) -> Iterator[Job]:
    """The sentences of a CoNLL-U file, still unread."""
    texts: list[str] = []
    first = size = 0
    for line, text in source.passages():
        first, size = first if texts else line, size + len(text)
        texts.append(text)
        if size >= _BATCH_CHARACTERS or source.paused_at:
            yield Passage(source.name, first, "".join(texts))
            texts, size = [], 0
            if source.paused_at:
                yield []
    if texts:
        yield Passage(source.name, first, "".join(texts))


def in_order(submit: Callable[[Job], Pending[R]], jobs: Iterable[Job], window: Callable[[], int]) -> Iterator[R]:
    pending: deque[Pending[R]] = deque()
    for job in jobs:
        if job:
            pending.append(submit(job))
        while len(pending) > (window() if job else 0):
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()
