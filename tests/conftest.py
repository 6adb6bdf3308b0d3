import io
import os
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from mvparse.cli import main


@pytest.fixture(scope="session")
def data():
    """The folder of public treebanks."""
    folder = Path(os.environ.get("MVPARSE_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        (pytest.fail if os.environ.get("MVPARSE_REQUIRE_DATA") else pytest.skip)("no treebanks: set MVPARSE_DATA")
    return folder


class Result(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, monkeypatch):
    """Runs a command in this process."""

    def run(*args, stdin=""):
        raw = stdin if isinstance(stdin, bytes) else stdin.encode()
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(raw))))
        try:
            status = main([str(arg) for arg in args])
        except SystemExit as stop:
            status = stop.code
        return Result(status, *capsys.readouterr())

    return run
