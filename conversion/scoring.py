"""Scoring a system against a gold standard in either view, with a scheme to cross between them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, tee
from typing import Any

from ..evaluation import Counts, Scores
from ..evaluation.alignment import align
from ..evaluation.attachment import AttachmentScorer
from ..evaluation.brackets import BracketScorer, WordMismatch
from ..evaluation.counts import BRACKET_MEASURES
from ..evaluation.pairing import Corpus, Entry, by_line, entries, first_item
from ..evaluation.parameters import Parameters, read_parameters
from ..evaluation.punctuation import headless
from ..treebank import InputError, Notes, Sentence, Tree
from ..treebank.arcs import tree_heads
from ..treebank.messages import log
from ..treebank.source import Input
from .catalogue import SAMPLE_SIZE, SchemeLike, choose_scheme, load_scheme
from .pipeline import well_formed
from .scheme import Scheme

_SENTENCE = Counts(sentences=1)
_ERROR = Counts(sentences=1, errors=1)


def evaluate(
    gold: Corpus,
    system: Corpus,
    *,
    scheme: SchemeLike | None = None,
    prm: Input | None = None,
    punct: bool = True,
    format: str | None = None,
    encoding: str | None = None,
    skip_invalid: bool = False,
) -> Scores:
    """Score files, or iterables of sentences or trees. The result has the names of ``eval --json``."""
    sides = entries(gold, format, encoding), entries(system, format, encoding)
    return score_systems(sides[0], sides[1:], scheme, prm, punct, skip_invalid)[0]


def score_systems(
    gold: Iterator[Entry],
    systems: Sequence[Iterator[Entry]],
    scheme: SchemeLike | None,
    prm: Input | None,
    punct: bool,
    skip_invalid: bool,
) -> list[Scores]:
    """The scores of each system, from one reading of the gold side and under one scheme."""
    parameters, chosen = read_parameters(prm), load_scheme(scheme) if scheme else None
    results = []
    for copy, system in zip(tee(gold, len(systems)), systems, strict=True):
        with Notes(skip_invalid) as notes:
            run = _Run(chosen, parameters, punct, punct or prm is not None, notes)
            results.append(run.score(copy, system))
        chosen = run.scheme
    return results


def _under_first_root(sentence: Sentence) -> Sentence:
    """The sentence with its later roots and its headless punctuation under its first root."""
    loose = headless(sentence)
    if len(loose) == len(sentence):
        root = 1
    elif 0 in sentence.head:
        root = sentence.head.index(0) + 1
    else:
        return sentence.replace(head=[None if word in loose else head for word, head in enumerate(sentence.head, 1)])
    heads = [root if head == 0 or word in loose else head for word, head in enumerate(sentence.head, 1)]
    heads[root - 1] = 0
    return sentence.replace(head=heads)


def _as_tree(sentence: Sentence, notes: Notes) -> tuple[Sentence, bool]:
    """The sentence as one tree, and whether ``convert`` would make the same of it."""
    try:
        return well_formed(sentence, notes), True
    except InputError:
        joined = _under_first_root(sentence)
        tree_heads(joined)
        return joined, False


class _Run:
    """One system against the gold standard."""

    def __init__(
        self, scheme: Scheme | None, parameters: Parameters, punct: bool, bracket_punct: bool, notes: Notes
    ) -> None:
        self.scheme, self.notes = scheme, notes
        self.attachment = AttachmentScorer(punct)
        self.brackets = BracketScorer(parameters, punct=bracket_punct)

    def score(self, gold: Iterator[Entry], system: Iterator[Entry]) -> Scores:
        (ours, gold), (theirs, system) = first_item(gold), first_item(system)
        if ours is None:
            for entry in gold:
                self._sound(entry)
            raise InputError("the gold file has no sentences")
        if theirs is None:
            theirs = ours
        if isinstance(ours, Tree) and isinstance(theirs, Tree):
            return self._score_trees(gold, system)
        self.brackets.gold_tags_decide = True
        if self.scheme is None and isinstance(ours, Sentence):
            gold = self._choose_scheme(gold)
        elif self.scheme is None:
            system = self._choose_scheme(system)
        assert self.scheme
        makes_phrases = type(self.scheme).to_phrases is not Scheme.to_phrases
        if makes_phrases and (isinstance(ours, Tree) or isinstance(theirs, Tree)):
            return self._score_trees(gold, system)
        return self._score_sentences(gold, system, makes_phrases)

    def _choose_scheme(self, side: Iterator[Entry]) -> Iterator[Entry]:
        sample = list(islice(side, SAMPLE_SIZE))
        self.scheme = choose_scheme([entry for entry in sample if isinstance(entry, Sentence)])
        return chain(sample, side)

    def _sound(self, entry: Entry) -> bool:
        if isinstance(entry, InputError):
            if entry.place is None:  # not this sentence's fault
                raise entry
            self.notes.reject(entry)
        return not isinstance(entry, InputError)

    def _phrases(self, item: Sentence | Tree | None) -> Tree:
        if item is None or isinstance(item, Tree):
            return item or Tree("")
        assert self.scheme
        return self.scheme.to_phrases(self.scheme.rewrite(_as_tree(item, self.notes)[0], self.notes), self.notes)

    def _score_pair(self, gold: Any, system: Any) -> Counts:
        if not all([self._sound(gold), self._sound(system)]):
            return _ERROR
        try:
            left_out = headless(gold) if isinstance(gold, Sentence) else ()
            return _SENTENCE + self.brackets.score(self._phrases(gold), self._phrases(system), left_out)
        except WordMismatch as mismatch:
            self.notes.add("error sentences, left out because their words differ")
            if self.notes.counts["error sentences, left out because their words differ"] <= Notes.SHOWN:
                log.warning("%s", InputError(str(mismatch), system.place))
        except InputError as error:
            self._sound(error)
        return _ERROR

    def _score_trees(self, gold: Iterable[Entry], system: Iterable[Entry]) -> Scores:
        counts = [self._score_pair(*pair) for pair in by_line(list(gold), list(system))]
        self.notes.add("sentences skipped, because the system has no words to score", sum(c.skipped for c in counts))
        measures = frozenset({*BRACKET_MEASURES, "tags"})
        return Scores(counts, measures, phrases=self.brackets.by_label, cutoff=self.brackets.parameters.cutoff)

    def _sentences(self, side: Iterable[Entry]) -> Iterator[Sentence | None]:
        """Each sentence with the arcs that are scored, or ``None`` for a broken one."""
        assert self.scheme
        for entry in side:
            try:
                if isinstance(entry, InputError):
                    raise entry
                if entry is not None:
                    yield self._scored_arcs(
                        self.scheme.to_dependencies(entry, self.notes) if isinstance(entry, Tree) else entry
                    )
            except InputError as error:
                self._sound(error)
                yield None

    def _scored_arcs(self, sentence: Sentence) -> Sentence:
        """The arcs that training would see, except that headless punctuation stays so."""
        assert self.scheme
        tree, is_usual = _as_tree(sentence, self.notes)
        if not is_usual:
            if sentence.head.count(0) > 1:
                self.notes.add("sentences with several roots, scored as they are", example=str(sentence.place))
            return sentence
        tree = self.scheme.rewrite(tree, self.notes)
        if loose := headless(sentence):
            return tree.replace(head=[None if word in loose else head for word, head in enumerate(tree.head, 1)])
        return tree

    def _score_sentences(self, gold: Iterable[Entry], system: Iterable[Entry], with_brackets: bool) -> Scores:
        assert self.scheme
        if not with_brackets:
            log.info("no bracket scores: the scheme %s does not make phrase trees", self.scheme.name)
        counts: list[Counts] = []
        for stretch in align(self._sentences(gold), self._sentences(system)):
            if stretch is None:
                counts.append(_ERROR)
                continue
            counts += [_SENTENCE + each for each in self.attachment.score(stretch)]
            self.notes.add("punctuation with no gold head, left out", sum(len(headless(s)) for s in stretch.gold))
            if with_brackets and not stretch.same_words:
                with_brackets = False
                cause = "no bracket scores: the files split the text differently, so words are aligned by characters"
                log.warning("%s", InputError(cause, stretch.system[0].place))
            if with_brackets:
                counts[-1] += self._converted(stretch.gold[0], stretch.system[0])
        measures = frozenset({*self.attachment.measures, *(BRACKET_MEASURES if with_brackets else ())})
        labels = self.attachment.by_label, self.brackets.by_label
        return Scores(counts, measures, *labels, self.brackets.parameters.cutoff)

    def _converted(self, gold: Sentence, system: Sentence) -> Counts:
        """The bracket counts alone, of sentences that are already in the scheme's terms."""
        assert self.scheme
        trees = [self.scheme.to_phrases(_as_tree(each, Notes())[0], self.notes) for each in (gold, system)]
        counts = self.brackets.score(trees[0], trees[1], headless(gold))
        return counts._replace(skipped=0, gold_words=0, system_words=0, tags=0)
