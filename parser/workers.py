"""Spreading batches over threads or a cluster, with results in order and a bounded number under way."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Protocol, TypeVar

from ..treebank import Sentence

BATCH_WORDS = 4000

T = TypeVar("T")
R = TypeVar("R")
R_co = TypeVar("R_co", covariant=True)


class Pending(Protocol[R_co]):
    def result(self) -> R_co: ...


def batches(sentences: Iterable[Sentence], words: int = BATCH_WORDS) -> Iterator[list[Sentence]]:
    batch: list[Sentence] = []
    size = 0
    for sentence in sentences:
        batch.append(sentence)
        size += len(sentence.form) + 1
        if size >= words:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def in_order(submit: Callable[[T], Pending[R]], jobs: Iterable[T], window: Callable[[], int]) -> Iterator[R]:
    pending: deque[Pending[R]] = deque()
    for job in jobs:
        pending.append(submit(job))
        while len(pending) > window():
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()
