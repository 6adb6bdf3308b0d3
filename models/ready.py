"""The models that come with the package. The command line reads their names, so this module must not import numba."""

from os import PathLike
from pathlib import Path

FOLDER = Path(__file__).with_name("trained")
NAMES = ("zh", "zh-pmt", "en")


def model_file(name: str | PathLike[str]) -> Path:
    """The user's own file of that name wins. A folder does not, since texts are often kept in one such as en/."""
    path = Path(name)
    is_ready = isinstance(name, str) and name in NAMES and (path.is_dir() or not path.exists())
    return FOLDER / f"{name}.model" if is_ready else path
