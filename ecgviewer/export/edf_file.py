"""A stretch of the signal as EDF+, with its findings as annotations."""

import math
import unicodedata
from pathlib import Path

import numpy as np

from ecgviewer.export.stretch import LARGEST_DIGITAL, Stretch, ecg_label
from ecgviewer.export.targets import export_path
from ecgviewer.findings import Findings, merged_spans
from ecgviewer.signals import Progress, progress_within, true_runs

NO_SIGNAL = "No signal"
"""The annotation of samples that only fill a gap or the last data record: EDF has no blanks."""
_NUMBER_LETTERS, _LABEL_LETTERS, _UNIT_LETTERS = 8, 16, 8
_LONGEST_DATA_RECORD_S = 10


def write_edf(
    path: Path, stretch: Stretch, findings: Findings | None, progress: Progress | None
) -> None:
    """Write `stretch` with 16 bits a sample. The header has EDF+'s marks for "not given"."""
    import edfio

    per_record, seconds = _data_record(stretch.record.fs, len(stretch))
    fs = per_record / seconds
    ranges = stretch.ranges(progress_within(progress, 0, 0.4))
    low, high = np.array([_round_range(*ends) for ends in zip(*ranges, strict=True)]).T
    steps = 2 * LARGEST_DIGITAL / (high - low)
    filler = np.rint((np.clip(0, low, high) - low) * steps - LARGEST_DIGITAL)
    digital = np.empty((len(low), math.ceil(len(stretch) / per_record) * per_record), np.int16)
    gaps: list[list[list[int]]] = [[] for _ in stretch.leads]
    for first, values in stretch.blocks(progress_within(progress, 0.4, 0.8)):
        scaled, missing = np.rint((values - low) * steps - LARGEST_DIGITAL), np.isnan(values)
        digital[:, first : first + len(values)] = np.where(missing, filler, scaled).T
        for own, column in zip(gaps, missing.T, strict=True):
            own += (first + true_runs(column)).tolist()
    digital[:, len(stretch) :] = digital[:, len(stretch) - 1, None]

    labels = [_ascii(ecg_label(lead), _LABEL_LETTERS) for lead in stretch.leads]
    notes: list[tuple[float, float | None, str]] = [
        (first / fs, (end - first) / fs, f"{NO_SIGNAL} in {label}")
        for label, own in zip(labels, gaps, strict=True)
        for first, end in merged_spans(np.array(own)).tolist()
    ]
    if padding := digital.shape[1] - len(stretch):
        notes.append((len(stretch) / fs, padding / fs, NO_SIGNAL))
    if findings:
        beats = zip(findings.times.tolist(), findings.beats.types.tolist(), strict=True)
        notes += [(time, None, name) for time, name in beats]
        notes += [(e.start, e.duration, e.label) for e in findings.episodes]
    signals = [
        edfio.EdfSignal.from_digital(
            digital[k],
            fs,
            label=labels[k],
            physical_dimension=_ascii(lead.unit, _UNIT_LETTERS),
            physical_range=(float(low[k]), float(high[k])),
            digital_range=(-LARGEST_DIGITAL, LARGEST_DIGITAL),
        )
        for k, lead in enumerate(stretch.leads)
    ]
    annotations = [
        edfio.EdfAnnotation(round(onset, 6), length and round(length, 6), text)
        for onset, length, text in notes
    ]
    with export_path(path, stretch.record) as scratch:
        edfio.Edf(signals, data_record_duration=seconds, annotations=annotations).write(scratch)


def _data_record(fs: float, n_samples: int) -> tuple[int, float]:
    """Return the samples and the seconds of a data record.

    Its length is written in eight letters, so the first aim is to keep the rate; the second is to
    need no padding, and the third to last about a second.
    """
    counts = np.arange(1, math.ceil(_LONGEST_DATA_RECORD_S * fs))
    seconds = np.round(counts / fs, _NUMBER_LETTERS - 2)
    drift = np.round(np.abs(seconds * fs / counts - 1), 10)
    padded = (n_samples % counts > 0) | (seconds < 0.1)
    best = np.lexsort((np.abs(seconds - 1), padded, drift))[0]
    return int(counts[best]), float(seconds[best])


def _round_range(low: float, high: float) -> tuple[float, float]:
    """Widen a range to numbers that the header's eight letters hold exactly."""
    digits = len(str(math.ceil(max(abs(low), abs(high)))))
    decimals = max(0, min(3, _NUMBER_LETTERS - 2 - digits))
    step = 10.0**-decimals
    return round(low - step, decimals), round(high + step, decimals)


def _ascii(text: str, letters: int) -> str:
    plain = unicodedata.normalize("NFKD", text.replace("µ", "u")).encode("ascii", "ignore")
    return plain.decode()[:letters].strip()
