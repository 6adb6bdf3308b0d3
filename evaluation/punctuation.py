"""Which words are punctuation, for the scores that leave it out."""

import unicodedata

from ..treebank import Sentence
from ..treebank.sentence import UPOS_TAGS

#: For marks that Unicode calls symbols, such as `` and ～: the tags of the Penn, Chinese, PKU and HIT treebanks.
_TAGS = frozenset({"``", "''", ",", ".", ":", "-LRB-", "-RRB-", "PU", "w", "wp"})


def is_punctuation(form: str, *tags: str) -> bool:
    """A universal tag decides. Without one, a word is punctuation by its tag or, as in CoNLL-X, by its characters."""
    if not UPOS_TAGS.isdisjoint(tags):
        return "PUNCT" in tags
    return not _TAGS.isdisjoint(tags) or all(unicodedata.category(char)[0] == "P" for char in form)


def punctuation(sentence: Sentence) -> set[int]:
    """The numbers of the punctuation words."""
    words = zip(sentence.form, sentence.upos, sentence.xpos, strict=True)
    return {number for number, word in enumerate(words, 1) if is_punctuation(*word)}
