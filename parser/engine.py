"""Parsing one batch of sentences: tags, arrays, search, and the arcs written back."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..models.perceptron import SCALE
from ..treebank import BLANK, InputError, Sentence
from ..treebank.limits import MAX_WORDS
from ..treebank.sentence import with_attribute
from . import confidence
from .beam import NO_MARGIN, TO_ROOT, Search
from .decoder import MAX_STATES, Decoded, Decoder, fits
from .encoding import Batch
from .guide import describe, unguided
from .keep_arcs import constraints, impose, with_root
from .model import Model

_BEAM_PER_TREE = 4  # for an n-best list, to start with


class Options(NamedTuple):
    beam: int
    retag: bool = False
    keep_arcs: bool = False
    confidence: bool = False
    nbest: int | None = None


class Parsed(NamedTuple):
    #: For each sentence its fault, or its analyses, of which there are several only with ``nbest``.
    results: Sequence[Sequence[Sentence | str] | InputError]
    words: int
    unknown_tags: int


class _Job(NamedTuple):
    sentences: list[Sentence]
    batch: Batch
    given: np.ndarray
    options: Options


class Engine:
    """Holds nothing that changes, so threads can share it."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.decoder, self.encoder = Decoder(model), model.encoder()
        self._numbers = {label: number for number, label in enumerate(model.labels)}
        self._root_labels = {model.labels[n] for n in set(model.sides[TO_ROOT]).difference(*model.sides[1:])}

    def parse(self, sentences: Sequence[Sentence], options: Options) -> Parsed:
        model = self.model
        widest = max(options.beam, _BEAM_PER_TREE * (options.nbest or 0), confidence.BEAM * options.confidence)
        faults: list[InputError | None] = []
        sound, completed, wanted, unknown = [], [], [], 0
        for original, sentence in zip(sentences, self._tagged(sentences, options.retag), strict=True):
            try:
                _check_size(original, widest)
                sentence = model.scheme.retag(sentence)
                columns, missed = model.lexicon.complete(sentence)
                if options.keep_arcs:
                    sentence = with_root(sentence, self._root_labels)
                    wanted.append(constraints(sentence, self._numbers))
            except InputError as error:
                faults.append(error)
            else:
                faults.append(None)
                sound.append(sentence)
                completed.append(columns)
                unknown += missed
        batch = self.encoder.encode(completed)
        job = _Job(sound, batch, unguided(len(batch.words) if options.keep_arcs else 0), options)
        for start, each in zip(batch.starts.tolist(), wanted, strict=False):
            job.given[start : start + len(each.heads) + 1] = describe(each, start)
        analyses = self._analyses(job)
        results = [fault or next(analyses) for fault in faults]
        return Parsed(results, sum(map(len, sound)), unknown)

    def _tagged(self, sentences: Sequence[Sentence], retag: bool) -> Sequence[Sentence]:
        tagger = self.model.tagger
        bare = [retag or BLANK in sentence.tags for sentence in sentences] if tagger else []
        if tagger is None or not any(bare):
            return sentences
        tagged = iter(tagger.tag([sentence for sentence, wanted in zip(sentences, bare, strict=True) if wanted], retag))
        return [next(tagged) if wanted else sentence for sentence, wanted in zip(sentences, bare, strict=True)]

    def search(self, options: Options) -> Search:
        return Search(options.beam, *self.model.margins(options.beam), constrained=options.keep_arcs)

    def _analyses(self, job: _Job) -> Iterator[list[Sentence]]:
        options = job.options
        best = self.decoder.decode(job.batch, job.given, self.search(options))
        for i, parsed in enumerate(self._annotate(job, best, 0)):
            if options.nbest is None:
                yield [parsed]
            else:
                alone = job._replace(sentences=job.sentences[i : i + 1], batch=job.batch.only(i))
                yield self._ranked(alone, parsed, best.scores[0, i], options.nbest)

    def _annotate(self, job: _Job, decoded: Decoded, rank: int) -> list[Sentence]:
        heads, labels = decoded.heads[rank], decoded.labels[rank]
        arcs = self.decoder.arcs(job.batch, heads, labels)
        if job.options.keep_arcs:
            arcs = list(map(impose, job.sentences, arcs))
        parsed = [sentence.with_arcs(*each) for sentence, each in zip(job.sentences, arcs, strict=True)]
        if job.options.confidence:
            kept = job.options.keep_arcs
            values = confidence.estimate(self.decoder.network, job.batch, job.given, kept, heads, labels)
            for before, sentence, start in zip(job.sentences, parsed, job.batch.starts.tolist(), strict=False):
                sentence.misc = [
                    with_attribute(
                        misc, "Confidence", f"{1 if kept and head is not None and label != BLANK else x:.3f}"
                    )
                    for misc, head, label, x in zip(
                        before.misc,
                        before.head,
                        before.deprel,
                        values[start : start + len(before)].tolist(),
                        strict=True,
                    )
                ]
        return parsed

    def _ranked(self, job: _Job, first: Sentence, ceiling: int, count: int) -> list[Sentence]:
        """The parse of the job's one sentence, and the distinct trees that score best below it."""
        trees = {(*first.head, *first.deprel): (ceiling, first)}
        for decoded in self._wider_searches(job, count) if count > 1 else ():
            for rank in np.flatnonzero(decoded.scores[: decoded.found[0], 0] <= ceiling).tolist():
                [tree] = self._annotate(job, decoded, rank)
                trees.setdefault((*tree.head, *tree.deprel), (decoded.scores[rank, 0], tree))
                if len(trees) == count:
                    break
            if len(trees) == count:
                break
        return [
            tree.with_comment("rank", str(rank)).with_comment("score", f"{score / SCALE:.2f}")
            for rank, (score, tree) in enumerate(sorted(trees.values(), key=lambda pair: -pair[0]), 1)
        ]

    def _wider_searches(self, job: _Job, count: int) -> Iterator[Decoded]:
        """Several derivations may build one tree, so a beam can hold too few. An arc's second-best labels come only
        when a sentence has no more shapes: they score close to the best, and would crowd the other trees out.
        """
        for all_labels in (False, True):
            for width in (max(job.options.beam, _BEAM_PER_TREE * count) * factor for factor in (1, 4, 16)):
                if fits(job.batch.longest, width):
                    search = Search(width, NO_MARGIN, 0, all_labels, job.options.keep_arcs)
                    yield (decoded := self.decoder.decode(job.batch, job.given, search, width))
                    if decoded.found[0] < width:
                        break


def _check_size(sentence: Sentence, width: int) -> None:
    size = len(sentence)
    if not 0 < size <= MAX_WORDS:
        raise InputError(f"a sentence has from 1 to {MAX_WORDS:,} words, and this has {size:,}", sentence.place)
    if not fits(size, width):
        cause = f"{size:,} words at beam {width} are over the limit of {MAX_STATES // 2:,} words times beam"
        raise InputError(cause, sentence.place)
    if size == 1 and sentence.tags == [BLANK] and sum(char >= "\u2e80" for char in sentence.form[0]) > 9:
        raise InputError("the text is not segmented: put spaces between its words", sentence.place)
