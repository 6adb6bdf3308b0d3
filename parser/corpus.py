"""From what a user gives as a treebank to the dependency trees that are trained on."""

from collections.abc import Iterable, Iterator
from os import PathLike
from typing import Any

from ..conversion import Scheme, choose_scheme
from ..conversion.pipeline import as_item, to_view
from ..treebank import InputError, Notes, Place, Sentence, Tree
from ..treebank.files import scan, valid
from ..treebank.formats import Item, View

#: A path, or an iterable of paths, sentences or trees.
Corpus = str | PathLike[str] | Iterable[Any]


def items_of(corpus: Corpus, notes: Notes, format: str | None = None, encoding: str | None = None) -> Iterator[Item]:
    for part in [corpus] if isinstance(corpus, str | PathLike) else corpus:
        if isinstance(part, str | PathLike):
            items = valid(scan([part], format, encoding), notes)
            if (first := next(items, None)) is None:
                raise InputError("there are no sentences here", Place(str(part)))
            yield first
            yield from items
        else:
            yield as_item(part)


def dependency_trees(items: Iterable[Item], scheme: Scheme, notes: Notes) -> list[Sentence]:
    """Each item as one tree in the scheme's own tags and arcs."""

    def annotated() -> Iterator[Item]:
        for item in items:
            if isinstance(item, Tree) or item.has_arcs:
                yield item
            else:
                notes.reject(InputError("the sentence has no heads, and training needs trees", item.place))

    trees = list(to_view(annotated(), View.DEPENDENCIES, scheme, notes))
    if not trees:
        raise InputError("there are no trees to train on, or to score")
    return trees


def training_data(items: list[Item], scheme: Scheme | None, notes: Notes) -> tuple[list[Sentence], Scheme]:
    """The trees to train on, and the scheme that the model will hold."""
    of_one_view: list[Any] = [item for item in items if type(item) is type(items[0])]
    scheme = scheme or choose_scheme(of_one_view)
    return dependency_trees(items, scheme, notes), scheme
