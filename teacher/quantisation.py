"""Linear layers that multiply in 8 bits, which takes a CPU little more than half the time.

A few inputs of a pretrained encoder are far larger than the rest, and would use up those bits. So half of each input's
range moves into the weights (SmoothQuant; Xiao et al. 2023), and each piece has a scale of its own.
"""

import warnings
from collections.abc import Callable

import torch
from torch import Tensor, nn


class _Linear(nn.Module):
    def __init__(self, exact: nn.Linear, mean: Tensor, reach: Tensor) -> None:
        """``mean`` and ``reach`` are each input's usual value, and how far from that it goes."""
        super().__init__()
        scale = (reach.clamp(min=reach.median()) + 1e-3).sqrt()
        self._factor, self._shift, self._bias = 1 / scale, -mean / scale, exact(mean)
        smooth = nn.Linear(exact.in_features, exact.out_features, bias=False)
        smooth.weight.data = exact.weight * scale
        with warnings.catch_warnings(action="ignore"):  # PyTorch announces that these will move to another package
            config = {nn.Linear: torch.ao.quantization.per_channel_dynamic_qconfig}
            self._product = torch.ao.quantization.quantize_dynamic(nn.Sequential(smooth), config)

    def forward(self, given: Tensor) -> Tensor:
        given = torch.addcmul(self._shift, given, self._factor)
        size = torch.maximum(given.amax(-1, keepdim=True), -given.amin(-1, keepdim=True)) + 1e-6
        found = self._product(given.div_(size))
        return torch.addcmul(self._bias, found, size, out=found)


@torch.no_grad()
def quantise(layers: nn.Module, run: Callable[[], object]) -> None:
    """Replaces the linear parts of ``layers``, to suit the inputs that they get while ``run`` runs."""
    parts = {part: name for name, part in layers.named_modules() if isinstance(part, nn.Linear)}
    seen: dict[nn.Module, list[Tensor]] = {}

    def watch(part: nn.Module, arguments: tuple[Tensor, ...]) -> None:
        rows = arguments[0].flatten(0, -2)
        seen.setdefault(part, []).append(torch.stack([rows.mean(0), rows.amin(0), rows.amax(0)]))

    hooks = [part.register_forward_pre_hook(watch) for part in parts]
    run()
    for hook, (part, name) in zip(hooks, parts.items(), strict=True):
        hook.remove()
        if part in seen:
            means, lows, highs = torch.stack(seen[part]).unbind(1)
            mean = means.mean(0)
            owner, _, key = name.rpartition(".")
            reach = torch.maximum(highs.amax(0) - mean, mean - lows.amin(0))
            setattr(layers.get_submodule(owner), key, _Linear(part, mean, reach))
