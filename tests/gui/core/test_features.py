"""What must hold when all the features share one window."""

from collections import Counter

from PyQt6.QtGui import QAction

from ecgviewer.gui.background import Worker
from ecgviewer.gui.features import FEATURES
from ecgviewer.records.simulated.examples import simulated_record
from tests.gui.driving import press, show


def test_all_features_fit_a_laptop_with_keys_of_their_own_and_menu_items(make_window):
    window = make_window(*FEATURES)
    show(window, simulated_record("af"))
    assert set(window.features) == set(FEATURES)
    assert window.banner.messages == []

    smallest = window.minimumSizeHint()
    assert smallest.width() <= 1366
    assert smallest.height() <= 690  # what a title bar and a task bar leave of 768

    in_menus = {action for _, action in window.shell.menus.actions()}
    bound = [action for action in window.findChildren(QAction) if action.shortcuts()]
    keys = Counter(key.toString() for action in bound for key in action.shortcuts())
    assert [key for key, count in keys.items() if count > 1] == []
    buttons = [action for action in window.shell.menus.toolbar.actions() if action.text()]
    assert [action.text() for action in bound + buttons if action not in in_menus] == []


def test_hidden_workspaces_start_no_work(make_window, monkeypatch):
    window = make_window("rhythm", "editing", "events", "intervals", "spectra", "review")
    window.shell.settings.set("workspace.strip", "read")
    started, submit = set(), Worker.submit

    def noting(worker, *args, **options):
        started.add(worker.name)
        return submit(worker, *args, **options)

    monkeypatch.setattr(Worker, "submit", noting)
    show(window, simulated_record("ectopy", duration=120))
    press(window, "PgDown")
    assert "measure" in started
    assert not started & {"spectra", "next page", "families", "summary", "HRV"}
    started.clear()
    for key in ("Ctrl+3", "PgDown"):
        press(window, key)
    assert "families" in started
    assert not started & {"spectra", "next page", "measure", "interval trend"}


def test_a_feature_that_cannot_load_leaves_the_others_working(make_window, monkeypatch, qtbot):
    monkeypatch.setattr("ecgviewer.gui.features.FEATURES", ("absent", "about"))
    with qtbot.captureExceptions() as faults:
        window = make_window("absent", "about")
    assert [kind for kind, *_ in faults] == [ModuleNotFoundError]
    assert list(window.features) == ["about"]
