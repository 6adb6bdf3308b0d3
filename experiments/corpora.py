"""The treebanks that come as archives."""

import atexit
import shutil
import tempfile
from functools import cache
from pathlib import Path

from common import DATA


@cache
def unpacked(name: str) -> Path:
    """A temporary folder with the XML files of ``de-pcc`` or ``nl-alpino``."""
    folder = Path(tempfile.mkdtemp(prefix=f"{name}-"))
    atexit.register(shutil.rmtree, folder)
    shutil.unpack_archive(DATA / name / "xml.tar.gz", folder, filter="data")
    return folder
