"""Holds whatever a window shows, and whatever it stores, against the library's own answers."""

from collections import Counter

import numpy as np
import pytest

from ecgviewer import analyse, read_record
from ecgviewer.gui.spectra.engine import Key
from ecgviewer.gui.topics.beats import DETECTOR
from ecgviewer.gui.topics.findings import ANALYSIS, COMPLETE, EDITS, FINDINGS, FROM_FILE, THRESHOLDS
from ecgviewer.models import classify_record
from ecgviewer.review import corrected
from ecgviewer.review.history import EditHistory
from ecgviewer.spectra import METHODS


class Auditor:
    """`checked` counts the distinct results that were compared, by kind."""

    def __init__(self):
        self.checked = Counter()
        self._edits, self._beats, self._predictions, self._last = {}, {}, {}, {}

    def follow(self, window):
        """Note each edit as it is made, and look for it whenever its record opens again."""
        state = window.state
        loaded = None

        def note():
            nonlocal loaded
            record, edits = state.record.value, state[EDITS].value
            if edits is None:
                return
            if record is not loaded:
                assert edits.items == self._edits.get(record.path, frozenset()), record.name
                self.checked["reopenings with edits"] += bool(edits.items)
            else:
                self.checked["edits"] += 1
            loaded, self._edits[record.path] = record, edits.items

        state.watch(note, state[EDITS])

    def check_shown(self, window):
        state = window.state
        record, lead = state.record.value, state.lead.value
        if record is None:
            assert state.beats.value is None and state.prediction.value is None
            assert not state.spectrograms.value
            return
        for lane in window.shell.trace.frame().lanes:
            if self._is_new("traces", lane.curve, len(lane.curve.times), lane.channel.name):
                self._check_curve(record, lane)
        found = record.lead(lead).is_ecg and not state[FROM_FILE].value
        if self._is_new("beats", state.detected_beats.value, found):
            detector = state[DETECTOR].value
            if (key := (record.path, lead, detector)) not in self._beats:
                self._beats[key] = analyse(record, lead, detector=detector).beats.samples
            np.testing.assert_array_equal(state.detected_beats.value, self._beats[key])
        settled = state[COMPLETE].value and state[EDITS].value is not None
        if self._is_new("findings", state[FINDINGS].value, settled):
            self._check_findings(state)
        if "spectra" in window.features:
            self._check_spectrograms(window.features["spectra"], record, lead)
        if self._is_new("predictions", state.prediction.value):
            self._check_prediction(state, record, lead)

    def check_stored(self):
        for path, items in self._edits.items():
            stored = EditHistory(read_record(path)).edits
            assert (stored.items, stored.problems) == (items, ())

    def _is_new(self, kind, result, applies=True, which=""):
        new = result is not None and result is not self._last.get((kind, which)) and bool(applies)
        self._last[kind, which] = result
        self.checked[kind] += new
        return new

    def _check_curve(self, record, lane):
        if not record.uneven:
            channel, places = lane.channel, np.rint(lane.curve.times * record.fs).astype(int)
            stretch = (places[0], places.max() + 1)
            samples = record.samples(channel.lead, *stretch)
            if channel.minus:
                samples = samples - record.samples(channel.minus, *stretch)
            np.testing.assert_array_equal(lane.curve.recorded, samples[places - places[0]])

    def _check_findings(self, state):
        shown = state[FINDINGS].value
        expected = corrected(state[ANALYSIS].value, state[EDITS].value, state[THRESHOLDS].value)
        assert shown.episodes == expected.episodes
        np.testing.assert_array_equal(shown.beats.samples, expected.beats.samples)
        np.testing.assert_array_equal(shown.beats.types, expected.beats.types)

    def _check_spectrograms(self, spectra, record, lead):
        for method in METHODS:
            frame = spectra.engine.frame(Key(method))
            assert frame or spectra.area.panels[Key(method)].picture is None
            if self._is_new(method, frame, not record.uneven):
                first = round(frame.view.times[0] * record.fs)
                samples = record.samples(lead, first, first + len(frame.view.samples))
                np.testing.assert_array_equal(frame.view.samples, samples)

    def _check_prediction(self, state, record, lead):
        shown, edited = state.prediction.value, state.edited_beats.value
        start, stop = shown.span
        changed = [] if edited is None else np.setxor1d(edited, state.detected_beats.value)
        is_edited = any(start <= beat / record.fs < stop for beat in changed)
        key = (record.path, lead, shown.span, edited.tobytes() if is_edited else None)
        if key not in self._predictions:
            peaks = edited if is_edited else None
            expected = classify_record(record, lead, start=start, stop=stop, peaks=peaks)
            self._predictions[key] = expected.probabilities
        assert shown.probabilities == pytest.approx(self._predictions[key], abs=1e-3), record.name
