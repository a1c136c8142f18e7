from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

from ecgviewer import EcgError, Prediction, __version__
from ecgviewer.errors import Cancelled
from ecgviewer.export.selection import Selection
from ecgviewer.gui.exporting.pdf import write_report
from ecgviewer.gui.exporting.report import Report
from ecgviewer.gui.state import Paper
from ecgviewer.gui.trace.filters import DisplayFilters
from ecgviewer.records import Lead
from ecgviewer.records.simulated.examples import simulated_record
from ecgviewer.review.edits import Note
from ecgviewer.spectra.tuning import Tuning
from tests.export.poppler import PIXELS_PER_MM, first_page, text_of
from tests.gui.synthetic import record_of, spikes

AF = Prediction(
    probabilities={"N": 0.04, "A": 0.83, "O": 0.11, "~": 0.02}, model="dense18plus", span=(0, 4)
)


@pytest.fixture
def export(qapp, tmp_path):
    def write(record, start=0, stop=4, methods=("stft",), progress=None, **options):
        settings = {m: Tuning({"lam": 17, "m": 20}).settings(m, record.fs) for m in methods}
        selection = Selection(
            record=record, lead=record.default_lead, start=start, stop=stop, settings=settings
        )
        results = {"beats": "No search.", "prediction": "No model."}
        report = Report(selection=selection, **results | options)
        write_report(tmp_path / "report.pdf", report, progress)
        return tmp_path / "report.pdf"

    return write


def black_shapes(page):
    """Return each connected stroke of pure black ink, from left to right, cut to its box."""
    labels, _ = ndimage.label(page.max(axis=2) < 25, np.ones((3, 3)))
    boxes = sorted(enumerate(ndimage.find_objects(labels), 1), key=lambda item: item[1][1].start)
    return [labels[box] == number for number, box in boxes]


def pulse_size(shape):
    """Return the mm between the middles of the two upright strokes, and of the two level ones."""
    uprights = np.flatnonzero(shape[len(shape) // 2])
    left, right = np.array_split(uprights, [np.argmax(np.diff(uprights)) + 1])
    top = np.flatnonzero(shape[:, round((left.mean() + right.mean()) / 2)]).mean()
    foot = np.flatnonzero(shape[:, 4]).mean()
    return (right.mean() - left.mean()) / PIXELS_PER_MM, (foot - top) / PIXELS_PER_MM


@pytest.mark.parametrize(
    ("speed", "gain", "page_size", "width"), [(25, 10, "a4", 297), (50, 20, "letter", 279.4)]
)
def test_one_millivolt_for_200_ms_is_at_true_scale(export, speed, gain, page_size, width):
    y = np.zeros(8000)
    y[2000:2400] = 1
    record = record_of({"II": y - 7}, fs=2000)
    page = first_page(export(record, paper=Paper(speed, gain), page_size=page_size))
    calibration, signal = black_shapes(page)
    assert page.shape[1] / PIXELS_PER_MM == pytest.approx(width, abs=0.2)
    assert pulse_size(signal) == pytest.approx((speed / 5, gain), abs=0.11)
    assert pulse_size(calibration) == pytest.approx((speed / 5, gain), abs=0.11)
    assert signal.shape[1] / PIXELS_PER_MM == pytest.approx(4 * speed, abs=0.35)

    red, green, _ = np.moveaxis(page.astype(int), 2, 0)
    bold = ((red - green > 50) & (red > 220)).sum(axis=0) > 6 * PIXELS_PER_MM
    lines = np.flatnonzero(np.diff(bold, prepend=False) & bold)
    assert len(lines) == 54
    assert np.diff(lines) / PIXELS_PER_MM == pytest.approx(5, abs=0.11)


def test_a_gap_is_not_bridged_and_an_uncalibrated_lead_has_no_pulse(export):
    y = spikes(4)[0] * 800
    y[500:1100] = np.nan
    path = export(record_of({Lead("raw", unit=""): y}), beats=np.array([400, 1200, 1600]))
    assert len(black_shapes(first_page(path))) == 2
    text = text_of(path)
    assert "Uncalibrated (raw)" in text and "no signal" in text and "mm/mV" not in text
    assert "75 bpm" in text and "1600" not in text


def test_the_report_gives_results_settings_and_version(export):
    y, tips = spikes(4)
    path = export(record_of({"II": y}), methods=("fourierks", "cwt"), beats=tips, prediction=AF)
    text = text_of(path)
    for words in ("Atrial fibrillation", "83%", "Dense18+", "75 bpm", "800", "25 mm/s · 10 mm/mV"):
        assert words in text
    for words in ("FourierKS", "λ = 17/s", "CWT", __version__, "not a medical device"):
        assert words in text
    for caution in ("Simulated", "Excerpt", "Edited", "Filtered", "Uncalibrated"):
        assert caution not in text


def test_all_that_sets_a_report_apart_is_said(export):
    record = replace(simulated_record("af", duration=200), warnings=("The checksum is wrong.",))
    text = text_of(
        export(
            record,
            start=60,
            stop=64,
            beats=record.annotations.beats,
            edited=True,
            filters=DisplayFilters(notch=50, invert=True),
            prediction=replace(AF, partial=True, uncertain=True),
            notes=(Note(61, 62, "<b>PVC</b>", "word " * 3000 + "x" * 400 + " last"),),
        )
    )
    for words in (
        "Simulated:",
        "Excerpt: 1:00 to 1:04 of a record that lasts 3 min 20 s",
        "Edited:",
    ):
        assert words in text
    for words in ("Inverted · Notch 50 Hz", "Uncertain", "part of a long record", "checksum"):
        assert words in text
    assert "<b>PVC</b>" in text and text.count("word") == 3000 and "x last" in text


def test_an_unreadable_strip_gets_no_rhythm(export):
    prediction = Prediction.unreadable("The signal is flat.", "ensemble", (0, 4))
    text = text_of(export(record_of({"II": np.zeros(2000)}), prediction=prediction))
    assert "No rhythm The signal is flat." in text and "Noisy" not in text
    assert "The signal is flat here." in text


def test_a_signal_too_tall_for_the_page_keeps_its_gain_and_says_so(export):
    text = text_of(export(record_of({"II": 40 * spikes(4)[0]})))
    assert "10 mm/mV" in text and "cut off at the edge of the paper" in text


@pytest.mark.parametrize("wanted", [False, True])
def test_patient_details_and_other_leads_only_on_request(export, wanted):
    y = spikes(4)[0]
    signals = {"II": y, "V5": y, Lead("Pleth", "", is_ecg=False): y}
    record = record_of(signals, identity=lambda: {"Name": "Testname"}, details={"Start": "1999"})
    text = text_of(export(record, patient_details=wanted, all_leads=wanted))
    assert ["Testname" in text, "Start: 1999" in text, "V5" in text] == [wanted] * 3
    assert "Pleth" not in text


def test_a_cancelled_report_leaves_no_file(export, tmp_path):
    def progress(done):
        if done > 0.8:
            raise Cancelled

    with pytest.raises(Cancelled):
        export(simulated_record("sinus"), progress=progress)
    assert not list(tmp_path.iterdir())


def test_hours_of_paper_are_refused(export):
    with pytest.raises(EcgError, match="600 s at most"):
        export(record_of({"II": np.zeros(70_000)}, fs=100), stop=700)
