"""Draws the pictures of the README and the guide, from simulated examples only.

Run `python -m docs.images.make` in the repository's root. It needs no display.
"""

import os
import tempfile
from pathlib import Path

from PyQt6.QtWidgets import QWidget

from ecgviewer.gui.menus import plain_title
from ecgviewer.gui.snapshot import offscreen_window
from ecgviewer.gui.window import MainWindow
from ecgviewer.records.simulated.examples import simulated_record
from ecgviewer.storage import HOME_VARIABLE

FOLDER = Path(__file__).parent


def choose(window: MainWindow, *items: str) -> None:
    """Trigger these menu items, and wait for what follows from each."""
    actions = {plain_title(action.text()): action for _, action in window.shell.menus.actions()}
    for item in items:
        actions[item].trigger()
        window.shell.background.wait_until_idle()


def save(widget: QWidget, name: str) -> None:
    if not widget.grab().save(str(FOLDER / f"{name}.png"), "PNG", 0):
        raise OSError(f"Cannot write {name}.png in {FOLDER}.")


def main() -> None:
    with offscreen_window(simulated_record("af"), size=(1366, 800)) as window:
        save(window, "window")
        models = window.features["systems"].models
        window.shell.show_tab(models)
        models.table.setCurrentItem(models.table.rows["multiscale"])
        window.shell.background.wait_until_idle()
        save(window.shell.workspace.tabs, "models")

    twelve = simulated_record("12-lead")
    with offscreen_window(twelve, size=(1366, 768), workspace="read") as window:
        save(window, "read")

    with offscreen_window(
        simulated_record("holter"), size=(1366, 768), workspace="review"
    ) as window:
        choose(window, "Next event to check")
        save(window, "review")

    ectopy = simulated_record("ectopy")
    with offscreen_window(ectopy, size=(900, 360), features=["rhythm"]) as window:
        choose(window, "Trace only", "Notch at 50 Hz", "March the calipers")
        save(window.shell.workspace, "calipers")

    with offscreen_window(ectopy, size=(1100, 760), theme="dark", features=["spectra"]) as window:
        choose(window, "Lower tabs", "Stack")
        save(window.shell.workspace, "stack")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ[HOME_VARIABLE] = home  # so that nobody's edits or presets are in the pictures
        main()
