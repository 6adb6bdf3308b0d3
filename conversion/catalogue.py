"""Finding a scheme: by name, by path, or by the labels of the input."""

import pkgutil
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import cast

from ..treebank import InputError, Sentence, Tree
from ..treebank.messages import log
from .derivation import DerivationScheme
from .scheme import FORMAT_VERSION, Scheme, Table

_FOLDER = Path(__file__).parent
SHIPPED = {path.stem: path for path in sorted((_FOLDER / "schemes").glob("*.toml"))}
SAMPLE_SIZE = 200  # the sentences whose labels decide

SchemeLike = Scheme | str | PathLike[str]


def parse_scheme(source: bytes, file: str) -> Scheme:
    """The scheme in the bytes of a scheme file."""
    table = Table.parse(source, file)
    version = table.get("format", int)
    if version != FORMAT_VERSION:
        raise table.error(f"the scheme has format {version}, and this mvparse reads {FORMAT_VERSION}. Upgrade mvparse.")
    method = table.get("method", str)
    methods = [module.name for module in pkgutil.iter_modules([str(_FOLDER)]) if module.ispkg]
    if method not in methods:
        raise table.error(f"unknown method {method!r}; the methods are {', '.join(methods)}", "method")
    kind: type[Scheme] = import_module(f"{__package__}.{method}").SCHEME
    table.allow(kind.KEYS)
    return kind(table, source)


@cache
def _shipped(name: str) -> Scheme:
    return parse_scheme(SHIPPED[name].read_bytes(), str(SHIPPED[name]))


def load_scheme(scheme: SchemeLike) -> Scheme:
    """A shipped scheme by its name, or the scheme in a file."""
    if isinstance(scheme, Scheme):
        return scheme
    if isinstance(scheme, str) and scheme in SHIPPED:
        return _shipped(scheme)
    if not Path(scheme).is_file():
        raise InputError(f"{scheme} is neither a file nor one of the schemes {', '.join(SHIPPED)}")
    return parse_scheme(Path(scheme).read_bytes(), str(scheme))


def _best(schemes: list[Scheme], items: Sequence[Sentence] | Sequence[Tree]) -> Scheme | None:
    best = max(schemes, key=lambda scheme: scheme.fit(items[:SAMPLE_SIZE]))
    return best if best.fit(items[:SAMPLE_SIZE]) else None


def choose_scheme(items: Sequence[Sentence] | Sequence[Tree]) -> Scheme:
    """The shipped scheme that best fits the first items, for converting them to the other view. Logs the choice."""
    scheme = _best([_shipped(name) for name in SHIPPED], items) or _shipped("generic")  # generic-heads fits any tree
    log.info("scheme: %s, chosen by the labels", scheme.name)
    return scheme


def derivation_for(scheme: Scheme, sentences: Sequence[Sentence]) -> DerivationScheme:
    """The scheme's own label classes and category table, or else the shipped ones that fit the sentences."""
    shipped = [_shipped(name) for name in SHIPPED]
    fitting = scheme.derivation or _best([each for each in shipped if isinstance(each, DerivationScheme)], sentences)
    return cast(DerivationScheme, fitting or _shipped("generic"))
