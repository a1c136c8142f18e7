import pytest
from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtTest import QTest

from ecgviewer.gui.plots import TimePlot
from tests.gui.driving import LEFT, drag, hover, settle, show, trace_point, wheel
from tests.gui.synthetic import record_of, spikes


@pytest.fixture
def plot(window):
    plot = TimePlot(window.state, "Title", "Hz")
    window.shell.place("spectra", plot)
    show(window, record_of({"II": spikes(120)[0]}))
    return plot


def test_a_plot_under_the_trace_shares_its_axis_and_crosshair(window, plot):
    trace = window.shell.trace
    window.state.pan(30)
    settle(window)
    assert plot.view_box.viewRange()[0] == pytest.approx(window.state.view.value)
    for time in (30.4, 42.4):
        hover(trace, trace_point(window, time))
        assert plot.crosshair.isVisible()
        assert plot.crosshair.x() == pytest.approx(trace.crosshair.x(), abs=1)
        assert plot.data_point(plot.crosshair.pos().toPointF()).x() == pytest.approx(time, abs=0.02)
    hover(plot.viewport(), QPoint(500, 100))
    assert trace.crosshair.x() == pytest.approx(500, abs=1)


def test_dragging_and_the_wheel_move_the_shared_view(window, plot):
    clicks, span = [], window.state.view.value.span
    plot.clicked.connect(lambda x, y: clicks.append(x))
    drag(plot.viewport(), QPoint(600, 100), QPoint(400, 100))
    start = window.state.view.value.start
    assert start == pytest.approx(200 / plot.data_area().width() * span)
    wheel(plot.viewport(), QPoint(400, 100), -2)
    assert window.state.view.value.start == pytest.approx(start + span / 5)
    wheel(plot.viewport(), QPoint(400, 100), 3, Qt.KeyboardModifier.ControlModifier)
    assert window.state.view.value.span == pytest.approx(span / 2)
    settle(window)
    QTest.mouseClick(plot.viewport(), LEFT, pos=QPoint(700, 100))
    assert clicks == [pytest.approx(window.shell.trace.frame().time(700), abs=0.01)]
