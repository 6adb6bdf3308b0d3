"""Spreading batches over threads or a cluster, with results in order and a bounded number under way."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Protocol, TypeVar

from ..treebank import Sentence
from ..treebank.messages import Pause
from ..treebank.source import Source
from .splicing import Blocks

_BATCH_WORDS, _BATCH_CHARACTERS = 4000, 400_000

#: An empty job asks for all results so far: the input has paused, and its writer may be waiting for them.
Job = list[Sentence] | Blocks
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


def blocks(source: Source) -> Iterator[Job]:
    """The sentences of a CoNLL-U file, still unread."""
    lines: list[int] = []
    texts: list[str] = []
    size = 0
    for line, text in source.blocks():
        lines.append(line)
        texts.append(text)
        size += len(text)
        paused = source.paused_at and source.paused_at == line + text.count("\n") + 1
        if size >= _BATCH_CHARACTERS or paused:
            yield Blocks(source.name, lines, texts)
            lines, texts, size = [], [], 0
            if paused:
                yield []
    if texts:
        yield Blocks(source.name, lines, texts)


def in_order(submit: Callable[[Job], Pending[R]], jobs: Iterable[Job], window: Callable[[], int]) -> Iterator[R]:
    pending: deque[Pending[R]] = deque()
    for job in jobs:
        if job:
            pending.append(submit(job))
        while len(pending) > (window() if job else 0):
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()
