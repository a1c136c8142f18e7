"""The frozen app's entry point."""

import os
import sys

from ecgviewer.cli import main

if sys.platform == "linux":
    # A file manager or an editor that the viewer starts must not load the bundled Qt.
    os.environ.pop("QT_PLUGIN_PATH", None)
    os.environ.pop("LD_LIBRARY_PATH", None)
    if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
        os.environ["LD_LIBRARY_PATH"] = original
    # So the model's process has to find the bundled libraries afresh.
    os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"

# Or the model's process would try to run this script again, from a file that does not exist.
sys.modules["__main__"].__file__ = None
sys.exit(main())
