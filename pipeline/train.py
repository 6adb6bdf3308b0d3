"""Training a parser: the data, the tagger, the epochs and the choice among them."""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import chain
from os import PathLike

from ..conversion.catalogue import SchemeLike, load_scheme
from ..conversion.derivation.hierarchy import base_label
from ..features.batch import Batch
from ..features.spelling import unicode_alphabet
from ..models.stage import Options
from ..parser.beam import MAX_BEAM
from ..parser.lexicon import Lexicon
from ..parser.templates import load_templates
from ..parser.trainer import Trainer
from ..treebank import InputError, Notes, Sentence
from ..treebank.messages import log
from .corpus import Corpus, dependency_trees, items_of, parseable, training_data
from .jackknife import predict, train_words
from .model import Model
from .parser import Parser
from .progress import progress
from .reading import jobs_of_sentences
from .run import run
from .settings import BEAM, EPOCHS, ORACLES, SEED, checked, thread_count
from .silver import compact, with_silver

#: The share of sentences that the parser of a raw model sees with their gold tags, so that it can use those too.
#: With silver trees a smaller share is enough for that, and the rest teach it the tagger's mistakes.
_GOLD_TAGS, _GOLD_TAGS_WITH_SILVER = 0.65, 0.25


class TrainingInterrupted(KeyboardInterrupt):
    """Carries the best parser so far, which is that of ``epoch``."""

    def __init__(self, parser: Parser, epoch: int) -> None:
        self.parser, self.epoch = parser, epoch


def train(
    corpus: Corpus,
    dev: Corpus | None = None,
    *,
    scheme: SchemeLike | None = None,
    features: str | PathLike[str] = "rich",
    ps: bool = True,
    tagger: bool = False,
    beam: int = BEAM,
    epochs: int = EPOCHS,
    seed: int = SEED,
    oracle: str = ORACLES[0],
    threads: int | None = None,
    skip_invalid: bool = False,
    raw: bool = False,
    silver: Corpus | None = None,
) -> Parser:
    """Train on files, sentences or trees. With ``dev`` the best epoch is kept, and else the last.

    With ``raw`` the model also learns to find sentences, words, tags and lemmas in running text. ``silver`` trees
    are a model's work, and count for less. The same data, settings and seed give the same model,
    with any number of threads.
    """
    settings = {"ps": ps, "beam": checked("beam", beam, MAX_BEAM), "epochs": checked("epochs", epochs, 10_000)}
    if oracle not in ORACLES:
        raise InputError(f"the oracle is {' or '.join(ORACLES)}, not {oracle!r}")
    if not isinstance(seed, int) or seed < 0:
        raise InputError(f"the seed must be a whole number from 0 up, not {seed!r}")
    templates = load_templates(features, greedy=beam == 1)
    templates = templates if ps else templates.without_phrases()
    with Notes(skip_invalid) as notes:
        named = load_scheme(scheme) if scheme else None
        sentences, chosen = training_data(
            list(items_of(corpus, notes)), named, notes, seed, partial(train, threads=threads), tagger or raw
        )
        if silver is not None:
            sentences = with_silver(
                sentences, dependency_trees(compact(items_of(silver, notes)), chosen, notes), notes, seed
            )
        held_out = [] if dev is None else dependency_trees(items_of(dev, notes), chosen, notes)
        lexicon = Lexicon.learn(sentences, tags_only=tagger and not raw)
        held_out = parseable(held_out, bool(lexicon.tags) and not (tagger or raw), notes, beam)
    log.info("training on %s sentences, %s words", f"{len(sentences):,}", f"{sum(map(len, sentences)):,}")
    with ThreadPoolExecutor(thread_count(threads)) as pool:
        alphabet = unicode_alphabet("".join(chain.from_iterable(s.form for s in sentences)) if raw else "")
        stages, gold, predicted = (
            train_words(sentences, lexicon, alphabet, raw, seed, pool) if tagger or raw else ([], [], sentences)
        )
        other_views = ([Batch.of(gold)], _GOLD_TAGS if silver is None else _GOLD_TAGS_WITH_SILVER) if raw else None
        trainer = Trainer(Batch.of(predicted), chosen, lexicon, alphabet, templates, beam, oracle, seed, other_views)
        held_out = predict(stages, held_out)
        best: Model | None = None
        best_las, best_epoch = -1.0, 0
        try:
            for epoch in range(1, epochs + 1):
                started = time.perf_counter()
                with progress(f"epoch {epoch}/{epochs}", trainer.epoch_size) as tick:
                    trainer.epoch(pool, tick)
                record = {**settings, "seed": seed, "oracle": oracle, "kept_epoch": epoch}
                model = Model((*stages, trainer.parser(pool)), alphabet, record)
                uas, las = _attachment(Model((model.parser,), alphabet), held_out, threads)
                if las >= best_las:
                    best, best_las, best_epoch = model, las, epoch
                scores = f"dev UAS {uas:.2f}, LAS {las:.2f}, " if held_out else ""
                log.info("epoch %d/%d: %s%.1f s", epoch, epochs, scores, time.perf_counter() - started)
        except KeyboardInterrupt:
            if best is None:
                raise
            raise TrainingInterrupted(Parser(best), best_epoch) from None
    assert best is not None
    if held_out:
        log.info("keeping epoch %d, with dev LAS %.2f", best_epoch, best_las)
    return Parser(best)


def _attachment(model: Model, gold: list[Sentence], threads: int | None) -> tuple[float, float]:
    """UAS and LAS as ``eval`` gives them, without its conversion to phrases, which takes longer than parsing."""
    heads = arcs = 0
    if gold:
        options = Options(threads=threads)
        parsed = chain.from_iterable(run(model, jobs_of_sentences(gold), options, Batch.sentences, Notes()))
        for ours, theirs in zip(gold, parsed, strict=True):
            for head, found, label, named in zip(ours.head, theirs.head, ours.deprel, theirs.deprel, strict=True):
                heads += head == found
                arcs += head == found and base_label(label) == base_label(named)
    words = max(1, sum(map(len, gold)))
    return 100 * heads / words, 100 * arcs / words
