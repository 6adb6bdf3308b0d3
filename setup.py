"""Installs the top-level folders as one package, ``mvparse``. Everything else is in pyproject.toml."""

from pathlib import Path

from setuptools import find_packages, setup

FOLDERS = {"mvparse": "api"} | {
    f"mvparse.{init.parent}": str(init.parent) for init in Path().glob("*/__init__.py") if init.parent.name != "api"
}

setup(
    package_dir=FOLDERS,
    packages=[*FOLDERS, *(f"{name}.{sub}" for name, folder in FOLDERS.items() for sub in find_packages(folder))],
    package_data={
        "": ["py.typed", *(f"**/*.{kind}" for kind in ("toml", "pmt", "txt", "html", "css", "js", "model", "md"))]
    },
)
