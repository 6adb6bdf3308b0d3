"""A pretrained transformer (Devlin et al. 2019; Conneau et al. 2020), as vectors for the pieces of a text.

Pieces are tied to the text by their offsets alone, so the kind of tokeniser does not matter.
"""

import hashlib
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import torch
import transformers
from torch import Tensor, nn
from torch.nn.utils.rnn import pad_sequence

from ..features.strings import Indices
from ..treebank import InputError, Place
from .quantisation import quantise
from .settings import Settings

#: For a vocabulary that lacks these marks, as multilingual BERT's does.
_PLAIN_MARKS = dict(zip("“”„‘’—–―…", '"""\'\'---.', strict=True))
_PIECES_AT_ONCE = 1500


class Pieces(NamedTuple):
    ids: Tensor
    #: How many special pieces come first. Then come those that have these places in the text, and then special ones.
    skipped: int
    starts: Indices
    ends: Indices

    def covering(self, starts: Indices, ends: Indices) -> Indices:
        """For each of these spans of the text, its first piece and the one after its last."""
        first = np.searchsorted(self.ends, starts, "right")
        return self.skipped + np.stack([first, np.maximum(first, np.searchsorted(self.starts, ends))], 1)

    def windows(self, size: int) -> Iterator[tuple[Tensor, slice]]:
        """The pieces of each window, and the part of it that counts. Those parts make the whole, in order.

        Each window has the special pieces, and a quarter of it on either side is only context.
        """
        every, inner = torch.arange(len(self.ids)), len(self.starts)
        size -= len(every) - inner
        done = 0
        while True:
            start = max(0, min(done - size // 4, inner - size))
            stop = min(start + size, inner)
            rows = torch.cat([every[: self.skipped], every[self.skipped :][start:stop], every[self.skipped + inner :]])
            first = self.skipped + done - start if done else 0
            if stop == inner:
                yield rows, slice(first, len(rows))
                return
            done = stop - size // 4
            yield rows, slice(first, self.skipped + done - start)


def by_length(lengths: Sequence[float], most: int) -> list[list[int]]:
    """The items in groups of like length, each of which has at most ``most`` cells when padded, or one item."""
    groups: list[list[int]] = []
    for item in sorted(range(len(lengths)), key=lengths.__getitem__):
        if not groups or (len(groups[-1]) + 1) * lengths[item] > most:
            groups.append([])
        groups[-1].append(item)
    return groups


def _load(name: str) -> tuple[Any, Any]:
    """Neither pickled weights nor a model's own code are accepted."""
    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    try:
        model, found = transformers.AutoModel.from_pretrained(
            name, use_safetensors=True, trust_remote_code=False, output_loading_info=True
        )
        tokeniser = transformers.AutoTokenizer.from_pretrained(name, trust_remote_code=False, split_special_tokens=True)
    except Exception as error:  # the hub, the weights and the tokenisers each have their own kinds
        cause = f"the encoder cannot be loaded ({' '.join(str(error).split())[:300]})"
        raise InputError(
            f"{cause}. Name a model of Hugging Face, or its folder, with --encoder.", Place(name)
        ) from None
    if missing := sorted(key for key in found["missing_keys"] if "pooler" not in key):
        raise InputError(f"the encoder's weights lack {missing[0]}", Place(name))
    if not tokeniser.is_fast or len(tokeniser) <= len(tokeniser.all_special_ids):
        raise InputError("the encoder needs a tokeniser that gives offsets, in tokenizer.json", Place(name))
    return tokeniser, model.float().eval().requires_grad_(False)


class Encoder:
    """Gives three layers: the top one, the last that is never tuned, and one halfway up to that."""

    def __init__(self, name: str, settings: Settings) -> None:
        self._tokeniser, self._model = _load(name)
        config = self._model.config
        stacks = [
            (module, key, child)
            for module in self._model.modules()
            for key, child in module.named_children()
            if isinstance(child, nn.ModuleList) and len(child) == getattr(config, "num_hidden_layers", None)
        ]
        if not stacks or config.is_encoder_decoder or self._model.main_input_name != "input_ids":
            raise InputError(f"a model of the kind {config.model_type} is no text encoder like BERT", Place(name))
        self._owner, self._key, layers = stacks[0]
        self._layers, self.size = layers[: settings.layers], config.hidden_size
        self._frozen = max(1, len(self._layers) - settings.tuned_layers)
        self.tuned = self._layers[self._frozen if settings.tuning_epochs else len(self._layers) :]
        self._window = min(settings.window, getattr(config, "max_position_embeddings", 512) - 2)
        self._plain = {
            ord(mark): plain
            for mark, plain in _PLAIN_MARKS.items()
            if self._tokeniser.unk_token_id in self._tokeniser.encode(mark, add_special_tokens=False)
        }
        #: Tells this encoder from others, under any name.
        self.digest = hashlib.sha256(b"".join(p.numpy().tobytes() for p in self._layers[-1].parameters())).hexdigest()
        self.device = torch.device("cuda" if torch.cuda.is_available() else "cpu")
        self._model.to(self.device)
        if not self._runs_by_layers():
            raise InputError(f"the layers of a model of the kind {config.model_type} cannot be run apart", Place(name))

    @torch.no_grad()
    def _runs_by_layers(self) -> bool:
        """Tried at once, since an unusual architecture would otherwise fail after hours, when tuning starts."""
        texts = [self.pieces("a b c"), self.pieces("a")]
        try:
            states = self.states(texts)
            again = self.retuned(texts, states) if self.tuned else states
            pairs = (torch.cat(each)[:, 2].float().cpu() for each in (states, again))
            return bool(torch.cosine_similarity(*pairs).min() > 0.99)
        except (TypeError, ValueError, LookupError, RuntimeError):
            return False

    def quantise(self, sample: Sequence[Pieces]) -> None:
        """On a CPU, the layers that are never tuned go over to 8 bits, with ranges that suit ``sample``."""
        if self.device.type == "cpu":
            quantise(self._layers[: len(self._layers) - len(self.tuned)], lambda: self.states(sample))

    def pieces(self, text: str) -> Pieces:
        found = self._tokeniser(
            text.translate(self._plain), return_offsets_mapping=True, return_special_tokens_mask=True, verbose=False
        )
        own = np.flatnonzero(np.array(found["special_tokens_mask"]) == 0)
        starts, ends = np.maximum.accumulate(np.array(found["offset_mapping"], np.int64).reshape(-1, 2)[own]).T
        return Pieces(torch.tensor(found["input_ids"] or [0]), int(own[0]) if len(own) else 0, starts, ends)

    @torch.no_grad()
    def states(self, texts: Sequence[Pieces]) -> list[Tensor]:
        """For each text an array of pieces, by the three layers, by ``size``. Each number takes two bytes."""
        read = ((self._frozen - 1) // 2, self._frozen - 1, len(self._layers) - 1)
        self.tuned.eval()
        return self._run(texts, self._layers, read, None)

    def retuned(self, texts: Sequence[Pieces], states: Sequence[Tensor]) -> list[Tensor]:
        """Earlier ``states``, with the top layer as the tuned layers now give it. Only those are run."""
        below = [each[:, :2].to(self.device).float() for each in states]
        tops = self._run(texts, self.tuned, (len(self.tuned) - 1,), [each[:, 1] for each in below])
        return [torch.cat(pair, 1) for pair in zip(below, tops, strict=True)]

    def _run(
        self, texts: Sequence[Pieces], layers: nn.ModuleList, read: Sequence[int], inputs: Sequence[Tensor] | None
    ) -> list[Tensor]:
        windows = [(i, rows, kept) for i, text in enumerate(texts) for rows, kept in text.windows(self._window)]
        results = {}
        for group in by_length([len(rows) for _, rows, _ in windows], _PIECES_AT_ONCE):
            chosen = [windows[number] for number in group]
            given = pad_sequence([inputs[i][rows] for i, rows, _ in chosen], True) if inputs else None
            found = self._forward([texts[i].ids[rows] for i, rows, _ in chosen], layers, read, given)
            for number, states in zip(group, found if inputs else found.to("cpu", torch.bfloat16), strict=True):
                results[number] = states[windows[number][2]]
        parts: list[list[Tensor]] = [[] for _ in texts]
        for number, (i, _, _) in enumerate(windows):
            parts[i].append(results.pop(number))
        return list(map(torch.cat, parts))

    def _forward(self, ids: list[Tensor], layers: nn.ModuleList, read: Sequence[int], given: Tensor | None) -> Tensor:
        """The model runs with only ``layers``, from ``given`` if any. It makes its own masks and positions."""
        outputs = []
        hooks = [
            layer.register_forward_hook(lambda _, __, out: outputs.append(out[0] if isinstance(out, tuple) else out))
            for layer in layers
        ]
        if given is not None:
            hooks.append(layers[0].register_forward_pre_hook(lambda _, arguments: (given, *arguments[1:])))
        setattr(self._owner, self._key, layers)
        try:
            self._model(
                input_ids=pad_sequence(ids, True, self._tokeniser.pad_token_id or 0).to(self.device),
                attention_mask=pad_sequence(list(map(torch.ones_like, ids)), True).to(self.device),
            )
        finally:
            for hook in hooks:
                hook.remove()
        return torch.stack([outputs[layer] for layer in read], 2)
