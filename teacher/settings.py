"""The teacher's settings. settings.toml gives their defaults and meanings."""

from pathlib import Path
from typing import NamedTuple

from ..treebank.datafile import Table

ENCODER = "FacebookAI/xlm-roberta-base"
#: Of a sentence of the treebank, since every pair of its words is scored.
MAX_WORDS = 1000
_RANGES = {"tuned_layers": (0, 100), "tuning_epochs": (0, 10_000), "window": (16, 8192), "width": (4, 2048)}
_RANGES |= {"seed": (0, 2**32)}


class Settings(NamedTuple):
    layers: int
    tuned_layers: int
    window: int
    bits: int
    epochs: int
    tuning_epochs: int
    batch: int
    rate: float
    tuning_rate: float
    encoder_rate: float
    width: int
    dropout: float
    crossing: float
    seed: int


def load_settings(path: str | None = None) -> Settings:
    values = {}
    for file in [Path(__file__).with_name("settings.toml"), *([Path(path)] if path else [])]:
        table = Table.parse(file.read_bytes(), str(file))
        for key, value in table.values.items():
            if key not in Settings._fields:
                raise table.error(f"there is no setting {key}. The settings are {', '.join(Settings._fields)}", key)
            is_whole = Settings.__annotations__[key] is int
            low, high = _RANGES.get(key, (1, 100_000) if is_whole else (0, 1))
            if type(value) not in ((int,) if is_whole else (int, float)) or not low <= value <= high:
                raise table.error(f"{key} is a {'whole ' * is_whole}number from {low} to {high}, not {value!r}", key)
            if key == "bits" and value not in (8, 32):
                raise table.error(f"bits is 8 or 32, not {value}", key)
            values[key] = value
    return Settings(**values)
