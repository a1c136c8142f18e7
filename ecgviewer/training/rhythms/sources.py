"""Records as the rhythm networks learn from them: leads, beats, and what is known of each moment.

Few records say everything. So each moment has a set of the states that it may be in, as bits,
and the network is only asked to choose one of those.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from ecgviewer.beats import detect_r_peaks
from ecgviewer.beats.conditioning import windows_at
from ecgviewer.findings import beat_type_of, episode_label_of
from ecgviewer.models.rhythms.inputs import (
    BEATING,
    FIBRILLATING,
    NOISY,
    RATE,
    STILL,
    usual_size,
    waveform,
)
from ecgviewer.records import Record, Span, read_annotations
from ecgviewer.records.wfdb.header import read_header
from ecgviewer.signals import Floats, Indices, Mask

Bits = NDArray[np.int8]
MAY_BEAT, MAY_FIBRILLATE, MAY_BE_NOISE, MAY_BE_STILL = (
    1 << state for state in (BEATING, FIBRILLATING, NOISY, STILL)
)
NOT_VF = MAY_BEAT | MAY_BE_NOISE | MAY_BE_STILL
ANYTHING = NOT_VF | MAY_FIBRILLATE
UNKNOWN = -1
"""In place of 0 or 1, where it is not known whether the rhythm is AF."""

_BEATING_WITHIN_S = 0.6
_STILL_BEYOND_S = 0.9
_WFDB_DEFAULT_RATE = 250
_UNEVEN_STEP = 0.07
_JUDGED_BEATS = 21
_ALIKE = 0.85
_COMPARED_BEATS = 8
_FASTEST_PLAIN_VT_HZ = 3.0


@dataclass(frozen=True, eq=False)
class Lead:
    """One lead of a record, ready to be cut into training windows.

    Attributes:
        record: The name of its record, such as "vfdb/418".
        x: Its `waveform`, in units of its `usual_size`.
        states: For each sample, the bits of the states that it may be in.
        af: For each sample 1 in AF, 0 outside it, or `UNKNOWN`.
        beats: The positions of its beats in `x`.
        types: Their types; Q where a detector found them.
        clear: Whether each beat looks like others near it.
    """

    record: str
    x: Floats
    states: Bits
    af: Bits
    beats: Indices
    types: NDArray[np.str_]
    clear: Mask


@dataclass(frozen=True, eq=False)
class BeatSequence:
    """A record's beats alone: the seconds before each, its type, and 1, 0 or `UNKNOWN` for AF."""

    record: str
    intervals: Floats
    types: NDArray[np.str_]
    af: Bits


def distance_to(beats: Floats | Indices, samples: Floats | Indices) -> Floats:
    """Return the seconds from each of `samples` to the nearest of the sorted `beats`."""
    padded = np.concatenate([[-np.inf], beats, [np.inf]])
    after = np.searchsorted(padded, samples)
    return np.asarray(np.minimum(samples - padded[after - 1], padded[after] - samples) / RATE)


def states_of_beats(beats: Floats | Indices, size: int) -> Bits:
    """Return the states of `size` clean samples, given the positions of all their beats."""
    distance = distance_to(beats, np.arange(size))
    states = MAY_BEAT * (distance < _STILL_BEYOND_S) | MAY_BE_STILL * (distance > _BEATING_WITHIN_S)
    return np.asarray(states, np.int8)


def _clear_beats(x: Floats, beats: Indices) -> Mask:
    """Tell which beats look like two of their neighbours. Noise seldom repeats itself."""
    rows = windows_at(x, beats + 5, 25)
    rows = rows - rows.mean(axis=1, keepdims=True)
    rows /= np.linalg.norm(rows, axis=1, keepdims=True) + 1e-12
    likes = np.zeros(len(beats), int)
    for lag in range(1, _COMPARED_BEATS + 1):
        alike = np.einsum("ij,ij->i", rows[lag:], rows[:-lag]) > _ALIKE
        likes[lag:] += alike
        likes[:-lag] += alike
    return likes >= 2


def _is_plain_vt(x: Floats) -> bool:
    """Tell whether a stretch marked VT is slow and regular. The rest cannot be told from VF."""
    power = np.abs(np.fft.rfft(x * np.hanning(len(x)), 2 * len(x))) ** 2
    likeness = np.fft.irfft(power)[: len(x)] / (power.mean() + 1e-12)
    lags = np.arange(RATE // 8, RATE)
    period = lags[likeness[lags].argmax()]
    return bool(likeness[period] > 0.6 and period > RATE / _FASTEST_PLAIN_VT_HZ)


def _may_be_af(intervals: Floats, types: NDArray[np.str_]) -> Mask:
    """Tell where N beats are so uneven that they may be AF, in a record that marks no rhythms."""
    normal = types == "N"
    steps = np.abs(np.diff(np.log(np.maximum(intervals, 0.1)), prepend=np.nan))
    counted = normal & np.roll(normal, 1) & np.roll(normal, 2) & np.isfinite(steps)
    uneven, total = (
        uniform_filter1d(chosen.astype(float), _JUDGED_BEATS)
        for chosen in (counted & (steps > _UNEVEN_STEP), counted)
    )
    # Nobody types a beat as S in AF.
    near_s = maximum_filter1d(types == "S", _JUDGED_BEATS)
    return np.asarray(maximum_filter1d(uneven > 0.4 * total + 0.05, _JUDGED_BEATS) & ~near_s)


def _mark_rhythm(span: Span, x: Floats, states: Bits, af: Bits) -> None:
    first, end = round(span.start * RATE), round(span.stop * RATE)
    label = episode_label_of(span.label)
    if label == "AF":
        af[first:end] = 1
    elif label in ("VF", "VT", "noise", "pause", "AFL"):
        af[first:end] = UNKNOWN
    if label == "VF":
        states[first:end] = MAY_FIBRILLATE
    elif label == "noise":
        states[first:end] |= MAY_FIBRILLATE * (states[first:end] != MAY_BEAT).astype(np.int8)
    elif label == "pause":
        states[first:end] = MAY_BE_STILL | MAY_BEAT
    elif label == "VT":
        for start in range(first, end, 4 * RATE):
            piece = slice(start, min(start + 4 * RATE, end))
            plain = piece.stop - start > RATE and _is_plain_vt(x[piece])
            states[piece] = MAY_BEAT if plain else MAY_BEAT | MAY_FIBRILLATE


def leads_of(record: Record, name: str, kind: str) -> list[Lead]:
    """Prepare the leads of a record.

    Args:
        record: The record, with its annotations.
        name: What to call it.
        kind: What is known of it. "typed": every beat is typed, and AF and VF are marked.
            "marked": VF is marked, and AF may not be. "sinus", "other", "af" and "noisy" hold for
            the whole record. "unlabelled": only that there is no VF.
    """
    leads = []
    for lead_name in record.lead_names:
        y = record.signal(lead_name)
        raw = waveform(y, record.fs)
        if kind == "typed":
            peaks = record.annotations.beats
            types = np.array([beat_type_of(symbol) for symbol in record.annotations.symbols], "U1")
        else:
            peaks = detect_r_peaks(y, record.fs)
            types = np.full(len(peaks), "N" if kind == "sinus" else "Q")
        beats = np.minimum(np.rint(peaks * RATE / record.fs).astype(np.int64), len(raw) - 1)
        x, clear = raw / usual_size(raw, beats), _clear_beats(raw, beats)
        near_clear = distance_to(beats[clear], np.arange(len(x))) < _BEATING_WITHIN_S
        if kind == "typed":
            states = states_of_beats(beats, len(x))
            states[distance_to(beats[~clear & (types == "N")], np.arange(len(x))) < 0.5] |= (
                MAY_BE_NOISE
            )
        elif kind == "noisy":
            states = np.where(near_clear, MAY_BEAT | MAY_BE_NOISE, MAY_BE_NOISE).astype(np.int8)
        else:
            states = np.where(near_clear, MAY_BEAT, NOT_VF).astype(np.int8)
        whole = {"typed": 0, "sinus": 0, "other": 0, "af": 1}.get(kind, UNKNOWN)
        af = np.full(len(x), whole, np.int8)
        if kind == "typed" and len(beats) and not record.annotations.rhythms:
            doubtful = _may_be_af(np.diff(peaks, prepend=np.nan) / record.fs, types)
            af[np.interp(np.arange(len(x)), beats, doubtful) > 0] = UNKNOWN
        for span in record.annotations.rhythms:
            _mark_rhythm(span, x, states, af)
        lost = np.interp(np.arange(len(x)) * record.fs / RATE, np.arange(len(y)), np.isnan(y)) > 0
        states[lost] = ANYTHING
        leads.append(Lead(name, x.astype(np.float16), states, af, beats, types, clear))
    return leads


def read_sequence(header: Path, name: str) -> BeatSequence:
    """Read the typed beats and rhythm marks beside a WFDB `header`; the signal may be absent."""
    fs = read_header(header).fs or _WFDB_DEFAULT_RATE
    annotations = read_annotations(header.with_suffix(".atr"), fs=fs)
    times = annotations.beats / fs
    af = np.zeros(len(times), np.int8)
    for span in annotations.rhythms:
        first, end = np.searchsorted(times, [span.start, span.stop])
        af[first:end] = {"AF": 1, "AFL": UNKNOWN}.get(episode_label_of(span.label), 0)
    types = np.array([beat_type_of(symbol) for symbol in annotations.symbols], "U1")
    intervals = np.diff(times, prepend=np.nan).astype(np.float32)
    if len(times) and not annotations.rhythms:
        af[_may_be_af(intervals, types)] = UNKNOWN
    return BeatSequence(name, intervals, types, af)
