"""Why that answer: activations, Grad-CAM (Selvaraju et al. 2017), evidence and plain facts."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from ecgviewer.beats import template_correlation
from ecgviewer.errors import EcgError
from ecgviewer.models.catalogue import (
    IMAGE_MODEL,
    WAVEFORM_MODEL,
    ModelChoice,
)
from ecgviewer.models.dense import Dense18Plus
from ecgviewer.models.image import strip_image, with_method
from ecgviewer.models.labels import LABELS
from ecgviewer.models.model import Model, Network, as_batch, load_model
from ecgviewer.models.strip import MODEL_FS, Strip
from ecgviewer.models.views import Evidence, Explanation, Facts, ImageView
from ecgviewer.models.waveform import STEP_S, WaveformNet
from ecgviewer.signals import Floats


def explain(strip: Strip, model: ModelChoice = None) -> Explanation:
    """Explain a strip with the model's own networks, or the bundled ones where it has none."""
    return Explanation(facts(strip), view_image(strip, model), trace_evidence(strip, model))


def facts(strip: Strip) -> Facts:
    _require_beats(strip)
    rr = strip.rr
    return Facts(
        beats=len(strip.peaks),
        heart_rate=float(60 / rr.mean()),
        irregularity=float(np.sqrt(np.mean(np.diff(rr) ** 2)) / rr.mean()),
        quality=template_correlation(strip.signal, MODEL_FS, strip.peaks),
    )


def view_image(
    strip: Strip,
    model: ModelChoice = None,
    *,
    method: str | None = None,
    spectrogram: Mapping[str, Any] | None = None,
) -> ImageView:
    """Show Dense18+ its image of the strip.

    With `method` and its `spectrogram` settings, the image is made with those in place of the
    ones on the card. The network was not trained on such images, so its answer is no result.
    """
    _require_beats(strip)
    network = _network(IMAGE_MODEL, model)
    settings = network.card.settings
    if method is not None:
        settings = with_method(settings, method, spectrogram or {})
    image = strip_image(strip, settings)
    dense = network.module
    assert isinstance(dense, Dense18Plus)
    with torch.no_grad():
        before, after = dense.first_layer(as_batch(image.values[None]))
        maps = dense.blocks(before)
        logits = dense.head(maps).double().numpy()
    size = image.values.shape
    attention = functional.interpolate(_grad_cam(maps, dense.head), size, mode="bilinear")
    return ImageView(
        image=image,
        prediction=Model(network.card, (network,)).interpret(logits, strip.duration),
        kernels=dense.first.weight[:, 0].numpy().copy(),
        before=before[0].contiguous().numpy(),
        after=after[0].contiguous().numpy(),
        attention=_by_label(attention[0]),
    )


def trace_evidence(strip: Strip, model: ModelChoice = None) -> Evidence:
    """Find where along the strip the waveform network saw each class."""
    network = _network(WAVEFORM_MODEL, model)
    residual = network.module
    assert isinstance(residual, WaveformNet)
    signal = as_batch(network.encode(strip))
    with torch.no_grad():
        steps = residual.trunk(signal)
    support = _grad_cam(steps, lambda x: residual.pooled_logits(x, signal), per_position=True)
    return Evidence(np.arange(steps.shape[-1]) * STEP_S, _by_label(support[0, :, 0]))


def _grad_cam(maps: Tensor, head: Callable[[Tensor], Tensor], per_position: bool = False) -> Tensor:
    """Return maps shaped (1, class, …) of the support for each class over the other three.

    Grad-CAM weighs a channel by its mean gradient. Along a trace the maximum pooling picks
    single beats, which `per_position` keeps by using the gradient where it is.
    """
    with torch.enable_grad():
        copies = maps.repeat(len(LABELS), 1, 1, 1).requires_grad_()
        logits = head(copies)
        (gradient,) = torch.autograd.grad(logits.trace() - logits.mean(dim=1).sum(), copies)
    weights = gradient if per_position else gradient.mean((2, 3), keepdim=True)
    return (weights * maps).sum(dim=1).relu()[None]


def _by_label(maps: Tensor) -> dict[str, Floats]:
    return {
        label: (values / values.max().clamp(min=1e-12)).numpy()
        for label, values in zip(LABELS, maps, strict=True)
    }


def _network(name: str, model: ModelChoice) -> Network:
    own = (network for network in load_model(model).networks if network.card.name == name)
    return next(own, None) or load_model(name).networks[0]


def _require_beats(strip: Strip) -> None:
    if defect := strip.defect:
        raise EcgError(defect)
