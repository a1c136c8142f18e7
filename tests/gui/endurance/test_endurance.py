from ecgviewer.gui.app import collecting_on_gui_thread
from tests.gui.driving import settle
from tests.gui.endurance.user import WEIGHTS, User


def test_random_use_shows_no_wrong_result_and_loses_no_edit(qtbot, data, tmp_path):
    with collecting_on_gui_thread():
        user = User(data, tmp_path, seed=0)
        try:
            settle(user.window)
            for kind in WEIGHTS:  # each kind once, however rare, among random others
                user.act(kind)
                for _ in range(12):
                    user.act()
        finally:
            user.finish()
    for kind in ("traces", "beats", "findings", "fourierks", "predictions", "edits"):
        assert user.auditor.checked[kind], kind
