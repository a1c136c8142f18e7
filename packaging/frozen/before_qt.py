"""The frozen app's first lines. The spec runs them before PyInstaller's own hook loads Qt."""

import multiprocessing
import os
import sys

# A windowed build on Windows has no standard streams, and libraries write to them regardless.
for name in ("stdout", "stderr"):
    if getattr(sys, name) is None:
        setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: PTH123, SIM115

# The model's process is this same program, and goes no further than here.
multiprocessing.freeze_support()

# On Windows, torch may fail to load after Qt.
_RUN_A_MODEL = {"analyse", "classify", "evaluate", "export", "self-test", "train"}
if sys.platform == "win32" and _RUN_A_MODEL.intersection(sys.argv[1:2]):
    import torch  # noqa: F401
