"""The built-in examples. They are made from formulas and come from no patient."""

import math
from collections.abc import Iterator

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records.record import Annotations, Lead, Record, Span, Tone
from ecgviewer.records.simulated.clinical import SETTINGS, simulate_leads
from ecgviewer.records.simulated.rhythms import RHYTHMS, simulate_rhythm
from ecgviewer.records.simulated.scenes import SCENES, simulate_scene
from ecgviewer.records.simulated.waves import (
    EARLY_P,
    NARROW_QRS,
    SINUS_P,
    VENTRICULAR,
    Wave,
    add_beat,
    band_noise,
    fibrillation_waves,
    t_wave,
)
from ecgviewer.signals import Floats, as_rate

EXAMPLES = {
    "sinus": "Sinus rhythm",
    "af": "Atrial fibrillation",
    "ectopy": "Ectopic beats",
    "bigeminy": RHYTHMS["bigeminy"].title,
    "vt-run": "A run of VT",
    "vt": RHYTHMS["vt"].title,
    "vf": "Ventricular fibrillation",
    "pause": "A pause",
    "12-lead": "Twelve leads",
    "holter": "Two-hour Holter",
    "noise": "Noisy recording",
    "tones": "Test tones",
}
TITLES = EXAMPLES | {name: rhythm.title for name, rhythm in RHYTHMS.items()}

# Eq. 25 of Zhao, Särkkä and Rad (2020), whose first tones start at 1 s.
_TONES = (
    Tone(1, 150, 0.01),
    Tone(1, 250, 0.3),
    Tone(150, 400, 0.2),
    Tone(250, 300, 0.13),
    Tone(300, 500, 0.43),
    Tone(400, 500, 0.1),
)


def simulated_record(
    name: str, *, duration: float | None = None, fs: float | None = None, seed: int = 0
) -> Record:
    """Return one of `EXAMPLES` or `RHYTHMS`, with its true beats as annotations.

    Args:
        name: Which one.
        duration: Its length in seconds. By default an ECG lasts 30 s, "12-lead" 10 s, "holter"
            two hours and "tones" 500 s.
        fs: Its sampling rate in Hz. By default these are 300, 500, 128 and 10.
        seed: Each seed gives another record of the same kind.
    """
    if name not in TITLES:
        raise EcgError(f"There is no example {name!r}; choose from {', '.join(TITLES)}.")
    tones, setting = name == "tones", SETTINGS.get(name)
    usual = (setting.fs, setting.duration) if setting else (10, 500) if tones else (300, 30)
    rate = as_rate(usual[0] if fs is None else fs)
    seconds = usual[1] if duration is None else duration
    if not 1 <= seconds * rate < math.inf:
        raise EcgError(f"An example must last one sample or more, not {duration!r} s.")
    size = round(seconds * rate)
    rng = np.random.default_rng(seed)
    if tones:
        y, annotations, leads = _tones(rng, size, rate), Annotations(), [Lead("y", unit="")]
    elif setting:
        y, annotations = simulate_leads(name, rng, size, rate)
        leads = [Lead(lead) for lead in setting.leads]
    else:
        other = simulate_scene if name in SCENES else _ecg
        y, annotations = (simulate_rhythm if name in RHYTHMS else other)(name, rng, size, rate)
        leads = [Lead("I")]
    signals = np.atleast_2d(y)
    return Record(
        name=f"{TITLES[name]} (simulated)",
        fs=rate,
        n_samples=size,
        leads=tuple(leads),
        default_lead="II" if setting else leads[0].name,
        source=lambda lead, first, end: signals[lead, first:end].copy(),
        start_time=setting.start_time if setting else None,
        format="Simulated",
        annotations=annotations,
        simulated=True,
        true_tones=_TONES if tones else (),
    )


def _tones(rng: np.random.Generator, size: int, fs: float) -> Floats:
    t = np.arange(size) / fs
    y = rng.normal(0, 0.1, size)
    for tone in _TONES:
        y += np.sin(2 * np.pi * tone.frequency * t) * ((tone.start <= t) & (t < tone.stop))
    return y


def _rhythm(name: str, rng: np.random.Generator) -> Iterator[tuple[float, str]]:
    """Yield the time (s) and the WFDB symbol of each beat, without end."""
    time, drift, until_ectopic = 0.45, 0.0, 2
    while True:
        yield time, "N"
        if name == "af":
            time += 0.34 + rng.gamma(2.6, 0.115)
            continue
        drift = 0.85 * drift + rng.normal(0, 0.008)
        interval = 0.83 + drift + 0.022 * math.sin(2 * math.pi * 0.24 * time)
        if name == "ectopy" and (until_ectopic := until_ectopic - 1) == 0:
            until_ectopic = int(rng.integers(3, 6))
            early = interval * rng.uniform(0.58, 0.63)
            ventricular = rng.random() < 0.8
            yield time + early, "V" if ventricular else "A"
            # An atrial beat resets the sinus node; a ventricular one leaves a full pause.
            time += interval if ventricular else early + 0.1 * interval
        time += interval


def _waves(symbol: str, interval: float, fibrillating: bool) -> tuple[Wave, ...]:
    if symbol == "V":
        return VENTRICULAR
    if fibrillating:
        return (*NARROW_QRS, t_wave(interval, 0.13))
    return (EARLY_P if symbol == "A" else SINUS_P, *NARROW_QRS, t_wave(interval))


def _ecg(name: str, rng: np.random.Generator, size: int, fs: float) -> tuple[Floats, Annotations]:
    y: Floats = np.zeros(size)
    beats, symbols, previous = [], [], -0.38
    for time, symbol in _rhythm(name, rng):
        if time > size / fs - 0.1:
            break
        breathing = 1 + 0.05 * math.sin(2 * math.pi * 0.24 * time + 1) + rng.normal(0, 0.015)
        add_beat(y, fs, time, _waves(symbol, time - previous, name == "af"), breathing)
        beats.append(min(round(time * fs), size - 1))
        symbols.append(symbol)
        previous = time
    y -= y.mean()
    y += 0.02 * band_noise(rng, size, fs, 0.1, 0.5) + 0.006 * band_noise(rng, size, fs, 3, 35)
    if name == "af":
        y += 0.03 * fibrillation_waves(rng, size, fs, 6.3)
    if name == "noise":
        y = 0.4 * y + _artefacts(rng, size, fs)
    rhythm = Span(0, size / fs, "AFIB" if name == "af" else "N")
    return y, Annotations(np.array(beats, np.int64), tuple(symbols), (rhythm,))


def _artefacts(rng: np.random.Generator, size: int, fs: float) -> Floats:
    """Loose electrodes and tense muscles, each coming and going."""
    noise = 0.15 * band_noise(rng, size, fs, 0.2, 1)
    for level, low, high in ((0.2, 1, 6), (0.12, 4, 14), (0.07, 15, 40)):
        bursts = np.exp(0.8 * np.tanh(band_noise(rng, size, fs, 0.1, 0.7)))
        noise += level * bursts * band_noise(rng, size, fs, low, high)
    return noise
