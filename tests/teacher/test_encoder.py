import shutil
from contextlib import nullcontext

import numpy as np
import pytest

from mvparse import InputError
from mvparse.teacher.settings import load_settings

KINDS = ["wordpiece", "bpe", "unigram"]


def encoder_of(folder, **settings):
    from mvparse.teacher.encoder import Encoder

    return Encoder(str(folder), load_settings()._replace(**settings))


@pytest.mark.parametrize("kind", KINDS)
def test_the_states_are_the_model_s_own_with_any_padding(kind, encoders, torch):
    from transformers import AutoModel

    encoder, model = encoder_of(encoders[kind], layers=3, tuned_layers=1), AutoModel.from_pretrained(encoders[kind])
    texts = [encoder.pieces(text) for text in ("le chat dort, et le chien", "chat")]
    states = encoder.states(texts)
    for text, found, again in zip(texts, states, encoder.retuned(texts, states), strict=True):
        expected = torch.stack(model(text.ids[None], output_hidden_states=True).hidden_states[1:], 2)[0]
        assert torch.allclose(found.float(), expected, atol=0.03)
        assert torch.allclose(again, expected, atol=0.05)


@pytest.mark.parametrize("tuning_epochs", [0, 1])
def test_eight_bits_give_nearly_the_same_states(tuning_epochs, encoders, torch):
    encoder = encoder_of(encoders["bpe"], layers=3, tuned_layers=1, tuning_epochs=tuning_epochs)
    texts = [encoder.pieces(text) for text in ("le chat dort, et le chien", "chat", "le roi parle")]
    exact = torch.cat(encoder.states(texts)).float()
    encoder.quantise(texts[:1])
    assert 0 < (torch.cat(encoder.states(texts)).float() - exact).abs().max() < 0.1
    assert len(encoder.tuned) == tuning_epochs


def test_large_constant_inputs_do_not_use_up_the_eight_bits(torch):
    from mvparse.teacher.quantisation import quantise

    torch.manual_seed(0)
    layers, given = torch.nn.Sequential(torch.nn.Linear(64, 8)).requires_grad_(False), torch.randn(200, 64)
    given[:, 3] = 500 + 20 * given[:, 3]
    exact = layers(given)
    quantise(layers, lambda: layers(given[:100]))
    assert 0 < (layers(given) - exact).abs().mean() < 0.02


@pytest.mark.parametrize("kind", KINDS)
def test_a_span_gets_the_pieces_that_spell_it(kind, encoders):
    from transformers import AutoTokenizer

    text, tokeniser = "é😀 chat [SEP] le \u200b dort", AutoTokenizer.from_pretrained(encoders[kind])
    pieces = encoder_of(encoders[kind]).pieces(text)
    for word in ("chat", "le", "dort"):
        [(first, stop)] = pieces.covering(np.array([text.index(word)]), np.array([text.index(word) + len(word)]))
        assert tokeniser.decode(pieces.ids[first:stop]).strip() == word
    assert not {tokeniser.cls_token_id, tokeniser.sep_token_id} & set(pieces.ids[1:-1].tolist())


def test_marks_that_the_vocabulary_lacks_are_made_plain(encoders):
    encoder = encoder_of(encoders["wordpiece"])
    assert encoder.pieces("“a—b”").ids.tolist() == encoder.pieces('"a-b"').ids.tolist()


@pytest.mark.parametrize(("before", "after"), [(1, 1), (0, 0), (0, 2)])
def test_windows_hold_each_piece_once_and_with_context(before, after, torch):
    from mvparse.teacher.encoder import Pieces

    for size in range(70):
        total = before + size + after
        windows = list(Pieces(torch.arange(total), before, np.arange(size), np.arange(size) + 1).windows(16))
        assert [row for rows, kept in windows for row in rows[kept].tolist()] == list(range(total))
        assert all(len(rows) == min(16, total) for rows, _ in windows)
        assert all(kept.start >= before + 3 for _, kept in windows[1:])
        assert all(kept.stop <= 16 - after - 3 for _, kept in windows[:-1])


@pytest.mark.parametrize(
    ("name", "fault"), [("distilbert", ""), ("electra", ""), ("modernbert", ""), ("albert", "no text encoder")]
)
def test_another_architecture_works_or_is_refused_at_once(name, fault, encoders, tmp_path):
    from transformers import AutoConfig, AutoModel

    folder = shutil.copytree(encoders["wordpiece"], tmp_path / "encoder")
    sizes = {"hidden_size": 16, "num_attention_heads": 2, "num_hidden_layers": 3, "vocab_size": 200, "pad_token_id": 0}
    AutoModel.from_config(AutoConfig.for_model(name, **sizes)).save_pretrained(folder)
    with pytest.raises(InputError, match=fault) if fault else nullcontext():
        encoder = encoder_of(folder, tuned_layers=1)
        assert encoder.states([encoder.pieces("chat")])[0].shape == (3, 3, 16)


def test_an_encoder_that_is_pickled_or_not_whole_is_refused(encoders, tmp_path, torch):
    from safetensors.torch import load_file, save_file

    folder = shutil.copytree(encoders["wordpiece"], tmp_path / "encoder")
    weights = load_file(encoders["wordpiece"] / "model.safetensors")
    (folder / "tokenizer.json").unlink()
    with pytest.raises(InputError, match="tokeniser"):
        encoder_of(folder)
    save_file({key: value for key, value in weights.items() if "layer.1" not in key}, folder / "model.safetensors")
    with pytest.raises(InputError, match=r"weights lack encoder\.layer\.1"):
        encoder_of(folder)
    (folder / "model.safetensors").unlink()
    torch.save(weights, folder / "pytorch_model.bin")
    with pytest.raises(InputError, match="cannot be loaded"):
        encoder_of(folder)
