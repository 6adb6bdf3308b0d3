"""The teacher as a whole: from a treebank to a model, and from running text to model-labelled sentences.

The perceptrons of ``words`` find sentences, expand multiword tokens and lemmatise. The network does the rest.
"""

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise

import numpy as np
import torch

from ..features.batch import Batch, Text
from ..features.spelling import unicode_alphabet
from ..features.strings import Indices, Mask, Strings, code_points
from ..models.stage import Options
from ..treebank import Notes, Sentence
from ..treebank.messages import Report
from ..words.characters import SPACE, classes_of
from ..words.lemmatiser import Lemmatiser
from ..words.multiword import MultiwordExpander
from ..words.segmenter import Segmenter
from ..words.spacing import Tokens, batch_of
from ..words.tokens import Token, listed_tokens, tokens_of
from .checkpoints import Checkpoints
from .encoder import Encoder, Pieces
from .examples import Described, Line, Vocabulary, describe_units, describe_words
from .model import Model
from .network import Network
from .settings import Settings
from .training import train

_MOST_TOKENS = 400  # of a sentence; finding its best tree takes cubic time
_SAMPLE = 64  # sentences that set the ranges of 8-bit numbers
_LONGEST_CUT = 100  # characters; a longer token of the segmenter stays as it is


class Teacher:
    def __init__(self, gold: Sequence[Sentence], encoder: Encoder, settings: Settings) -> None:
        """Trains the perceptrons, which takes seconds. ``train`` trains the network."""
        self._gold, self._encoder, self._settings = gold, encoder, settings
        batch, alphabet = Batch.of(gold), unicode_alphabet("".join(chain.from_iterable(s.form for s in gold)))
        self.segmenter = Segmenter.train(batch, alphabet, settings.seed)
        self._expander = MultiwordExpander.train(batch, alphabet, settings.seed)
        has_lemmas = batch["lemma"].is_blank().mean() < 0.5
        self.lemmatiser = Lemmatiser.train(batch, alphabet, settings.seed) if has_lemmas else None
        self._spaces_in_words = sum(" " in form for s in gold for form in s.form) > 2

    def described(self, sentences: Sequence[Sentence]) -> Iterator[tuple[Line, Pieces, Described, Described]]:
        for tokens in tokens_of(sentences, np.random.default_rng(self._settings.seed)):
            line = Line.of(tokens, self.segmenter.classes)
            pieces = self._encoder.pieces(line.text)
            yield (
                line,
                pieces,
                describe_units(line, pieces, self.segmenter.classes),
                describe_words(line, tokens, pieces),
            )

    def train(self, dev: Sequence[Sentence], saved: Checkpoints) -> None:
        sentences = [*self._gold, *dev]
        described, size = [*self.described(self._gold), *self.described(dev)], len(self._gold)
        self.vocabulary = Vocabulary(self._gold, chain.from_iterable(each[2:] for each in described[:size]))
        examples = [self.vocabulary.example(s, *each) for s, each in zip(sentences, described, strict=True)]
        del described
        if self._settings.bits == 8:
            self._encoder.quantise([each.pieces for each in examples[: size : 1 + size // _SAMPLE]])
        torch.manual_seed(self._settings.seed)
        network = Network(self._encoder.size, self.vocabulary, self._settings).to(self._encoder.device)
        self.model = Model(self._encoder, network, self.vocabulary.crossing <= self._settings.crossing)
        train(self.model, examples[:size], examples[size:], self._settings, saved)

    def label(self, text: Text, notes: Notes) -> list[Sentence]:
        """Each has the comment ``confidence``: the mean probability that a word's edges, head and label are right."""
        if not (draft := self.segmenter.segment(text)):
            return []
        draft = draft._replace(is_whole=draft.is_whole | (draft.forms.lengths > _LONGEST_CUT))
        first, drafts = zip(*self._lines(draft, notes), strict=True)
        pieces = [self._encoder.pieces(line.text) for line in drafts]
        states = self._encoder.states(pieces)
        units = (describe_units(*each, self.segmenter.classes) for each in zip(drafts, pieces, strict=True))
        cuts = self.model.token_starts(states, list(map(self.vocabulary.spans, units)))
        kept = np.split(draft.is_whole, first[1:])
        lines, is_whole, sureness = zip(*map(self._recut, drafts, cuts, kept), strict=True)

        report = Report()
        batch = batch_of(text, self._tokens(draft, list(first), lines, np.concatenate(is_whole)), False, report)
        sentences = (self._expander(batch, Options()) if self._expander else batch).sentences()
        report.deliver(notes)
        tokens = [list(listed_tokens(sentence)) for sentence in sentences]
        words = list(map(self.vocabulary.spans, map(describe_words, lines, tokens, pieces)))
        tags, labels, labelled = list(self.vocabulary.tags), list(self.vocabulary.labels), []
        for sentence, found, own, sure in zip(
            sentences, self.model.analyse(states, words), tokens, sureness, strict=True
        ):
            upos, xpos, feats = map(list, zip(*(tags[tag] for tag in found.tags), strict=True))
            confidence = (found.probabilities * np.repeat(sure, [len(token.words) for token in own])).mean()
            labelled.append(
                sentence.replace(upos=upos, xpos=xpos, feats=feats)
                .with_arcs(found.heads.tolist(), [labels[label] for label in found.labels])
                .with_comment("annotation", "model-labelled")
                .with_comment("confidence", f"{confidence:.3f}")
            )
        return self.lemmatiser(Batch.of(labelled), Options()).sentences() if self.lemmatiser else labelled

    def _lines(self, draft: Tokens, notes: Notes) -> Iterator[tuple[int, Line]]:
        """The segmenter's sentences, each with its first token. One that could have too many tokens comes in parts."""
        spaces = np.roll(draft.spaced, -1).tolist()
        tokens = [Token(form, [form], space) for form, space in zip(draft.forms.tolist(), spaces, strict=True)]
        for start, stop in pairwise([*np.flatnonzero(draft.starts_sentence).tolist(), len(tokens)]):
            line = Line.of(tokens[start:stop], self.segmenter.classes)
            if len(line.starts) <= _MOST_TOKENS:
                yield start, line
                continue
            sizes = np.where(draft.is_whole[start:stop], 1, np.bincount(np.cumsum(line.is_first) - 1))
            parts = start + np.unique(np.cumsum(sizes) // (_MOST_TOKENS - _LONGEST_CUT), return_index=True)[1]
            notes.add(f"sentences cut because they might have over {_MOST_TOKENS} tokens", len(parts) > 1)
            for first, last in pairwise([*parts.tolist(), stop]):
                yield first, Line.of(tokens[first:last], self.segmenter.classes)

    def _recut(self, draft: Line, cuts: np.ndarray, kept: Mask) -> tuple[Line, Mask, np.ndarray]:
        """The line with the network's tokens; which of them are ``kept`` from the draft; and how likely each is."""
        is_whole = kept[np.cumsum(draft.is_first) - 1]
        is_sure = draft.is_inner | (draft.spaced & (not self._spaces_in_words)) | np.append(True, is_whole[:-1])
        cuts = np.where(is_whole | is_sure, draft.is_first | (draft.spaced & ~is_whole), cuts)
        is_first, right = cuts > 0.5, np.maximum(cuts, 1 - cuts)
        starts = np.flatnonzero(is_first)
        sureness = np.multiply.reduceat(right, starts) * np.append(right[starts[1:]], 1)
        return draft._replace(is_first=is_first), is_whole[starts], sureness

    def _tokens(self, draft: Tokens, first: list[int], lines: Sequence[Line], is_whole: Mask) -> Tokens:
        """The tokens of the lines, placed in the source, which has the same characters but for its white space."""
        source = self._filled(draft.spans.chars)
        source = source[np.searchsorted(source, draft.spans.starts[0]) :]
        forms = Strings.of([line.text[start:end] for line in lines for start, end in line.token_spans()])
        edges = np.searchsorted(self._filled(code_points("".join(forms.tolist()))), np.cumsum([0, *forms.lengths]))
        spans = Strings(draft.spans.chars, source[edges[:-1]], source[edges[1:] - 1] + 1)
        spaced = np.concatenate([line.spaced[line.is_first] for line in lines])
        starts_sentence = np.concatenate([line.starts[line.is_first] == 0 for line in lines])
        starts_paragraph = starts_sentence.copy()
        starts_paragraph[starts_sentence] = draft.starts_paragraph[first]
        return Tokens(forms, spans, spaced, is_whole, starts_sentence, starts_paragraph, draft.goes_on)

    def _filled(self, chars: np.ndarray) -> Indices:
        return np.flatnonzero(classes_of(chars, self.segmenter.classes) != SPACE)
