import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest

from ecgviewer.gui.browser.table import PREDICTION
from ecgviewer.gui.prediction.model_menu import CardDialog
from ecgviewer.models.catalogue import own_models_folder
from tests.gui.browser.folders import classify_all, column
from tests.gui.driving import LEFT, action, press, settle, show
from tests.gui.inference import stand_in
from tests.training.folders import write_record

pytestmark = pytest.mark.features("browser", "prediction", "training")


@pytest.fixture(autouse=True)
def model(monkeypatch):
    return stand_in.install(monkeypatch)


def test_from_labels_to_a_model_in_use(window, tmp_path, model):
    folder = tmp_path / "study"
    folder.mkdir()
    for rhythm in ("af", "sinus"):
        for seed in range(10):
            write_record(folder, f"{rhythm}{seed}", rhythm, seed, duration=7)
    rows = (f"af{k},<i>wild\nsinus{k},calm\n" for k in range(10))
    write_record(folder, "tones", "tones", duration=7)
    (folder / "labels.csv").write_text("record,label\ntones,rare\n" + "".join(rows))
    show(window, folder)
    press(window, "Ctrl+Shift+M")
    dialog = window.features["training"].dialog
    assert "'rare' has 1" in dialog.choices.remark.text() and not dialog.button.isEnabled()
    dialog.choices.classes.item(2).setCheckState(Qt.CheckState.Unchecked)

    model.hold()
    QTest.mouseClick(dialog.button, LEFT)
    assert dialog.progress.isVisible() and dialog.button.text() == "Stop"
    QTest.mouseClick(dialog.button, LEFT)
    settle(window)
    assert not own_models_folder().exists()
    model.release()
    QTest.mouseClick(dialog.button, LEFT)
    settle(window)
    matrix = dialog.results.matrix
    assert [[matrix.item(r, c).text() for c in range(2)] for r in range(2)] == [
        ["2", "0"],
        ["0", "2"],
    ]
    assert dialog.results.headline.text().startswith("Mean F1: 100")

    QTest.mouseClick(dialog.button, LEFT)
    settle(window)
    panel = window.features["prediction"].panel
    assert (panel.headline.text(), panel.bars.labels) == ("<i>wild", ["<i>wild", "calm"])
    assert action(window, "study").isChecked() and not window.banner.messages
    classify_all(window)
    assert column(window, PREDICTION)[9:11] == ["<i>wild", "calm"]
    browser = window.features["browser"].panel
    assert browser.matrix.grid.columnCount() == 2 and "trained on 16" in browser.matrix.note.text()
    card = CardDialog(window, str(own_models_folder() / "study")).tabs.widget(0).toPlainText()
    assert "F1, <i>wild" in card and "calm 8" in card
