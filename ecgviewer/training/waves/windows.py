"""Random windows of the examples, changed as other hearts and other devices would change them."""

import numpy as np
from numpy.typing import NDArray

from ecgviewer.models.waves.inputs import BASELINE, P_WAVE, QRS, RATE, ST_T
from ecgviewer.signals import Floats, true_runs
from ecgviewer.training.waves.examples import EXAMPLE_RATE, PQ_SEGMENT, UNKNOWN, Example

WINDOW = 1536
"""The samples in a window, at the network's rate."""

_STEP = EXAMPLE_RATE // RATE
# The standard deviation of the logarithm of each part's change in duration.
_STRETCH = {BASELINE: 0.45, P_WAVE: 0.12, PQ_SEGMENT: 0.55, QRS: 0.12, ST_T: 0.18}
_WHOLE_STRETCH = 0.08
_WAVE_GAIN = 0.35
_P_LEAD_IN = round(0.016 * EXAMPLE_RATE)
_SHORTEST_REST = 0.12 * EXAMPLE_RATE
_FREQUENCIES = np.fft.rfftfreq(WINDOW, 1 / RATE).astype(np.float32)


def draw_window(
    example: Example, rng: np.random.Generator, *, fibrillate: bool = False
) -> tuple[Floats, NDArray[np.int8]]:
    """Return a signal of `WINDOW` samples, and the labels just before and just after each.

    With `fibrillate`, a marked example is turned into AF, of which LUDB has few patients.
    """
    from scipy.ndimage import uniform_filter1d

    reach = WINDOW * _STEP
    centre = int(example.labelled[rng.integers(len(example.labelled))])
    piece = slice(max(0, centre - reach), centre + reach)
    signal, labels = example.signal[piece].copy(), example.labels[piece].copy()
    if fibrillate:
        atrial = (labels == P_WAVE) | (labels == PQ_SEGMENT)
        _scale_waves(signal, atrial | np.roll(atrial, -_P_LEAD_IN), 0)
        labels[atrial] = BASELINE

    durations = np.full(8, np.exp(rng.normal(0, _WHOLE_STRETCH)))
    if rng.random() < 0.6:
        durations[list(_STRETCH)] *= np.exp(rng.normal(0, list(_STRETCH.values())))
    if rng.random() < 0.5:
        for wave in (P_WAVE, ST_T):
            _scale_waves(signal, labels == wave, np.exp(rng.normal(0, _WAVE_GAIN)))
    lengths = durations[labels]
    if fibrillate or rng.random() < 0.15:  # sinus rhythm can be irregular too
        for first, end in true_runs(labels == BASELINE).tolist():
            if end - first > _SHORTEST_REST:
                lengths[first:end] *= np.exp(rng.normal(-0.3 * fibrillate, 0.5))
    times = np.cumsum(uniform_filter1d(lengths, 15, mode="nearest"))
    wanted = times[centre - piece.start] - reach * rng.uniform(0.3, 0.7)
    # Mostly inside the record; but a signal's ends have to be learned too.
    start = np.clip(wanted, -0.03 * reach, max(0, times[-1] - 0.97 * reach)) + rng.random()
    indices = np.arange(len(times))
    positions = np.interp(start + _STEP * np.arange(WINDOW), times, indices)
    # The label of sample k holds from k to k + 1, since a mark is the sample where a wave starts.
    around = labels[
        np.clip((positions + np.array([[-0.5], [0.5]])).astype(int), 0, len(labels) - 1)
    ]
    around[:, (positions <= 0) | (positions >= indices[-1])] = UNKNOWN
    window = np.interp(positions, indices, signal) + (_f_waves(rng) if fibrillate else 0)
    return window.astype(np.float32), around


def _f_waves(rng: np.random.Generator) -> Floats:
    """Return a sawtooth of 4 to 8 Hz whose rate and size drift, from fine to coarse."""

    def drift(spread: float) -> Floats:
        knots = rng.normal(0, spread * rng.random(), 40)
        return np.exp(np.interp(np.arange(WINDOW), np.linspace(0, WINDOW, len(knots)), knots))

    phase = 2 * np.pi * np.cumsum(rng.uniform(4, 8) * drift(0.35)) / RATE
    shape = sum(
        rng.random() ** k * np.sin((k + 1) * phase + rng.uniform(0, 7)) / (k + 1) for k in range(3)
    )
    return np.asarray(np.exp(rng.uniform(np.log(0.005), np.log(0.12))) * drift(0.6) * shape)


def _scale_waves(signal: Floats, in_wave: NDArray[np.bool_], gain: float) -> None:
    """Scale each wave about the straight line between its ends."""
    for first, end in true_runs(in_wave).tolist():
        wave = signal[first:end]
        chord = wave[0] + (wave[-1] - wave[0]) / len(wave) * np.arange(len(wave))
        wave += (gain - 1) * (wave - chord)


def disturb(signals: Floats, rng: np.random.Generator) -> Floats:
    """Give each row another gain and polarity, and at random filters, wander, noise and hum."""
    from scipy.fft import irfft, rfft

    count = len(signals)

    def sometimes(share: float, low: float, high: float) -> Floats:
        """A column that is 0, or for a `share` of the rows between `low` and `high`."""
        values = np.exp(rng.uniform(np.log(low), np.log(high), (count, 1)))
        return np.asarray(values * (rng.random((count, 1)) < share), np.float32)

    def noise(shape: Floats) -> Floats:
        white = rfft(rng.standard_normal((count, WINDOW), np.float32))
        return np.asarray(irfft(white * shape / np.sqrt(np.mean(shape**2, -1, keepdims=True))))

    times = np.arange(WINDOW, dtype=np.float32) / RATE
    bursts = 1 + np.sin(sometimes(0.5, 0.5, 4) * times + sometimes(1, 0.1, 6))
    muscle = noise(1 / (1 + (_FREQUENCIES / sometimes(1, 15, 150)) ** 2))
    wander = noise(1 / (1 + (_FREQUENCIES / sometimes(1, 0.15, 0.9)) ** 3))
    hum = np.sin(2 * np.pi * rng.choice([50, 60], (count, 1)) * times + sometimes(1, 0.1, 6))
    signals = signals + sometimes(0.35, 0.003, 0.07) * bursts * muscle
    signals += sometimes(0.4, 0.02, 0.3) * wander + sometimes(0.08, 0.005, 0.1) * hum

    low_pass = 1 / np.sqrt(1 + (_FREQUENCIES * sometimes(0.3, 1 / 80, 1 / 25)) ** 8)
    high_pass = 1 / (1 + sometimes(0.12, 0.1, 0.8) / (1j * _FREQUENCIES + 1e-6))
    # Mirrored, so that the filters find no step where the window wraps around.
    padded = np.pad(signals, ((0, 0), (WINDOW // 4, WINDOW // 4)), "reflect")
    finer = np.fft.rfftfreq(padded.shape[1], 1 / RATE)
    response = [np.interp(finer, _FREQUENCIES, row) for row in low_pass * high_pass]
    filtered = irfft(rfft(padded) * np.array(response))[:, WINDOW // 4 : -WINDOW // 4]
    gain = sometimes(1, 0.7, 1.4) * rng.choice([-1, 1], (count, 1))
    return np.asarray(filtered * gain, np.float32)
