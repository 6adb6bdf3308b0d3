"""What every scheme offers, whatever its method."""

import tomllib
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from ..treebank import InputError, Notes, Place, Sentence, Tree

if TYPE_CHECKING:
    from .derivation import DerivationScheme

FORMAT_VERSION = 1
T = TypeVar("T")
_REQUIRED: Any = object()
_KIND_NAMES = {str: "text", int: "a whole number", float: "a number", bool: "true or false", dict: "a table"}


class Table:
    """A table of a scheme file. Users edit these, so each value is checked as it is taken."""

    def __init__(self, values: dict[str, Any], file: str, path: str = "", text: str = "") -> None:
        self.values, self.file, self.path, self.text = values, file, path, text

    @classmethod
    def parse(cls, source: bytes, file: str) -> "Table":
        try:
            text = source.decode("utf-8-sig")
            return cls(tomllib.loads(text), file, text=text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"this is not a scheme file, which is TOML in UTF-8: {error}", Place(file)) from None

    def error(self, cause: str, near: str = "") -> InputError:
        """An error at the first line that holds the text ``near``."""
        at = self.text.find(near) if near else -1
        return InputError(cause, Place(self.file, self.text.count("\n", 0, at) + 1 if at >= 0 else 0))

    def get(self, key: str, kind: type[T], default: T = _REQUIRED) -> T:
        if key not in self.values:
            if default is _REQUIRED:
                raise self.error(f"{self.path}{key} is missing")
            return default
        if not isinstance(self.values[key], (int, float) if kind is float else kind):
            raise self.error(f"{self.path}{key} must be {_KIND_NAMES.get(kind, 'a list')}", key)
        return self.values[key]

    def strings(self, key: str, default: list[str] = _REQUIRED) -> list[str]:
        values = self.get(key, list, default)
        if not all(isinstance(value, str) for value in values):
            raise self.error(f"{self.path}{key} must be a list of texts", key)
        return values

    def table(self, key: str) -> "Table":
        """A table inside this one; an empty one if it is missing."""
        return Table(self.get(key, dict, {}), self.file, f"{self.path}{key}.", self.text)

    def tables(self, key: str) -> list["Table"]:
        values = self.get(key, list)
        if not all(isinstance(value, dict) for value in values):
            raise self.error(f"{self.path}{key} must be a list of tables", key)
        return [Table(value, self.file, f"{self.path}{key}.", self.text) for value in values]

    def allow(self, keys: Collection[str]) -> None:
        """Refuse any other key, so that a misspelt one is not ignored."""
        for key in self.values:
            if key not in keys:
                raise self.error(f"unknown key {self.path}{key}; the keys are {', '.join(keys)}", key)


class Scheme:
    """A mapping between the views. A method's module subclasses this, and names the subclass ``SCHEME``.

    A conversion leaves its argument as it is, counts in ``notes`` what it had to change or guess, and raises
    ``InputError`` with the item's place if the item cannot be converted.
    """

    KEYS: tuple[str, ...] = ("format", "method", "name")

    def __init__(self, table: Table, source: bytes) -> None:
        self.name = table.get("name", str)
        #: The bytes of the scheme's file, which a model stores. They depend on no other file of the user's.
        self.source = source

    def fit(self, items: Sequence[Sentence] | Sequence[Tree]) -> float:
        """From 0 to 1, how well the items' labels suit this scheme. At 0 it is used only when it is named."""
        return 0.0

    def to_phrases(self, sentence: Sentence, notes: Notes) -> Tree:
        raise InputError(f"the scheme {self.name} does not make phrase trees. Name another with --scheme.")

    def to_dependencies(self, tree: Tree, notes: Notes, non_projective: bool = False) -> Sentence:
        raise InputError(f"the scheme {self.name} does not make dependencies. Name another with --scheme.")

    def rewrite(self, sentence: Sentence, notes: Notes) -> Sentence:
        """The sentence in this scheme's own tags and arcs. It comes before ``to_phrases`` and before training."""
        return sentence

    def rewrites(self, sentence: Sentence) -> bool:
        """Whether the sentence's labels are those that ``rewrite`` replaces."""
        return False

    def retag(self, sentence: Sentence) -> Sentence:
        """The tags that ``rewrite`` gives, from words and tags alone. Text that already has them is left as it is."""
        return sentence

    def at_stage(self, stage: str) -> "Scheme":
        """This scheme, stopping at one of its intermediate stages."""
        raise InputError(f"the scheme {self.name} has no stages")

    @property
    def derivation(self) -> "DerivationScheme | None":
        """The label classes and the category table for the parser, or ``None`` to let the labels decide."""
        return None

    def __reduce__(self) -> tuple[Any, ...]:
        from .catalogue import parse_scheme

        return parse_scheme, (self.source, self.name)
