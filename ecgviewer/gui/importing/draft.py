"""A file whose reading is not settled, and what an answer would make of it. No widgets here."""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.gui.opening import OpenRequest
from ecgviewer.records import NeedsAnswer
from ecgviewer.records.answers import Answers
from ecgviewer.records.assembly import named_channels
from ecgviewer.records.contents import Channel, Contents, length_text
from ecgviewer.records.leads import preference
from ecgviewer.records.reading import build_record, read_contents
from ecgviewer.records.record import Question
from ecgviewer.records.remembered import recall
from ecgviewer.signals import Floats, Indices

_TRIAL_RATES = (125.0, 250.0, 500.0, 1000.0, 2000.0)
_EXAMINED_SAMPLES = 40_000
_SHOWN_BEATS = 7


@dataclass(frozen=True, eq=False)
class Draft:
    """`questions` are what the file alone leaves open; `answers` are those given so far."""

    path: Path
    contents: Contents
    channels: list[Channel]
    questions: tuple[Question, ...]
    default_lead: str
    answers: Answers
    remembered: bool
    beats_by_lead: dict[str, Indices] = field(default_factory=dict)

    def channel(self, name: str) -> Channel:
        return next(channel for channel in self.channels if channel.name == name)


@dataclass(frozen=True, eq=False)
class Preview:
    """The start of a lead. `fs` (Hz) is None while no rate is given; `beats` index `values`."""

    values: Floats
    fs: float | None
    beats: Indices
    summary: str
    caution: str


def load_draft(request: OpenRequest) -> Draft:
    path, contents = read_contents(request.path, request.part)
    channels = named_channels(contents)
    known = None
    with suppress(EcgError):
        known = recall(path, contents.part)
    answers = Answers(request.fs, request.unit, request.lead).filled(known or Answers())
    blocking: tuple[Question, ...] = ()
    try:
        record = build_record(path, contents, Answers())
    except NeedsAnswer as error:
        blocking = error.questions
        likely = min((c.name for c in channels if c.is_ecg is None), key=preference, default=None)
        lead = (likely or channels[0].name) if "lead" in blocking else None
        record = build_record(
            path, contents, Answers(1000 if "fs" in blocking else None, None, lead)
        )
    questions = (*blocking, *record.questions)
    if answers.lead is not None:
        try:
            named = build_record(path, contents, Answers(record.fs, None, answers.lead))
            answers = replace(answers, lead=named.default_lead)
        except EcgError:
            answers = replace(answers, lead=None)
    return Draft(path, contents, channels, questions, record.default_lead, answers, bool(known))


def preview_of(draft: Draft, answers: Answers) -> Preview:
    """Describe the record that `answers` give. Raises `EcgError` if they give none."""
    lead = answers.lead or draft.default_lead
    stated = draft.channel(lead).fs
    rated = bool(answers.fs or stated)
    record = build_record(
        draft.path, draft.contents, answers if rated else replace(answers, fs=1000)
    )
    values = record.samples(lead, 0, _EXAMINED_SAMPLES)
    beats = draft.beats_by_lead.get(lead)
    if not record.lead(lead).is_ecg:
        beats = np.empty(0, np.int64)
    elif beats is None or draft.contents.times is not None:
        trusted = stated and not draft.contents.rate_doubt and answers.fs is None
        beats = draft.beats_by_lead[lead] = _find_beats(values, record.fs if trusted else None)
    interval = float(np.median(np.diff(beats))) if len(beats) > 2 else math.nan
    shown = values[: round(_SHOWN_BEATS * interval) if len(beats) > 2 else 3000]

    parts, cautions = [], []
    if not rated:
        parts.append("Enter the rate to see the heart rate that it implies")
    elif len(beats) > 2:
        rate = 60 * record.fs / interval
        parts.append(f"Heart rate {rate:.0f} bpm")
        if not 35 <= rate <= 180:
            cautions.append("That heart rate is unusual: is the sampling rate right?")
    else:
        parts.append("No heartbeats found" if record.lead(lead).is_ecg else "Not an ECG")
    if rated:
        parts.append(f"length {length_text(record.duration)}")
    if np.isfinite(shown).any() and record.lead(lead).is_ecg:
        span = float(np.nanmax(shown) - np.nanmin(shown))
        calibrated = record.lead(lead).calibrated
        height = f"{span:,.0f}" if span >= 1000 else f"{span:.3g}"
        parts.append(f"height {height} mV" if calibrated else "uncalibrated")
        if calibrated and span and not 0.05 <= span <= 20:
            cautions.append("An ECG is about 0.5 to 5 mV high: is the unit right?")
    fs = record.fs if rated else None
    return Preview(shown, fs, beats[beats < len(shown)], "  ·  ".join(parts), " ".join(cautions))


def _find_beats(values: Floats, fs: float | None) -> Indices:
    """Find beats without trusting the user's rate.

    A detector told a wrong rate skips or doubles beats until the heart rate looks normal, which
    would hide the mistake. So it runs at several rates, and the beats most alike are kept.
    """
    from ecgviewer.beats import detect_r_peaks, template_correlation

    best, best_score = np.empty(0, np.int64), -math.inf
    for rate in (fs,) if fs else _TRIAL_RATES:
        with suppress(EcgError):
            beats = detect_r_peaks(values, rate)
            if len(beats) < 3:
                continue
            pulse = 60 * rate / float(np.median(np.diff(beats)))
            score = template_correlation(values, rate, beats) - 0.1 * abs(math.log(pulse / 75))
            if score > best_score:
                best, best_score = beats, score
    return best
