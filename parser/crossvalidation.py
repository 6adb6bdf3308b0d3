"""K-fold cross-validation."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from ..conversion.catalogue import SchemeLike, load_scheme
from ..conversion.scoring import evaluate
from ..evaluation import Scores
from ..treebank import InputError, Notes, Sentence
from .corpus import Corpus, items_of, training_data
from .settings import thread_count
from .training import train


def _parse_fold(sentences: Sequence[Sentence], folds: int, settings: dict[str, Any], fold: int) -> list[Sentence]:
    start, stop = (len(sentences) * edge // folds for edge in (fold, fold + 1))
    parser = train([*sentences[:start], *sentences[stop:]], **settings)
    parsed = parser.parse_all(
        sentences[start:stop], retag=bool(settings.get("tagger")), threads=settings.get("threads")
    )
    return [sentence.replace(scheme=None) for sentence in parsed]


def cross_validate(
    corpus: Corpus, folds: int = 10, *, scheme: SchemeLike | None = None, cluster: str | None = None, **settings: Any
) -> Scores:
    """Parse each of ``folds`` consecutive parts with a parser trained on the others, and score them all together.

    ``settings`` are those of ``train``. With ``cluster``, each fold is one task there.
    """
    with Notes(settings.get("skip_invalid", False)) as notes:
        sentences, chosen = training_data(list(items_of(corpus, notes)), load_scheme(scheme) if scheme else None, notes)
    if not 2 <= folds <= len(sentences):
        raise InputError(f"{len(sentences)} sentences can be split into 2 to {len(sentences)} folds, not {folds}")
    settings["scheme"] = chosen
    if cluster:
        from .cluster import connect

        with connect(cluster, thread_count(settings.get("threads"))) as client:
            parse = partial(_parse_fold, sentences, folds, settings | {"threads": 1})
            parts = client.gather(client.map(parse, range(folds), pure=False))
    else:
        parts = [_parse_fold(sentences, folds, settings, fold) for fold in range(folds)]
    return evaluate(sentences, [sentence for part in parts for sentence in part], scheme=chosen)
