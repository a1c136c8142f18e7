"""Replaces the stock hook, which also collects torch's compilers, tests and C++ test programs."""

import sys

from PyInstaller import isolated
from PyInstaller.utils.hooks import collect_data_files, collect_dynamic_libs


@isolated.decorate
def _loaded_by_torch():
    import sys

    import torch  # noqa: F401

    return [name for name, module in sys.modules.items() if name.startswith("torch") and
            getattr(module, "__dict__", {}).get("__file__")]  # fmt: skip


_FOR_TESTS = ("_test.", "aoti_custom_ops", "backend_with_compiler")

hiddenimports = _loaded_by_torch()
module_collection_mode = "pyz+py"  # torch reads its own source as it loads
datas = collect_data_files("torch", includes=["bin/torch_shm_manager"])
binaries = [
    (source, folder)
    for source, folder in collect_dynamic_libs(
        "torch", search_patterns=["*.dll", "*.dylib", "lib*.so", "lib*.so.*"]
    )
    if folder.replace("\\", "/") == "torch/lib" and not any(word in source for word in _FOR_TESTS)
]
if sys.platform == "linux":
    bindepend_symlink_suppression = ["**/torch/lib/*.so*"]
