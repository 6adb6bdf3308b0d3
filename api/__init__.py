"""Both views of a sentence, dependencies and phrases. The names in ``__all__`` are the whole public API."""

from .conversion.pipeline import convert
from .treebank import InputError, Sentence, Tree, read, write

__all__ = ["InputError", "Sentence", "Tree", "convert", "read", "write"]
