"""Training examples: a normalised lead with a label for every sample."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ecgviewer.beats import detect_r_peaks
from ecgviewer.models.waves.inputs import BASELINE, P_WAVE, QRS, ST_T, normalised
from ecgviewer.records import read_record
from ecgviewer.signals import Floats, resample
from ecgviewer.training.waves.marks import MarkedLead

EXAMPLE_RATE = 500
"""Twice the network's rate, so that straight lines between the samples lose nothing."""

PQ_SEGMENT, UNKNOWN, NO_P, SOME_P = range(4, 8)
"""Labels beside the network's classes. `SOME_P` marks a stretch with a P wave somewhere in it."""

_LOW_PASS_HZ = 110
_LONGEST_PQ_S = 0.25
_LONGEST_ST_T_S = 0.7
_BEFORE_P_S = 0.08
_AFTER_T_S = 0.1
_SHARED_MARK_DOUBT_S = 0.02
_P_BEFORE_R_S = (0.26, 0.07)


@dataclass(frozen=True, eq=False)
class Example:
    """A `normalised` lead at `EXAMPLE_RATE`, its labels, and the samples that have one."""

    signal: Floats
    labels: NDArray[np.int8]
    labelled: NDArray[np.int32]


def marked_example(lead: MarkedLead) -> Example:
    """Label a lead of LUDB or QTDB from its marks."""
    signal = _prepared(lead.samples, lead.fs)
    labels = np.full(len(signal), UNKNOWN, np.int8)
    p, qrs, t = (lead.waves[wave] / lead.fs for wave in ("p", "qrs", "t"))

    def paint(start: float, stop: float, label: int) -> None:
        if start < stop:  # never true of NaN
            labels[max(0, round(start * EXAMPLE_RATE)) : round(stop * EXAMPLE_RATE)] = label

    for start, stop in lead.marked_stretches() / lead.fs:
        starts_with_p, ends_with_t = start in p[:, 0], stop in t[:, 2]
        paint(start - _BEFORE_P_S * starts_with_p, stop + _AFTER_T_S * ends_with_t, BASELINE)
    for _, peak, end in t:
        j_points = qrs[(qrs[:, 1] < peak) & (qrs[:, 2] > peak - _LONGEST_ST_T_S), 2]
        paint(j_points[-1] if len(j_points) else np.nan, end, ST_T)
    for onset, _, end in p:
        following = qrs[(qrs[:, 0] >= end) & (qrs[:, 0] < end + _LONGEST_PQ_S), 0]
        paint(end, following[0] if len(following) else np.nan, PQ_SEGMENT)
        paint(onset, end, P_WAVE)
    for onset, _, end in qrs:
        paint(onset, end, QRS)
    for onset, peak, end in np.concatenate([p, qrs]):
        if np.isnan(onset + end):
            paint(np.fmin(onset, peak - _BEFORE_P_S), np.fmax(end, peak + _BEFORE_P_S), UNKNOWN)
    if lead.record.startswith("qtdb"):  # its marks are for both leads, so not exact for either
        for mark in np.concatenate([p[:, 0], p[:, 2], qrs[:, 0], qrs[:, 2], t[:, 2]]):
            paint(mark - _SHARED_MARK_DOUBT_S, mark + _SHARED_MARK_DOUBT_S, UNKNOWN)
    return _example(signal, labels)


def rhythm_example(path: Path, is_af: bool) -> Example:
    """Label a strip of which only the rhythm is known: AF has no P wave, sinus rhythm has."""
    record = read_record(path)
    signal = _prepared(record.signal(), record.fs)
    labels = np.full(len(signal), NO_P if is_af else UNKNOWN, np.int8)
    if not is_af:
        earliest, latest = (round(seconds * EXAMPLE_RATE) for seconds in _P_BEFORE_R_S)
        peaks = detect_r_peaks(signal, EXAMPLE_RATE)
        labels[peaks[peaks >= earliest, None] - np.arange(latest, earliest)] = SOME_P
    return _example(signal, labels)


def _prepared(y: Floats, fs: float) -> Floats:
    from scipy.signal import firwin

    x = normalised(resample(y, fs, EXAMPLE_RATE), EXAMPLE_RATE)
    return np.convolve(x, firwin(41, _LOW_PASS_HZ, fs=EXAMPLE_RATE), "same").astype(np.float32)


def _example(signal: Floats, labels: NDArray[np.int8]) -> Example:
    return Example(signal, labels, np.flatnonzero(labels != UNKNOWN).astype(np.int32))
