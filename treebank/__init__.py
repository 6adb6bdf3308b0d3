"""Sentences, trees, and the files that hold them."""

from .files import read, write
from .messages import InputError, Notes, Place
from .sentence import BLANK, Sentence
from .tree import Tree

__all__ = ["BLANK", "InputError", "Notes", "Place", "Sentence", "Tree", "read", "write"]
