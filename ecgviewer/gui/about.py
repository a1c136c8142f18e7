"""Help > About: the version, the licence, credits, and the way to the log file."""

import platform
import sys
from pathlib import Path

from PyQt6.QtCore import PYQT_VERSION_STR, Qt, QUrl, qVersion
from PyQt6.QtGui import QAction, QDesktopServices, QIcon
from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QLabel, QLineEdit, QWidget

from ecgviewer import __version__
from ecgviewer.gui.faults import log_path
from ecgviewer.gui.manual import open_manual
from ecgviewer.gui.shell import Shell
from ecgviewer.gui.widgets import label, present
from ecgviewer.storage import resource_dir

_SECTIONS = {
    "Licence": "Free software under the GNU General Public License, version 3, with no warranty.",
    "Methods": (
        "The Kalman spectrograms and Dense18+ follow Zhao, Särkkä and Rad, “Kalman-based "
        "spectro-temporal ECG analysis using deep convolutional networks for atrial fibrillation "
        "detection” (2020). The Rubin model follows Rubin et al. (2017)."
    ),
    "Data": (
        "The rhythm classes were learned from the PhysioNet/CinC Challenge 2017 (Clifford et al.; "
        "recordings donated by AliveCor). Beats, episodes and waves were learned from other "
        "databases on PhysioNet: the MIT-BIH Arrhythmia, Supraventricular Arrhythmia, Malignant "
        "Ventricular Ectopy and Noise Stress Test Databases, CUDB, LTAFDB, LUDB and QTDB. The "
        "manual cites each."
    ),
    "Libraries": (
        "Qt, PyQt, pyqtgraph, NumPy, SciPy, PyTorch, PyWavelets, wfdb, edfio, ecgdatakit, pydicom "
        "and others, each under its own licence."
    ),
}


class AboutDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("About ECG Viewer")
        icon = QLabel()
        icon.setPixmap(QIcon(str(resource_dir() / "icons" / "ecgviewer.svg")).pixmap(72))
        built = f"Python {platform.python_version()}, Qt {qVersion()}, PyQt {PYQT_VERSION_STR}"
        versions = label(f"{built}, {sys.platform} {platform.machine()}", "muted")
        versions.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        grid = QGridLayout(self)
        grid.setContentsMargins(20, 18, 20, 16)
        grid.setHorizontalSpacing(16)
        grid.setVerticalSpacing(8)
        grid.setColumnMinimumWidth(1, 470)
        grid.addWidget(icon, 0, 0, 3, 1)
        grid.addWidget(label(f"ECG Viewer {__version__}", "headline"), 0, 1)
        grid.addWidget(label("For research; not a medical device."), 1, 1)
        grid.addWidget(versions, 2, 1)
        for title, text in _SECTIONS.items():
            row = grid.rowCount()
            grid.addWidget(label(title, "muted"), row, 0, Qt.AlignmentFlag.AlignTop)
            grid.addWidget(label(text, wrap=True), row, 1, Qt.AlignmentFlag.AlignTop)
        log = QLineEdit(str(log_path()))
        log.setReadOnly(True)
        log.setAccessibleName("Log file")
        row = grid.rowCount()
        grid.addWidget(label("Log file", "muted"), row, 0)
        grid.addWidget(log, row, 1)

        buttons = self.buttons = QDialogButtonBox()
        self._offer("Open the &log folder", log_path().parent)
        self._offer("Open the l&icences", resource_dir() / "licences")  # a frozen build has them
        close = present(buttons.addButton("Close", QDialogButtonBox.ButtonRole.RejectRole))
        buttons.rejected.connect(self.reject)
        grid.addWidget(buttons, row + 1, 0, 1, 2)
        close.setFocus()

    def _offer(self, text: str, folder: Path) -> None:
        if folder.is_dir():
            button = present(self.buttons.addButton(text, QDialogButtonBox.ButtonRole.ActionRole))
            url = QUrl.fromLocalFile(str(folder))
            button.clicked.connect(lambda: QDesktopServices.openUrl(url))


def install(shell: Shell) -> QAction:
    shell.add_action(
        "Help", "&Manual", lambda: open_manual(shell), shortcut="Shift+F1", needs_record=False
    )
    action = shell.add_action(
        "Help",
        "&About ECG Viewer",
        lambda: AboutDialog(shell.window).open(),
        section="about",
        needs_record=False,
    )
    action.setMenuRole(QAction.MenuRole.AboutRole)
    return action
