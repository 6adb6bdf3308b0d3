"""The wheel, as users install it."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from mvparse.cli.commands.demo import SAMPLE

ROOT = Path(__file__).parents[1]
FOLDERS = [init.parent.name for init in ROOT.glob("*/__init__.py")]


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    source = tmp_path_factory.mktemp("source")
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "setup.py", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation"], cwd=source, capture_output=True, check=True
    )
    return zipfile.ZipFile(next(source.glob("dist/*.whl")))


def test_the_wheel_holds_every_source_and_data_file(wheel):
    files = (path for folder in FOLDERS for path in (ROOT / folder).rglob("*") if path.is_file())
    names = (path.relative_to(ROOT).as_posix() for path in files if "__pycache__" not in path.parts)
    expected = {"mvparse/" + name.removeprefix("api/") for name in names}
    assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected


def test_it_parses_where_nothing_can_be_written_beside_a_user_s_own_modules(wheel, model_file, cli, tmp_path):
    site = tmp_path / "site"
    wheel.extractall(site)
    # Permissions do not stop root, so files stand where the cache folders would be made.
    for package in list(site.rglob("__init__.py")):
        package.with_name("__pycache__").touch()
    (tmp_path / "home").touch()
    for name in FOLDERS:
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong module')")
    env = {name: value for name, value in os.environ.items() if name not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
    env |= {"PYTHONPATH": str(site), "HOME": str(tmp_path / "home"), "LC_ALL": "C"}
    arguments = ["parse", model_file, SAMPLE / "test.pmt", "--to", "ptb"]
    run = subprocess.run([sys.executable, "-m", "mvparse", *arguments], cwd=tmp_path, env=env, capture_output=True)
    assert "set NUMBA_CACHE_DIR" in run.stderr.decode()
    assert run.stdout.decode() == cli(*arguments).out != ""
