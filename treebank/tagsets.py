"""Reading the fine tags of the People's Daily corpus as the coarser ones that a model was trained on."""

import tomllib
from collections.abc import Collection
from pathlib import Path

_TABLES = tomllib.loads(Path(__file__).with_name("pku_tags.toml").read_text("utf-8"))
_COARSER = {fine: tag for name in ("table1", "further") for tag, finer in _TABLES[name].items() for fine in finer}

#: The tag set of the Multi-view Treebank. As ``known``, it makes ``coarsen`` the paper's Table 1.
PMT_TAGS = frozenset({*_TABLES["unchanged"], *_TABLES["table1"]})
#: The tags of every edition of the People's Daily corpus.
PKU_TAGS = PMT_TAGS.union(_COARSER)


def coarsen(tags: list[str], known: Collection[str]) -> list[str]:
    """Each tag that is not ``known`` becomes the nearest coarser one that is. If there is none, it stays."""
    return [tag if tag in known else _nearest(tag, known) for tag in tags]


def _nearest(tag: str, known: Collection[str]) -> str:
    coarser = _COARSER.get(tag)
    while coarser is not None and coarser not in known:
        coarser = _COARSER.get(coarser)
    return coarser or tag
