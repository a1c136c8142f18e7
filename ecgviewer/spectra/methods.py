"""The table of methods, and the one function that runs them."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ecgviewer.errors import EcgError
from ecgviewer.signals import Floats, Progress, as_rate, as_signal
from ecgviewer.spectra import burg, cwt, fourierks, oscks, stft
from ecgviewer.spectra.frames import frame_length
from ecgviewer.spectra.method import Job, Method, Spectrogram, check_size
from ecgviewer.spectra.parameters import HOP, Settings, rows_below_nyquist
from ecgviewer.spectra.threads import single_threaded

METHODS: dict[str, Method] = {
    module.METHOD.name: module.METHOD for module in (fourierks, oscks, stft, cwt, burg)
}
"""The five methods by name: "fourierks", "oscks", "stft", "cwt" and "burg".

Each has a `title`, a one-line `summary`, and the `parameters` that `spectrogram` accepts for it.
A parameter has a `name` (its keyword), a `default`, a `unit` and a line of `help`.
"""


def find_method(name: str) -> Method:
    if not isinstance(name, str) or name.lower() not in METHODS:
        raise EcgError(f"There is no method {name!r}; choose from {', '.join(METHODS)}.")
    return METHODS[name.lower()]


def limit_settings(settings: Settings, fs: float) -> tuple[Settings, dict[str, str]]:
    """Lower what makes no sense at `fs` Hz. Also return, by keyword, why each was lowered."""
    limited, reasons = dict(settings), {}
    nyquist = f"half the sampling rate ({fs / 2:g} Hz)"
    if rows_below_nyquist(limited["f0"], fs) < 1:
        limited["f0"] = fs / 2 / (limited["m"] + 1)
        reasons["f0"] = f"f₀ must stay below {nyquist}"
    if limited["m"] > (rows := rows_below_nyquist(limited["f0"], fs)):
        limited["m"] = rows
        reasons["m"] = f"M·f₀ must stay below {nyquist}"
    if "order" in limited:
        length = frame_length(limited, fs)
        if limited["order"] > burg.highest_order(length):
            limited["order"] = burg.highest_order(length)
            reasons["order"] = f"the order can be at most half the window ({length} samples)"
    return limited, reasons


def resolve_settings(
    method: Method, fs: float, given: Mapping[str, Any], defaults: Settings | None = None
) -> tuple[Settings, list[str]]:
    """Check `given` and add the defaults. Also return a note on each default that was lowered."""
    declared = {parameter.name: parameter for parameter in method.parameters}
    for name in given.keys() - declared.keys():
        raise EcgError(f"{method.name} has no setting {name!r}; it has {', '.join(declared)}, hop.")
    offered = {**(defaults or {}), **given}
    wanted: Settings = {
        name: parameter.checked(offered.get(name, parameter.default))
        for name, parameter in declared.items()
    }
    settings, reasons = limit_settings(wanted, fs)
    for name, reason in reasons.items():
        if name in given:
            top = f" with f0 = {wanted['f0']:g} Hz" if name == "m" else ""
            raise EcgError(f"{name} = {wanted[name]:g} is too large{top}: {reason}.")
    return settings, limit_notes(method, settings, reasons)


def limit_notes(method: Method, settings: Settings, reasons: Mapping[str, str]) -> list[str]:
    """Put the reasons of `limit_settings` into sentences."""
    return [
        f"{parameter.symbol} is limited to {settings[parameter.name]:.3g}: {reason}."
        for parameter in method.parameters
        if (reason := reasons.get(parameter.name))
    ]


def settings_text(method: str, settings: Mapping[str, Any], skip: Collection[str] = ()) -> str:
    """Return a method's settings as in "λ = 10/s, q = 1, smoother", but those named in `skip`."""
    parameters = (p for p in METHODS[method].parameters if p.name not in skip)
    return ", ".join(parameter.text(settings[parameter.name]) for parameter in parameters)


def check_columns(columns: float, rows: int) -> None:
    check_size(columns * rows, "use a larger hop or a shorter signal")


def _column_samples(count: int, hop: int, columns: slice) -> range:
    every = range(0, count, hop)
    try:
        wanted = every[columns]
    except (TypeError, ValueError, IndexError):
        wanted = range(0)
    if not isinstance(wanted, range) or not wanted or wanted.step < 0:
        raise EcgError(
            f"columns must be a rising slice of the {len(every)} columns, not {columns}."
        )
    return wanted if len(wanted) > 1 else range(wanted[0], wanted[0] + 1)  # steps size the buffers


def _checked_timestamps(timestamps: ArrayLike, method: Method, count: int) -> Floats:
    if not method.takes_timestamps:
        raise EcgError(f"{method.name} needs evenly spaced samples; fourierks takes timestamps.")
    try:
        times = as_signal(timestamps)
    except EcgError:
        raise EcgError("The timestamps must be a 1-D array of seconds.") from None
    if len(times) != count:
        raise EcgError(f"There are {len(times)} timestamps for {count} samples.")
    if np.isnan(times).any() or (np.diff(times) < 0).any():
        raise EcgError("The timestamps must be finite and must not run backwards.")
    return times


def _checked_dtype(dtype: DTypeLike) -> np.dtype[Any]:
    with suppress(TypeError, ValueError):
        if np.dtype(dtype) in (np.float32, np.float64):
            return np.dtype(dtype)
    raise EcgError(f"dtype must be float64 or float32, not {dtype!r}.")


def spectrogram(
    y: ArrayLike,
    fs: float,
    method: str = "fourierks",
    *,
    hop: int = 1,
    columns: slice = slice(None),
    timestamps: ArrayLike | None = None,
    progress: Progress | None = None,
    dtype: DTypeLike = "float64",
    **settings: Any,
) -> Spectrogram:
    """Return the magnitude of a signal by frequency and time.

    For every method the rows are f0, 2·f0 … m·f0 Hz, and column k belongs to sample k·hop.

    Args:
        y: The samples, in any unit. They are used as given, and NaN marks a gap.
        fs: The sampling rate in Hz.
        method: "fourierks", "oscks", "stft", "cwt" or "burg".
        hop: The number of samples from one column to the next.
        columns: Compute only this slice of the columns. The rest of `y` is then their margin.
        timestamps: The time of each sample in seconds, if they are unevenly spaced; `fs` is then
            the typical rate. Only FourierKS takes them.
        progress: Is called with the finished fraction, and may raise `Cancelled`.
        dtype: "float64", or "float32", which is faster and exact enough for a picture.
        **settings: Those that `METHODS[method].parameters` declares, such as `m`, `f0` (Hz) and
            `lam` (1/s). A default is lowered if it does not suit `fs`; a given value never is.

    Raises:
        EcgError: If the signal or a setting cannot be used. The message says which.

    >>> spectrogram(np.zeros(3000), 300, "fourierks", lam=10, m=100, hop=10).magnitude.shape
    (100, 300)
    """
    hop = int(HOP.checked(hop))
    chosen, samples, rate = find_method(method), as_signal(y), as_rate(fs)
    values, _ = resolve_settings(chosen, rate, settings)
    times = None if timestamps is None else _checked_timestamps(timestamps, chosen, len(samples))
    missing = np.isnan(samples)
    if missing.all():
        raise EcgError("The signal is one gap: every sample is NaN.")
    frequencies = values["f0"] * np.arange(1.0, values["m"] + 1)
    wanted = _column_samples(len(samples), hop, columns)
    check_columns(len(wanted), len(frequencies))
    # Every method is proportional to the signal, so its size need never overflow a square.
    scale = float(np.fmax.reduce(np.abs(samples))) or 1.0
    report = progress or (lambda fraction: None)
    job = Job(samples / scale, rate, frequencies, wanted, times, report, _checked_dtype(dtype))
    with single_threaded():
        magnitude, reconstruction = chosen.compute(job, values)
    magnitude = magnitude.astype(job.dtype, copy=False)
    magnitude *= scale
    if reconstruction is not None:
        reconstruction = np.where(missing, np.nan, reconstruction * scale)
    report(1.0)
    indices = np.arange(wanted.start, wanted.stop, wanted.step)
    return Spectrogram(
        magnitude=magnitude,
        frequencies=frequencies,
        times=indices / rate if times is None else times[indices],
        method=chosen.name,
        settings={**values, "hop": hop},
        gaps=missing[indices],
        reconstruction=reconstruction,
    )
