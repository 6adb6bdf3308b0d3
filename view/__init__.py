"""Drawing the two views of a sentence, and the editor. Nothing here is imported until it is used."""

from ..treebank import Sentence, Tree


def _repr_svg(item: Sentence | Tree) -> str | None:
    from .svg import document
    from .views import own_figure

    figure = own_figure(item)
    return document([figure]) if figure else None


def display_in_notebooks() -> None:
    """Let sentences and trees draw themselves. They cannot import this package, which stands above them."""
    for kind in (Sentence, Tree):
        setattr(kind, "_repr_svg_", _repr_svg)  # noqa: B010
