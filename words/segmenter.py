"""The segmenter: from running text to sentences of tokens, learned from a treebank alone.

Tokens are found by tagging characters (Xue 2003), and sentences by classifying each junction (Reynar and Ratnaparkhi
1997).
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

import numpy as np

from ..features import spelling
from ..features.batch import Batch, Text
from ..features.hashing import Hashes, Index
from ..features.spelling import Alphabet, folded, spell
from ..features.strings import Indices, Mask, Strings, code_points, join
from ..features.templates import read_templates
from ..models.classifier import MAX_TEMPLATES
from ..models.file import below, under
from ..models.stage import Options, Stored
from ..models.weights import Weights
from . import characters, sentence_boundaries, token_boundaries
from .characters import CASELESS, DIGIT, LOWER, UPPER, Classes, classes_of
from .edit_scripts import SEPARATOR, Rewriter, Words
from .gold_text import GoldText, reordered, tag_numbers
from .likely_tags import LikelyTags
from .paragraphs import paragraph_starts
from .spacing import Tokens, batch_of
from .token_boundaries import CUT, FREE, JOIN
from .tokens import starts_paragraph, tokens_of
from .units import Units, WordList
from .whole_words import whole_spans

_WINDOWS = {"tokens": token_boundaries.WINDOW, "sentences": sentence_boundaries.WINDOW}
_FOLDS = 10
_SEQUENCE = 3  # sentences that token boundaries are learned from in a row


class Segmenter:
    name = "segmenter"
    needs = frozenset({"text"})
    gives = frozenset({"token", "form"})

    def __init__(self, header: Mapping[str, Any], arrays: Mapping[str, np.ndarray], alphabet: Alphabet) -> None:
        #: ``unspaced`` says that the language writes no spaces, and ``spaces_in_words`` that its words may hold some.
        self._header = {key: header[key] for key in ("templates", "unspaced", "spaces_in_words")}
        #: ``starts`` and ``tags`` are the ``WordList`` of known words, and ``lower`` those seen in lower case.
        self._arrays = {
            key: np.array(arrays[key]) for key in ("classes", "starts", "tags", "lower", "likely", "may_end")
        }
        self.classes: Classes = self._arrays["classes"]
        self._alphabet, self._lower = alphabet, Index.of(arrays["lower"])
        self._likely = LikelyTags(arrays["likely"])
        self._known = WordList(Index.of(arrays["starts"]), (arrays["tags"] > 0).astype(np.int64), self._arrays["tags"])
        self._templates = {key: window.compile(header["templates"][key]) for key, window in _WINDOWS.items()}
        self._weights: dict[str, Weights] = {}
        #: Cuts tokens inside a run of letters, as ``don't`` into ``do`` and ``n't``, if the treebank does.
        self._splitter: Rewriter | None = None

    def __call__(self, batch: Batch, options: Options) -> Batch:
        if batch.text is None:
            if options.offsets or options.words is not None:
                batch.report.warn("offsets and a list of words are for raw text, and this input has its words already")
            return batch
        tokens = self.segment(batch.text, options.words)
        return batch_of(batch.text, tokens, options.offsets, batch.report) if tokens else batch

    def segment(self, text: Text, listed: WordList | None = None) -> Tokens | None:
        """The tokens from ``text.start`` to ``text.stop``, if any. The rest only shows how lines are wrapped."""
        units = Units.of(code_points(text.text), self.classes, text.by_lines)
        is_first = units.line_ends > 0 if text.by_lines else paragraph_starts(units, self._header["unspaced"])
        own = slice(*np.searchsorted(units.strings.starts, (text.start, text.stop)))
        if own.start == own.stop:
            return None
        spaced, goes_on = self._spaces(units)[own], not is_first[own.start]
        units, is_first = units.take(own), is_first[own]
        is_first[0] = True
        spaced[is_first] = not self._header["unspaced"]

        whole = whole_spans(text.text, units, spaced, is_first, listed)
        spelt = spell(units.strings, self._alphabet)
        matches = self._known.matches(spelt[:, spelling.WORD].copy(), spaced, is_first, np.zeros(len(spaced), np.int64))
        sequences = token_boundaries.lay_out(
            _edges(is_first), spelt, units.classes, spaced, matches, self._rules(units, spaced, whole)
        )
        starts = token_boundaries.token_starts(self._weights["tokens"], self._templates["tokens"], *sequences)
        forms = _joined(units.strings, spaced, starts)
        spans = Strings(units.strings.chars, units.strings.starts[starts], units.strings.ends[np.roll(starts, -1)])
        tokens = Tokens(forms, spans, spaced[starts], whole[starts] > 0, is_first[starts], is_first[starts], goes_on)
        if self._splitter:
            tokens = self._split(tokens, self._splitter)
        if text.by_lines:
            return tokens
        paragraphs = self._paragraphs(tokens.forms, tokens.spaced, tokens.starts_paragraph)
        ends = sentence_boundaries.sentence_ends(
            self._weights["sentences"], self._templates["sentences"], self._arrays["may_end"] > 0, paragraphs
        )
        return tokens._replace(starts_sentence=np.roll(ends, 1))

    def _spaces(self, units: Units) -> Mask:
        """Where a language writes no spaces, a line end is none, unless it parts words of a script that does."""
        if not self._header["unspaced"]:
            return units.spaced
        is_cased = (units.classes == LOWER) | (units.classes == UPPER)
        return units.spaced & ((units.line_ends == 0) | (is_cased & np.roll(is_cased, 1)))

    def _rules(self, units: Units, spaced: Mask, whole: Indices) -> np.ndarray:
        is_digit = units.classes == DIGIT
        rules = np.where(
            spaced, FREE if self._header["spaces_in_words"] else CUT, JOIN * (is_digit & np.roll(is_digit, 1))
        )
        if len(starts := np.flatnonzero(whole)):
            rules[np.maximum.accumulate(np.arange(len(whole)) * (whole > 0) + whole) > np.arange(len(whole))] = JOIN
            rules[starts] = rules[(starts + whole[starts]) % len(rules)] = CUT
        return rules.astype(np.uint8)

    def _paragraphs(self, forms: Strings, spaced: Mask, is_first: Mask) -> sentence_boundaries.Paragraphs:
        spelt, kinds = spell(forms, self._alphabet), classes_of(forms.chars[forms.starts], self.classes)
        is_lower = self._lower.find(spelt[:, spelling.WORD]) >= 0
        return sentence_boundaries.lay_out(
            _edges(is_first), spelt, kinds, spaced, is_lower, self._likely(spelt[:, spelling.WORD])
        )

    def _unsplit(self, forms: Strings) -> Words:
        """Only the places of cuts are wanted, so case and the spelling of apostrophes need not count."""
        none: Hashes = np.zeros(forms.size, np.uint64)
        return Words(forms._replace(chars=folded(forms.chars, self._alphabet)), none, none)

    def _split(self, tokens: Tokens, splitter: Rewriter) -> Tokens:
        words = self._unsplit(tokens.forms)
        scripts = splitter.scripts(words) * (~tokens.is_whole & (tokens.forms.lengths == tokens.spans.lengths))
        if not len(rows := np.flatnonzero(scripts)):
            return tokens
        results = splitter.apply(words.forms.take(rows), scripts[rows]).tolist()
        cuts = [[len(piece) for piece in result.split(SEPARATOR)] for result in results]
        return tokens.split(rows, cuts)

    @classmethod
    def train(cls, batch: Batch, alphabet: Alphabet, seed: int) -> Self:
        generator = np.random.default_rng(seed)
        sentences = tokens_of(batch.source(), generator)
        unspaced = 3 * sum(token.space_after for tokens in sentences for token in tokens) < sum(map(len, sentences))
        paragraphs = np.array(list(map(starts_paragraph, batch.source())))
        paragraphs &= paragraphs.mean() < 0.9  # or there would be nothing to learn about sentences
        gold = GoldText.of(sentences, paragraphs, unspaced, generator)
        is_cut = np.zeros(len(gold.tokens.chars), bool)
        is_cut[gold.tokens.starts] = True
        classes = characters.learn_classes(gold.tokens.chars, is_cut)

        units = Units.of(gold.tokens.chars, classes)
        starts, sentence = is_cut[units.strings.starts], np.cumsum(gold.starts_sentence) - 1
        is_silver = batch.is_silver()[sentence]
        token_of = np.searchsorted(gold.tokens.starts, units.strings.starts, "right") - 1
        is_first = starts & (gold.starts_paragraph | (gold.starts_sentence & (sentence % _SEQUENCE == 0)))[token_of]
        spaced, spelt = np.where(is_first, not unspaced, units.spaced), spell(units.strings, alphabet)
        # The known words are jackknifed, or the model would trust them blindly.
        hashes, folds = spelt[:, spelling.WORD].copy(), 1 + sentence[token_of] * _FOLDS // len(sentences)
        tags = tag_numbers(sentences)
        known = WordList.of(hashes, spaced, starts, folds[starts], tags[token_of[starts]])
        spelt_tokens = spell(gold.tokens, alphabet)[:, spelling.WORD]
        lower, uses = np.unique(
            spelt_tokens[classes_of(gold.tokens.chars[gold.tokens.starts], classes) == LOWER], return_counts=True
        )
        header = {
            "templates": read_templates(
                Path(__file__).with_name("boundaries.toml"), {k: w.places.__contains__ for k, w in _WINDOWS.items()}
            )[0],
            "unspaced": unspaced,
            "spaces_in_words": bool((spaced & ~starts).sum() > 2),
        }
        arrays: dict[str, np.ndarray] = {
            "classes": classes,
            "starts": known.starts.hashes(),
            "tags": known.tags,
            "lower": lower[uses > 1],
            "likely": LikelyTags.learn(spelt_tokens, tags).table,
            "may_end": np.zeros(sentence_boundaries.JUNCTIONS, np.uint8),
        }
        segmenter = cls(header, arrays, alphabet)
        matches = known.matches(hashes, spaced, is_first, folds)
        rules = (CUT * (spaced & starts & (not header["spaces_in_words"]))).astype(np.uint8)
        sequences = token_boundaries.lay_out(_edges(is_first), spelt, units.classes, spaced, matches, rules)
        segmenter._weights["tokens"] = token_boundaries.train(
            segmenter._templates["tokens"], *sequences, starts, is_silver[token_of[is_first]], generator
        )
        segmenter._train_splitter(gold, units.strings.grouped(_edges(starts)), is_silver[token_of[starts]], seed)

        own = np.flatnonzero(~batch.is_silver())
        twice = [*sentences, *reordered([sentences[i] for i in own], generator)]
        gold = GoldText.of(twice, np.append(paragraphs, paragraphs[own]), unspaced, generator)
        is_silver = np.pad(is_silver, (0, gold.tokens.size - len(is_silver)))
        text = segmenter._paragraphs(gold.tokens, gold.spaced, gold.starts_paragraph)
        segmenter._weights["sentences"], segmenter._arrays["may_end"][:] = sentence_boundaries.train(
            segmenter._templates["sentences"], text, np.roll(gold.starts_sentence, -1), is_silver, generator
        )
        return segmenter

    def _train_splitter(self, gold: GoldText, tokens: Strings, is_silver: Mask, seed: int) -> None:
        """``tokens`` are those that whole units make. It learns only cuts between letters, so numbers stay whole."""
        kinds, cuts = classes_of(tokens.chars, self.classes), np.setdiff1d(gold.tokens.starts, tokens.starts)
        cuts = cuts[(kinds[cuts] <= CASELESS) & (kinds[cuts - 1] <= CASELESS)]
        if len(cuts) > 2:
            words = self._unsplit(tokens)
            results, owners = words.forms.tolist(), np.searchsorted(tokens.starts, cuts) - 1
            for owner, at in zip(owners[::-1].tolist(), (cuts - tokens.starts[owners])[::-1].tolist(), strict=True):
                results[owner] = results[owner][:at] + SEPARATOR + results[owner][at:]
            self._splitter = Rewriter.train(words, results, is_silver, "split", self._alphabet, seed, min_types=3)

    def stored(self) -> Stored:
        header, arrays = self._splitter.stored() if self._splitter else (None, {})
        arrays = self._arrays | under("splitter", arrays)
        for name, weights in self._weights.items():
            arrays |= weights.arrays(name)
        return self._header | {"splitter": header}, arrays

    @classmethod
    def restore(cls, header: Mapping[str, Any], arrays: Mapping[str, np.ndarray], alphabet: Alphabet) -> Self:
        kinds = {"classes": np.uint8, "starts": np.uint64, "tags": np.uint8, "lower": np.uint64, "may_end": np.uint8}
        if any(arrays[name].dtype != kind or arrays[name].ndim != 1 for name, kind in kinds.items()):
            raise ValueError("a table of the segmenter has the wrong type")
        classes = arrays["classes"]
        if (
            len(classes) != characters.SIZE
            or classes[[9, 10, 13, 32]].any()
            or classes.max() >= characters.KINDS
            or len(arrays["may_end"]) != sentence_boundaries.JUNCTIONS
            or len(arrays["starts"]) != len(arrays["tags"])
        ):
            raise ValueError("a table of the segmenter has the wrong size")
        if max(map(len, header["templates"].values())) > MAX_TEMPLATES or {
            type(header[key]) for key in ("unspaced", "spaces_in_words")
        } != {bool}:
            raise ValueError("the segmenter's settings are out of range")
        segmenter = cls(header, arrays, alphabet)
        segmenter._weights["tokens"] = Weights.from_arrays(arrays, "tokens")
        segmenter._weights["sentences"] = Weights.from_arrays(arrays, "sentences", sentence_boundaries.CLASSES)
        if header["splitter"] is not None:
            segmenter._splitter = Rewriter.restore(header["splitter"], below("splitter", arrays), alphabet)
        return segmenter


def _edges(is_first: Mask) -> Indices:
    return np.append(np.flatnonzero(is_first), len(is_first))


def _joined(units: Strings, spaced: Mask, starts: Mask) -> Strings:
    """The tokens' forms. White space inside one becomes a single space, or nothing where it only wraps a line."""
    inner = np.flatnonzero(~starts)
    is_plain = units.starts[inner] - units.ends[inner - 1] == spaced[inner]
    if not (is_plain.all() and (units.chars[units.ends[inner[spaced[inner]] - 1]] == ord(" ")).all()):
        units = join(Strings.repeated(" ", units.size).only(spaced & ~starts), units)
    return units.grouped(_edges(starts))
