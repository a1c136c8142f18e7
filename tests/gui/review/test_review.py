from dataclasses import replace

import numpy as np
import pytest
from PyQt6.QtCore import QEvent, QObject, QPoint, QPointF, Qt
from PyQt6.QtGui import QColor
from PyQt6.QtTest import QTest

from ecgviewer.gui.lasso import Lasso
from ecgviewer.gui.review import density
from ecgviewer.gui.review.figures import FIGURES
from ecgviewer.gui.topics.beats import SELECTED_BEAT
from ecgviewer.gui.topics.events import CHOSEN_BEATS, SELECTED_EVENT
from ecgviewer.gui.topics.findings import EDITS, FINDINGS
from ecgviewer.review import ReportStrip, load_edits
from tests.gui import holter
from tests.gui.driving import LEFT, action, drag, hover, press, settle, show
from tests.gui.holter import time_of

pytestmark = pytest.mark.features("rhythm", "editing", "events", "review")


@pytest.fixture
def review(window, record):
    return window.features["review"]


def loop_around(window, widget, centre, radius=6):
    corners = [
        centre.toPoint() + radius * QPoint(*at) for at in ((-1, -1), (1, -1), (1, 1), (-1, 1))
    ]
    QTest.mousePress(widget, LEFT, pos=corners[0])
    for corner in corners[1:]:
        hover(widget, corner, LEFT)
    QTest.mouseRelease(widget, LEFT, pos=corners[-1])
    settle(window)


def tiles(review):
    return [review.families.tiles.item(row).text() for row in range(review.families.tiles.count())]


def click_tile(window, review, row):
    view = review.families.tiles
    QTest.mouseClick(view.viewport(), LEFT, pos=view.visualItemRect(view.item(row)).center())
    settle(window)


def types(window):
    return window.state[FINDINGS].value.beats.types


def test_the_summary_and_the_hours_follow_the_clock_and_every_correction(window, record, review):
    grid, beats = review.summary.grid, record.annotations.beats
    mean = 60 * (len(beats) - 1) / (np.ptp(beats) / record.fs)
    af = (time_of(record, holter.AF[-1]) - time_of(record, holter.AF[0])) / record.duration
    expected = {
        "Mean rate": f"{mean:.0f} bpm",
        "V beats": "12 (8%)",
        "V couplets, runs": "0, 2",
        "AF burden": f"{af:.1%}",
        "Pauses ≥2 s": "2 (up to 3.6 s)",
        "Episodes checked": "0 of 5",
    }
    assert grid.values.items() >= expected.items()
    assert "bpm at 14:00:" in grid.values["Lowest"]
    pauses = grid.row_rect(list(grid.values).index("Pauses ≥2 s"))
    QTest.mouseClick(grid, LEFT, pos=pauses.center().toPoint())
    press(window, "X")
    assert grid.values["Pauses ≥2 s"] == "1 (2.4 s)" and "edited" in review.summary.scope.text()

    press(window, "Shift+D")
    model = review.hours.hours
    columns = {
        model.headerData(c, Qt.Orientation.Horizontal): c for c in range(model.columnCount())
    }
    read = {name: [model.index(row, c).data() for row in range(3)] for name, c in columns.items()}
    assert read["From"] == ["13:59:00", "14:00:00", "All"]
    assert (read["V"], read["Pauses"]) == (["12", "–", "12"], ["–", "1", "1"])
    action(window, "Show the time of day").trigger()
    assert model.index(1, 0).data() == "1:00" and "bpm at 1:" in grid.values["Lowest"]


def test_the_trend_goes_to_an_episode_and_chooses_a_stretch_for_hrv(window, record, review):
    trend, frame = review.trend, review.trend.frame()
    whole = review.hrv.grid.values["SDNN"]
    assert float(whole.removesuffix(" ms")) < 50, "neither pauses, ectopics nor AF count"
    at = QPointF(frame.x(time_of(record, 73)), trend.row_rect("VT").center().y())
    QTest.mouseClick(trend, LEFT, pos=at.toPoint())
    assert window.state[SELECTED_EVENT].value.start == time_of(record, holter.SHORT_VT[0])

    start, stop = (QPoint(round(frame.x(t)), 20) for t in (0.3, time_of(record, 9) + 0.25))
    drag(trend, start, stop, Qt.KeyboardModifier.ShiftModifier)
    settle(window)
    intervals = np.diff(record.annotations.beats[:10]) * 1000 / record.fs
    assert review.hrv.grid.values["SDNN"] == f"{intervals.std(ddof=1):.1f} ms"
    assert review.hrv.about.text().startswith("9 normal-to-normal intervals in 13:59:00–13:59:08")
    QTest.keyClick(review.hrv.scope, Qt.Key.Key_Home)
    settle(window)
    assert review.hrv.grid.values["SDNN"] == whole


def test_a_family_is_accepted_or_retyped_in_one_step(window, review):
    assert tiles(review) == ["137 N, to check", "12 V, to check", "1 S, to check"]
    press(window, "Shift+B")
    press(window, "Y")
    assert review.families.bar.text.text() == "12 beats chosen", "on to the next family"
    QTest.mouseClick(review.families.bar.buttons["Q"], LEFT)
    settle(window)
    assert tiles(review) == ["137 N, checked", "12 Q, checked", "1 S, to check"]
    assert (
        review.summary.grid.values["V beats"] == "none" and "VT" not in review.summary.grid.values
    )
    press(window, "Ctrl+Z")
    assert tiles(review)[1] == "12 V, to check" and review.summary.grid.values["VT"].startswith("2")


def test_a_loop_catches_part_of_a_family(window, record, review):
    click_tile(window, review, 1)
    view = review.families.view
    loop_around(window, view, view.pixel_of(0, -1.6), 5)
    assert window.state[CHOSEN_BEATS].value.samples.tolist() == [record.annotations.beats[40]]
    press(window, "Shift+O")
    assert window.state.view.value.centre == pytest.approx(time_of(record, holter.TALL_V))
    press(window, "Shift+N")
    assert types(window)[holter.TALL_V] == "N" and tiles(review)[1] == "11 V · 1 N, to check"
    assert list(review.families.family.layers) == ["V", "N"]
    loop_around(window, view, view.pixel_of(-0.2, -1.6))
    assert window.state[CHOSEN_BEATS].value is None

    click_tile(window, review, 2)
    press(window, "Shift+Del")
    assert len(tiles(review)) == 2 and len(types(window)) == 149
    action(window, "Group the beats again").trigger()
    settle(window)
    assert [text.split(",")[0] for text in tiles(review)] == ["137 N", "11 V", "1 N"]


def test_a_loop_in_the_poincare_plot_retypes_its_beats(window, record, review):
    press(window, "Shift+P")
    plot, beats = review.plots.poincare, record.annotations.beats
    loop_around(window, plot.viewport(), plot.pixel_of(beats[holter.SHORT_VT[0]]), 4)
    press(window, "Shift+S")
    assert "".join(types(window)[holter.SHORT_VT]) == "SSV"
    assert window.state[CHOSEN_BEATS].value is None
    heights = [review.plots.tachogram.pixel_of(beats[beat]).y() for beat in holter.PAUSES]
    assert plot.data_area().top() + 2 < heights[1] < heights[0] - 5, "no pause sticks to the edge"


def test_the_hour_page_marks_types_follows_edits_and_goes_where_it_is_clicked(
    window, record, review
):
    press(window, "Shift+H")
    sheet, theme = review.hour.sheet, window.state.theme.value

    def underline(beat):
        at = sheet.pixel_of(time_of(record, beat) + 0.1).toPoint()
        return sheet.grab().toImage().pixelColor(at + QPoint(0, sheet.page.value.line_height - 1))

    assert underline(20) == QColor(theme.label_colour("V")) != underline(21)
    QTest.mouseClick(sheet, LEFT, pos=sheet.pixel_of(time_of(record, 20)).toPoint() + QPoint(0, 4))
    assert window.state.view.value.centre == pytest.approx(time_of(record, 20), abs=0.05)
    window.state[SELECTED_BEAT].set(int(record.annotations.beats[20]))
    for key in ("X", "Ctrl+Home"):
        press(window, key)
    assert underline(20) != QColor(theme.label_colour("V"))

    show(window, holter.holter(3))
    press(window, "Shift+H")
    QTest.keyClick(review.hour.length, Qt.Key.Key_End)
    settle(window)
    QTest.mouseClick(review.hour.buttons[1], LEFT)
    settle(window)
    assert sheet.page.value.start == 300 and not review.hour.buttons[1].isEnabled()


def test_strips_are_chosen_captioned_and_taken_out(window, record, review):
    press(window, "F")
    press(window, "H")
    view = window.state.view.value
    assert load_edits(record).strips == (ReportStrip(*view, "Ventricular tachycardia"),)
    action(window, "Report strips").trigger()
    review.strips.list.topLevelItem(0).setText(2, "Felt a thump")
    assert window.state[EDITS].value.strips == (ReportStrip(*view, "Felt a thump"),)
    press(window, "H")
    assert review.strips.list.topLevelItemCount() == 0


def test_no_panel_flashes_up_as_a_window_of_its_own(make_window, qapp):
    class Spy(QObject):
        def eventFilter(self, watched, event):
            if event.type() == QEvent.Type.Show and watched.isWidgetType() and watched.isWindow():
                shown.append(watched)
            return False

    shown, spy = [], Spy()
    qapp.installEventFilter(spy)
    other = make_window("rhythm", "editing", "events", "review")
    qapp.removeEventFilter(spy)
    assert shown == [other]


def test_nothing_is_counted_while_hidden_or_claimed_of_a_small_animal(
    window, record, review, monkeypatch
):
    press(window, "Ctrl+1")
    press(window, "Shift+X")
    assert window.state[FIGURES].value is None

    def rat(*arguments, **options):
        return replace(holter.perfect_analysis(*arguments, **options), episodes=(), caveat="A rat.")

    monkeypatch.setattr("ecgviewer.gui.rhythm.analyst.analyse", rat)
    show(window, holter.holter(2))
    press(window, "Ctrl+3")
    assert (
        review.summary.caveat.text() == window.features["events"].column.caveat.text() == "A rat."
    )
    assert "Mean rate" in review.summary.grid.values
    assert not {"AF burden", "V beats"} & set(review.summary.grid.values)


def test_a_lasso_catches_the_curves_that_a_fine_resampling_finds_in_it(qapp):
    x, curves = np.linspace(0, 400, 41), np.random.default_rng(1).normal(0, 1, (500, 41))
    lasso = Lasso(QPointF(103, 60))
    for corner in ((128, 60), (128, 75), (103, 75)):
        lasso.extend(QPointF(*corner))
    caught = lasso.catches_curves(x, curves, 100, -20)

    def passes(slack):
        fine = np.linspace(103 - slack, 128 + slack, 600)
        y = 100 - 20 * np.array([np.interp(fine, x, curve) for curve in curves])
        return ((y >= 60 - slack) & (y <= 75 + slack)).any(axis=1)

    assert passes(0).sum() > 50
    assert np.all(caught >= passes(-1)) and np.all(caught <= passes(2))


def test_one_odd_beat_shows_among_thousands(monkeypatch):
    shapes = np.random.default_rng(0).normal(0, 0.02, (5000, 20))
    shapes[1234, 10] = 0.9
    picture = density.superimpose(shapes, -1, 1)
    assert picture[: density.ROWS // 10].max() > 50
    monkeypatch.setattr(density, "_COUNTED_FROM", 10**6)
    assert np.array_equal(picture, density.superimpose(shapes, -1, 1))
