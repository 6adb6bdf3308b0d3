"""What training produces and a model file holds."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..conversion import Scheme
from ..conversion.catalogue import parse_scheme
from ..conversion.derivation import DerivationScheme
from ..models.file import malformed, pack, unpack
from ..models.weights import Weights
from .beam import Network
from .encoding import Encoder
from .lexicon import Lexicon
from .pseudoprojective import plain
from .settings import MAX_BEAM, MAX_LABELS
from .tagger import Tagger
from .templates import Templates
from .transitions import NO_LABEL


@dataclass
class Model:
    scheme: Scheme
    #: The category table behind the PS features. It is ``scheme`` itself where that is a derivation.
    derivation: DerivationScheme
    templates: Templates
    lexicon: Lexicon
    labels: list[str]
    #: The labels, by number, that the root's arc, a LEFT arc and a RIGHT arc may have.
    sides: list[list[int]]
    transition_weights: Weights
    label_weights: Weights
    beam: int
    #: How far behind the best a state may fall and stay in the beam.
    margin: int
    tagger: Tagger | None = None
    #: How the model was trained, for the record.
    settings: dict[str, Any] = field(default_factory=dict)

    def margins(self, beam: int) -> tuple[int, int]:
        """The margin and the slack of a search. Whoever widens the beam wants a fuller search, so they widen too."""
        margin = self.margin * max(beam, self.beam) // self.beam
        return margin, margin // 4

    def encoder(self) -> Encoder:
        return Encoder(self.lexicon, self.derivation)

    def network(self) -> Network:
        sides = np.full((len(self.sides), max(map(len, self.sides))), NO_LABEL, np.int16)
        for row, labels in zip(sides, self.sides, strict=True):
            row[: len(labels)] = labels
        phrases = self.encoder().phrase_table(list(map(plain, self.labels)))
        return Network(self.templates.compile(), self.transition_weights, self.label_weights, phrases, sides)

    def to_bytes(self) -> bytes:
        header = {
            "settings": self.settings,
            "templates": self.templates._asdict(),
            "lexicon": self.lexicon.stored,
            "labels": self.labels,
            "sides": self.sides,
            "beam": self.beam,
            "margin": self.margin,
            "tagger": self.tagger and self.tagger.header(),
        }
        arrays = {
            "scheme": np.frombuffer(self.scheme.source, np.uint8),
            "derivation": np.frombuffer(self.derivation.source, np.uint8),
            **self.transition_weights.arrays("transitions"),
            **self.label_weights.arrays("labels"),
            **(self.tagger.arrays() if self.tagger else {}),
        }
        return pack(header, arrays)

    @classmethod
    def from_bytes(cls, data: bytes, file: str) -> "Model":
        """Checks all that the kernels take on trust."""
        header, arrays = unpack(data, file)
        with malformed(file):
            labels, sides = header["labels"], header["sides"]
            if not (0 < len(labels) <= MAX_LABELS and all(type(label) is str for label in labels)):
                raise ValueError("the labels are not a list of names")
            if len(sides) != 3 or not all(side and all(_within(n, 0, len(labels) - 1) for n in side) for side in sides):
                raise ValueError("an arc may have no label, or an unknown one")
            if not (_within(header["beam"], 1, MAX_BEAM) and _within(header["margin"], 0, 1 << 50)):
                raise ValueError("the beam is out of range")
            scheme, derivation = (parse_scheme(arrays[name].tobytes(), file) for name in ("scheme", "derivation"))
            if not isinstance(derivation, DerivationScheme):
                raise ValueError("it has no category table")
            templates = Templates(**header["templates"])
            templates.compile()
            return cls(
                scheme,
                derivation,
                templates,
                Lexicon(header["lexicon"]),
                labels,
                sides,
                Weights.from_arrays(arrays, "transitions"),
                Weights.from_arrays(arrays, "labels", len(labels)),
                header["beam"],
                header["margin"],
                Tagger.from_stored(header["tagger"], arrays) if header["tagger"] else None,
                dict(header["settings"]),
            )


def _within(value: object, low: int, high: int) -> bool:
    return type(value) is int and low <= value <= high
