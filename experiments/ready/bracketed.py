"""UD for the words of a phrase treebank: the teacher's analysis, guided by the gold tags and brackets.

Phrase by phrase from the bottom, the teacher's scores join the heads of the children into one subtree. Those arcs then
get a bonus, and the best tree is found again. So the brackets settle what the teacher doubts, and it still overrules
them where it is sure, as it is where UD and the Penn Treebank differ by convention. Punctuation is left to the teacher.
"""

from collections.abc import Sequence

import numpy as np
import torch
from torch.nn.utils.rnn import pad_sequence

from mvparse import Sentence, Tree
from mvparse.features.batch import Batch
from mvparse.models.stage import Options
from mvparse.teacher.decoding import best_tree
from mvparse.teacher.encoder import by_length
from mvparse.teacher.teacher import Teacher
from mvparse.treebank import BLANK
from mvparse.treebank.coercion import as_sentence
from mvparse.words.tokens import tokens_of

#: In nats.
BONUS = 6.0
_UNGUIDED = frozenset({",", ".", ":", "``", "''", '"', "'", "-LRB-", "-RRB-", "HYPH", "NFP", "CODE", "SU"})
_PIECES_AT_ONCE = 1500


def spaced_words(trees: Sequence[Tree]) -> list[Sentence]:
    """The words with their gold tags, and with the spaces that a text would have."""
    words = [Sentence(form=s.form, xpos=s.tags) for s in map(as_sentence, trees)]
    spaced = []
    for sentence, tokens in zip(words, tokens_of(words, np.random.default_rng(0)), strict=True):
        joins = [tag == "HYPH" or form == "/" for form, tag in zip(sentence.form, sentence.xpos, strict=True)]
        after = [t.space_after and not (a or b) for t, a, b in zip(tokens, joins, [*joins[1:], False], strict=True)]
        spaced.append(sentence.replace(misc=[*(BLANK if each else "SpaceAfter=No" for each in after[:-1]), BLANK]))
    return spaced


def bracket_arcs(tree: Tree, scores: np.ndarray) -> dict[int, int]:
    """The head of each word that the brackets guide. ``scores[d - 1, h]`` is the log-probability of an arc."""
    numbered = enumerate(tree.words(), 1)
    spans = {id(leaf): (number, number, number) for number, leaf in numbered if leaf.label not in _UNGUIDED}
    heads, likely = {}, np.exp(scores)
    for node in tree.postorder():
        if not (children := [spans[id(child)] for child in node.children if id(child) in spans]):
            continue
        words, first, last = np.array([head for head, _, _ in children]), children[0][1], children[-1][2]
        local = [0]
        if len(words) > 1:
            own = likely[words - 1]
            # An arc into a child counts for that child's head, and one out of the phrase for the root.
            into = [own[:, start : end + 1].sum(1) for _, start, end in children]
            table = np.log(np.column_stack([own[:, :first].sum(1) + own[:, last + 1 :].sum(1), *into]) + 1e-12)
            np.fill_diagonal(table[:, 1:], -50)
            local = best_tree(table, True)
        heads |= {int(word): int(words[head - 1]) for word, head in zip(words, local, strict=True) if head}
        spans[id(node)] = int(words[local.index(0)]), first, last
    return heads | ({spans[id(tree)][0]: 0} if id(tree) in spans else {})


@torch.no_grad()
def label_trees(teacher: Teacher, trees: Sequence[Tree], bonus: float = BONUS) -> list[Sentence]:
    sentences, (encoder, network, _), vocabulary = spaced_words(trees), teacher.model, teacher.vocabulary
    _, pieces, _, words = zip(*teacher.described(sentences), strict=True)
    states, tags, labels = encoder.states(pieces), list(vocabulary.tags), list(vocabulary.labels)
    penn = np.array([xpos for _, xpos, _ in tags])
    for rows in by_length(list(map(max, map(len, states), map(len, sentences))), _PIECES_AT_ONCE):
        given = network.padded([states[row] for row in rows]), [vocabulary.spans(words[row]) for row in rows]
        tag_scores, arc_scores, roles = network.scores(*given)
        all_heads = []
        for row, scores in zip(rows, arc_scores.cpu().numpy(), strict=True):
            scores = scores[: len(sentences[row]), : len(sentences[row]) + 1].astype(float)
            for word, head in bracket_arcs(trees[row], scores).items():
                scores[word - 1, head] += bonus
            all_heads.append(best_tree(scores, True))
        padded = pad_sequence(list(map(torch.tensor, all_heads)), True).to(arc_scores.device)
        all_labels = network.labels(roles, padded).argmax(2).tolist()
        for row, heads, numbers, scores in zip(rows, all_heads, all_labels, tag_scores.cpu().numpy(), strict=True):
            sentence = sentences[row]
            best = (scores[: len(heads)] + 2 * bonus * (np.array(sentence.xpos)[:, None] == penn)).argmax(1)
            upos, xpos, feats = map(list, zip(*(tags[tag] for tag in best), strict=True))
            sentences[row] = (
                sentence.replace(upos=upos, xpos=xpos, feats=feats)
                .with_arcs(heads, [labels[number] for number in numbers[: len(heads)]])
                .with_comment("annotation", "model-labelled")
            )
    return teacher.lemmatiser(Batch.of(sentences), Options()).sentences()
