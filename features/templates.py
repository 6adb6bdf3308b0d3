"""Feature templates, such as ``s0w+s1t``, compiled to the table that ``hashing.fill_keys`` reads."""

from collections.abc import Iterable, Mapping

import numpy as np

from .hashing import TEMPLATE, hash_text

MAX_ATOMS = 4
#: Place 0 of every atom array holds 0, and pads short templates.
PADDING = 0


def atoms_of(template: str) -> list[str]:
    return template.split("+")


def compile_templates(templates: Iterable[str], places: Mapping[str, int], group: str = "") -> np.ndarray:
    """``places`` gives each atom's place in the atom array. Templates in different groups share no weights."""
    rows = []
    for template in templates:
        atoms = [places[name] for name in atoms_of(template)]
        rows.append((*atoms, *[PADDING] * (MAX_ATOMS - len(atoms)), hash_text(f"{group}:{template}")))
    return np.array(rows, TEMPLATE)
