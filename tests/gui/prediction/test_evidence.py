from dataclasses import replace

import numpy as np
import pytest

from ecgviewer.gui.topics.prediction import EXPLANATION
from ecgviewer.models import LABELS
from ecgviewer.models.process.requests import Explain
from ecgviewer.models.views import Evidence
from ecgviewer.records.simulated.examples import simulated_record
from tests.gui.driving import action, press, settle, show

pytestmark = pytest.mark.features("prediction")


def test_evidence_is_off_at_first_and_then_drawn_beneath_the_paper_at_its_time(window):
    show(window, simulated_record("af", duration=12))
    lane, trace = window.features["prediction"].evidence, window.shell.trace
    assert lane.rect.height() == 0
    explanation, times = window.state[EXPLANATION], np.arange(0, 12, 0.1)
    support = {label: 1.0 * (abs(times - k - 1) < 0.3) for k, label in enumerate(LABELS)}
    explanation.set(replace(explanation.value, evidence=Evidence(times, support)))
    action(window, "Evidence for AF").trigger()
    press(window, "W")
    image, frame, row = trace.grab().toImage(), trace.frame(), round(lane.rect.bottom() - 6)
    assert lane.rect.top() >= frame.rect.bottom()
    empty = image.pixel(round(frame.x(4)), row)
    drawn = [
        x for x in range(round(frame.x(0.9)), round(frame.x(4))) if image.pixel(x, row) != empty
    ]
    assert [frame.time(drawn[0]), frame.time(drawn[-1])] == pytest.approx([1.7, 2.3], abs=0.15)


def test_nothing_is_explained_outside_spectra(window, model):
    show(window, simulated_record("af", duration=8))
    window.state.workspace.set("read")
    model.asked.clear()
    action(window, "Features").trigger()
    settle(window)
    assert window.state.prediction.value and not model.of_kind(Explain)
    window.state.workspace.set("spectra")
    settle(window)
    assert window.state[EXPLANATION].value
