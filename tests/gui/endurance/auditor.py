"""Holds whatever a window shows, and whatever it stores, against the library's own answers."""

from collections import Counter

import numpy as np
import pytest

from ecgviewer import read_record
from ecgviewer.beats import detect_in_record
from ecgviewer.gui.editing.editor import EDITS
from ecgviewer.gui.spectra.engine import Key
from ecgviewer.models import classify_record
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
        curve = window.shell.trace.frame().analysed.curve
        if self._is_new("traces", curve, len(curve.times) and not record.uneven):
            places = np.rint(curve.times * record.fs).astype(int)
            samples = record.samples(lead, places[0], places.max() + 1)
            np.testing.assert_array_equal(curve.recorded, samples[places - places[0]])
        if self._is_new("beats", state.detected_beats.value, record.lead(lead).is_ecg):
            if (key := (record.path, lead)) not in self._beats:
                self._beats[key] = detect_in_record(record, lead).peaks
            np.testing.assert_array_equal(state.detected_beats.value, self._beats[key])
        if "spectra" in window.features:
            self._check_spectrograms(window.features["spectra"], record, lead)
        if self._is_new("predictions", state.prediction.value):
            self._check_prediction(state, record, lead)

    def check_stored(self):
        for path, items in self._edits.items():
            stored = EditHistory(read_record(path)).edits
            assert (stored.items, stored.problems) == (items, ())

    def _is_new(self, kind, result, applies=True):
        new = result is not None and result is not self._last.get(kind) and bool(applies)
        self._last[kind] = result
        self.checked[kind] += new
        return new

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
