"""The treebanks that come as archives."""

import atexit
import shutil
import tarfile
import tempfile
from functools import cache
from itertools import islice
from pathlib import Path


@cache
def unpacked(data, name, limit=None):
    """A temporary folder with the XML files of ``de-pcc`` or ``nl-alpino``, or with the first ``limit`` of them."""
    folder = Path(tempfile.mkdtemp(prefix=f"{name}-"))
    atexit.register(shutil.rmtree, folder)
    with tarfile.open(data / name / "xml.tar.gz") as archive:
        for member in islice(filter(tarfile.TarInfo.isfile, archive), limit):
            (folder / Path(member.name).name).write_bytes(archive.extractfile(member).read())
    return folder
