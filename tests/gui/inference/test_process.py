"""The real process. Each start costs seconds, so each test follows one through much of its life."""

import os
import select
import signal
import subprocess
import sys
import threading

import pytest
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QPushButton

from ecgviewer.errors import Cancelled, EcgError
from ecgviewer.models import classify_record
from ecgviewer.models.process import link as process_module
from ecgviewer.models.process import server
from ecgviewer.models.process.link import MOST_RESTARTS, ModelProcess, Priority, Turns
from ecgviewer.records.simulated.examples import simulated_record
from tests.gui.driving import LEFT, press, settle, show
from tests.gui.inference.light_child import Evaluate, serve_without_torch

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")
PATIENCE_MS = 180_000


def never():
    pass


def alive(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    return True


def test_the_window_survives_the_death_of_the_process_and_ends_it(make_window, qtbot):
    window = make_window("prediction")
    process, record = window.features["prediction"].service.process, simulated_record("af")
    first = process.pid
    window.shell.open_record(record)
    os.kill(first, signal.SIGKILL)
    qtbot.waitUntil(lambda: bool(window.banner.messages), timeout=PATIENCE_MS)
    assert "started again" in window.banner.messages[0]
    QTest.keyClick(window.shell.trace, "+")
    assert not window.state.at_paper_speed

    settle(window)
    expected = classify_record(record).probabilities
    assert window.state.prediction.value.probabilities == pytest.approx(expected, abs=1e-5)
    second = process.pid
    assert second != first
    window.close()
    qtbot.waitUntil(lambda: not alive(second), timeout=PATIENCE_MS)


def test_restarts_have_a_limit_and_the_user_can_try_again(make_window, qtbot):
    window = make_window("prediction")
    feature = window.features["prediction"]
    process, killed = feature.service.process, [None]
    window.shell.open_record(simulated_record("sinus"))
    for _ in range(MOST_RESTARTS + 1):
        qtbot.waitUntil(lambda: process.pid not in killed, timeout=PATIENCE_MS)
        killed.append(process.pid)
        os.kill(killed[-1], signal.SIGKILL)
    qtbot.waitUntil(lambda: "keeps" in "".join(window.banner.messages), timeout=PATIENCE_MS)
    show(window, simulated_record("af"))
    assert process.pid is None
    assert window.state.prediction.value is None
    assert "keeps stopping" in feature.panel.note.text()
    press(window, "PgDown")
    assert window.state.view.value.start > 0

    (button,) = (b for b in window.banner.findChildren(QPushButton) if b.text() == "Restart")
    QTest.mouseClick(button, LEFT)
    qtbot.waitUntil(lambda: process.pid is not None, timeout=PATIENCE_MS)
    assert feature.panel.headline.text() == "Classifying…"
    assert not window.banner.messages


def test_errors_abandoned_requests_and_a_request_that_kills(monkeypatch):
    monkeypatch.setattr(process_module, "serve", serve_without_torch)
    deaths = []
    process = ModelProcess(deaths.append)

    def ask(code, check=never):
        return process.ask(Evaluate(code), Priority.CLASS, check)

    def give_up_once_sent():
        if next(checks):
            raise Cancelled

    try:
        assert ask("1 + 1") == 2
        with pytest.raises(RuntimeError, match="ZeroDivisionError in the model's process"):
            ask("1 / 0")
        checks = iter([False, True])
        with pytest.raises(Cancelled):
            ask("__import__('time').sleep(1) or 'stale'", give_up_once_sent)
        assert ask("'fresh'") == "fresh"
        with pytest.raises(EcgError, match="stopped twice"):
            ask("os._exit(1)")
        assert deaths == [True, True]
        assert ask("3") == 3
    finally:
        process.close()


def test_the_process_ends_when_the_window_is_killed_in_the_middle_of_a_request(tmp_path):
    script = tmp_path / "window.py"
    script.write_text(
        "import time\n"
        "from ecgviewer.models.process import link as process, server\n"
        "server._load_libraries = lambda: None\n"
        "class Endless:\n"
        "    def answer(self):\n"
        "        print('working', flush=True)\n"
        "        time.sleep(600)\n"
        "if __name__ == '__main__':\n"
        "    process.ModelProcess(print).ask(Endless(), 0, lambda: None)\n"
    )
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE) as window:
        assert window.stdout.readline() == b"working\n"
        window.kill()
        # The pipe reaches its end only when the child, which shares it, is gone too.
        assert select.select([window.stdout], [], [], 120)[0]
        assert window.stdout.read() == b""


def test_what_the_process_imports_holds_no_qt_and_the_windows_end_no_torch():
    code = (
        "import sys, ecgviewer.cli, ecgviewer.models.process.link;"
        "print([name for name in ('PyQt6', 'torch') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_a_library_that_does_not_load_is_named(monkeypatch):
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setitem(sys.modules, "torch", None)
    problem = server._load_libraries()
    assert isinstance(problem, server.ModelUnavailable)
    assert "torch" in str(problem)


def test_interactive_requests_overtake_bulk_ones(qtbot):
    turns, served, threads = Turns(), [], []

    def queue(name, priority):
        with turns.take(priority, never):
            served.append(name)

    arrivals = {"a": Priority.BULK, "b": Priority.BULK, "why": Priority.EXPLANATION}
    with turns.take(Priority.BULK, never):
        for arrival in (*arrivals.items(), ("class", Priority.CLASS)):
            threads.append(threading.Thread(target=queue, args=arrival))
            threads[-1].start()
            qtbot.waitUntil(lambda: len(turns.waiting) == len(threads), timeout=PATIENCE_MS)
    for thread in threads:
        thread.join()
    assert served == ["class", "why", "a", "b"]
