"""A list of stages: what training produces and a model file holds."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, cast

import numpy as np

from ..conversion import Scheme
from ..conversion.derivation import DerivationScheme
from ..features.batch import Batch
from ..features.spelling import Alphabet, format_1_alphabet
from ..models.file import below, malformed, pack, under, unpack, version_of
from ..models.stage import Options, Stage, Stored
from ..parser.stage import BeamParser
from ..treebank.tagsets import TagSet
from ..words import tagger as tagging
from ..words.lemmatiser import Lemmatiser
from ..words.multiword import MultiwordExpander
from ..words.segmenter import Segmenter
from ..words.tagger import Tagger

#: The kinds of stage, in the order in which they run.
_KINDS: dict[str, type[Stage]] = {
    kind.name: kind for kind in (Segmenter, MultiwordExpander, Tagger, Lemmatiser, BeamParser)
}


@dataclass(frozen=True)
class Model:
    #: The last one is the parser.
    stages: tuple[Stage, ...]
    alphabet: Alphabet
    #: How the model was trained, for the record.
    settings: dict[str, Any] = field(default_factory=dict)

    @property
    def parser(self) -> BeamParser:
        return cast(BeamParser, self.stages[-1])

    def gives(self, column: str) -> bool:
        return any(column in stage.gives for stage in self.stages)

    @property
    def segmenter(self) -> Segmenter | None:
        return self.stages[0] if isinstance(self.stages[0], Segmenter) else None

    def stages_for(self, wanted: frozenset[str]) -> list[Stage]:
        """Those that give these columns, and those that give what they need."""
        needed: list[Stage] = []
        for stage in reversed(self.stages):
            if stage.gives & wanted:
                needed.insert(0, stage)
                wanted |= stage.needs
        return needed

    def analyse(self, batch: Batch, options: Options) -> Batch:
        for stage in self.stages_for(options.wanted):
            batch = stage(batch, options) if len(batch) or stage is self.segmenter else batch
        return batch

    def adapted(self, scheme: Scheme, tags: TagSet | None = None) -> Scheme:
        """The scheme, able to name phrases in text that has only the model's XPOS, or other ``tags``."""
        if isinstance(scheme, DerivationScheme):
            lexicon = self.parser.lexicon
            universal, foreign = lexicon.universal_tags(), lexicon.mapper.aliases(tags, scheme.categories.symbols)
            return scheme.with_aliases(universal | {tag: universal.get(own, own) for tag, own in foreign.items()})
        return scheme

    def stored(self) -> Stored:
        headers, arrays = {}, {"alphabet": self.alphabet}
        for stage in self.stages:
            headers[stage.name], own = stage.stored()
            arrays |= under(stage.name, own)
        return {"settings": self.settings, "stages": headers}, arrays

    def to_bytes(self) -> bytes:
        return pack(*self.stored())

    def __reduce__(self) -> tuple[Any, ...]:
        return Model.from_bytes, (self.to_bytes(), "the model")

    @classmethod
    def from_bytes(cls, data: bytes, file: str) -> "Model":
        """Checks all that the kernels take on trust."""
        header, arrays = unpack(data, file)
        with malformed(file):
            if version_of(data) == 1:
                header, arrays = _from_format_1(header, arrays)
            alphabet = np.array(arrays["alphabet"])
            if alphabet.dtype != np.int32 or alphabet.ndim != 1 or BeamParser.name not in header["stages"]:
                raise ValueError("it lacks an alphabet or a parser")
            stages = tuple(
                kind.restore(header["stages"][name], below(name, arrays), alphabet)
                for name, kind in _KINDS.items()
                if name in header["stages"]
            )
            model = cls(stages, alphabet, dict(header["settings"]))
            known_header, known_arrays = model.stored()
            if unknown := [*_unknown_keys(header, known_header), *_unknown_keys(arrays, known_arrays)]:
                raise ValueError(f"it holds {unknown[0]}, which this mvparse does not know; a newer one may")
            return model


def _unknown_keys(found: Mapping[str, Any], known: Mapping[str, Any]) -> Iterator[str]:
    for key, value in found.items():
        if key not in known:
            yield key
        elif isinstance(value, dict) and value is not known[key]:
            yield from (f"{key}.{inner}" for inner in _unknown_keys(value, known[key]))


def _from_format_1(header: dict[str, Any], arrays: dict[str, np.ndarray]) -> Stored:
    """It held a parser at the top level, and perhaps a tagger inside that."""
    settings, tagger = header.pop("settings"), header.pop("tagger")
    of_tagger = {name: arrays.pop(name) for name in list(arrays) if tagger and name.startswith("tagger.")}
    stages, moved = {"parser": header}, {"alphabet": format_1_alphabet(), **under("parser", arrays)}
    if tagger:
        renamed = {
            name.replace("tagger.known", "known").replace("tagger.", "weights."): each
            for name, each in of_tagger.items()
        }
        stages["tagger"], migrated = tagging.from_format_1(tagger, renamed)
        moved |= under("tagger", migrated)
    return {"settings": settings, "stages": stages}, moved
