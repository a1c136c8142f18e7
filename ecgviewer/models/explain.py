"""Why that answer: activations, Grad-CAM (Selvaraju et al. 2017), evidence and plain facts."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from ecgviewer.beats import template_correlation
from ecgviewer.errors import EcgError
from ecgviewer.models.catalogue import (
    IMAGE_MODEL,
    WAVEFORM_MODEL,
    ModelChoice,
)
from ecgviewer.models.decision import Decision
from ecgviewer.models.dense import Dense18Plus
from ecgviewer.models.image import strip_image, with_method
from ecgviewer.models.labels import LABELS
from ecgviewer.models.model import Model, Network, as_batch, calibrated, load_model
from ecgviewer.models.strip import MODEL_FS, Strip
from ecgviewer.models.views import (
    BLOCKS,
    LAYERS_PER_BLOCK,
    Evidence,
    Explanation,
    Facts,
    ImageView,
    SystemView,
)
from ecgviewer.models.waveform import STEP_S, WaveformNet
from ecgviewer.signals import Floats
from ecgviewer.spectra.methods import find_method, limit_settings, resolve_settings, settings_text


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
    layer: int = 1,
) -> ImageView:
    """Show Dense18+ its image of the strip, and return the maps of one `layer`, from 1 to 17.

    With `method` and its `spectrogram` settings, the image is made with those in place of the
    ones on the card. The network was not trained on such images, so its answer is unreliable.
    """
    _require_beats(strip)
    if layer not in range(1, BLOCKS * LAYERS_PER_BLOCK + 2):
        raise EcgError(
            f"Dense18+ has the layers 1 to {BLOCKS * LAYERS_PER_BLOCK + 1}, not {layer}."
        )
    network = _network(IMAGE_MODEL, model)
    settings = trained = network.card.settings
    if method is not None:
        settings = _tuned(trained, method, spectrogram or {})
    image = strip_image(strip, settings)
    dense, batch = network.module, as_batch(image.values[None])
    assert isinstance(dense, Dense18Plus)
    with torch.no_grad():
        weights, before, after = dense.layer(batch, layer)
        strongest = weights.square().sum((2, 3)).argmax(1)
        kernels = weights[torch.arange(len(weights)), strongest]
        maps = dense.blocks(dense.first(batch))
        decision = Decision(dense.head(maps)[0].double().numpy())
    size = image.values.shape
    attention = functional.interpolate(_grad_cam(maps, dense.head), size, mode="bilinear")
    return ImageView(
        image=image,
        prediction=Model(network.card, (network,)).interpret([decision], strip.duration),
        kernels=kernels.numpy(),
        before=before[0].contiguous().numpy(),
        after=after[0].contiguous().numpy(),
        attention=_by_label(attention[0]),
        layer=layer,
        recipe=_recipe(settings),
        as_trained=_recipe(settings) == _recipe(trained),
    )


def _tuned(trained: Mapping[str, Any], method: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """Keep the card's own sampling rate where it will do, so that its settings give its image."""
    settings = with_method(trained, method, options)
    values, _ = resolve_settings(find_method(method), MODEL_FS, options)
    _, too_high = limit_settings(values, MODEL_FS / trained["decimation"])
    if method == trained["method"] and not too_high:
        settings["decimation"] = trained["decimation"]
    return settings


def _recipe(settings: Mapping[str, Any]) -> str:
    method = find_method(settings["method"])
    fs = MODEL_FS / settings["decimation"]
    values, _ = resolve_settings(method, fs, settings["spectrogram"])
    return f"{method.title} ({settings_text(method.name, values)})"


def view_system(strip: Strip, model: ModelChoice = None) -> SystemView:
    """Return a model's input picture and first activations; a combined model's are Dense18+'s."""
    _require_beats(strip)
    network = load_model(model).networks[0]
    draw = getattr(network.architecture, "picture", None)
    if draw is None:
        return SystemView()
    seen: list[Floats] = []

    def keep_first(_layer: nn.Module, _inputs: object, output: Tensor) -> None:
        if not seen:
            seen.append(output[0].contiguous().numpy().copy())

    with ExitStack() as hooks:
        for layer in network.module.modules():
            if isinstance(layer, nn.ReLU):
                hooks.enter_context(layer.register_forward_hook(keep_first))
        decision = network.decide(strip)
    if decision.reason:
        return SystemView(reason=decision.reason)
    if course := decision.course:
        course = course[0], calibrated(course[1][:, None], network.card)
    picture = draw(network.module, strip, network.card.settings)
    return SystemView(picture, seen[0] if seen else None, course)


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
    """Return the model's own network of this kind if it has the four classes, else the bundled."""
    networks = load_model(model).networks
    own = (each for each in networks if each.card.name == name and each.card.outputs == LABELS)
    return next(own, None) or load_model(name).networks[0]


def _require_beats(strip: Strip) -> None:
    if defect := strip.defect:
        raise EcgError(defect)
