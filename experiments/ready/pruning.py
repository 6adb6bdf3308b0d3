"""From a trained model to one that is small and quick enough to ship."""

import base64
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path

import numpy as np

from mvparse.models.file import pack, unpack
from mvparse.models.perceptron import SCALE, pruned
from mvparse.models.weights import Weights
from mvparse.pipeline.model import Model

SIZES = tomllib.loads(Path(__file__).with_name("sizes.toml").read_text("utf-8"))
Sizes = Mapping[str, list[int]]


def _pruned(arrays: dict[str, np.ndarray], sizes: Sizes, unit: int) -> dict[str, np.ndarray]:
    for name, (features, step) in sizes.items():
        table = Weights.from_arrays(arrays, name, arrays[f"{name}.rows"].shape[1])
        arrays = arrays | pruned(table, features, step * unit).arrays(name)
    return arrays


def small_scheme(source: str) -> bytes:
    """A learned scheme's weights are rounded already, so a step is one of its own."""
    text = tomllib.loads(source)["weights"]
    header, arrays = unpack(base64.b64decode(text), "the scheme")
    packed = pack(header, _pruned(arrays, SIZES["penn"], 1))
    return source.replace(text, base64.encodebytes(packed).decode()).encode()


def with_stages(model: Model, other: Model, names: Collection[str]) -> Model:
    if not np.array_equal(model.alphabet, other.alphabet):
        raise ValueError("the two models read characters differently")
    taken = {stage.name: stage for stage in other.stages if stage.name in names}
    return Model(tuple(taken.get(stage.name, stage) for stage in model.stages), model.alphabet, model.settings)


def shipped(model: Model, name: str, scheme: bytes | None = None) -> bytes:
    """``scheme`` takes over the phrases that are written. The parser's own features keep their category table."""
    header, arrays = model.stored()
    header["stages"]["parser"]["beam"] = SIZES["beams"][name]
    arrays = _pruned(arrays, SIZES[name], SCALE)
    return pack(header, arrays | ({"parser/scheme": np.frombuffer(scheme, np.uint8)} if scheme else {}))
