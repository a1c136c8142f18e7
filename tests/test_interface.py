"""Every public name explains itself, and its example runs."""

import doctest
import inspect
import pkgutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import ecgviewer

INTERNAL = ("ecgviewer.gui", "ecgviewer.cli", "ecgviewer.__main__")
PACKAGES = [
    "ecgviewer",
    *(
        found.name
        for found in pkgutil.iter_modules(ecgviewer.__path__, "ecgviewer.")
        if found.ispkg and not found.name.startswith(INTERNAL)
    ),
]
WITH_EXAMPLES = [
    ".".join(path.relative_to(ecgviewer.__path__[0]).with_suffix("").parts)
    for path in sorted(Path(ecgviewer.__path__[0]).rglob("*.py"))
    if ">>> " in path.read_text("utf-8")
]


@pytest.mark.parametrize("package", PACKAGES)
def test_each_public_function_and_class_says_what_it_and_its_arguments_are(package):
    module, faults = import_module(package), []
    for name in getattr(module, "__all__", ()):
        value = getattr(module, name)
        if inspect.isfunction(value) or (
            inspect.isclass(value) and "ecgviewer" in value.__module__
        ):
            text = value.__doc__ or ""
            arguments = inspect.signature(value).parameters if inspect.isfunction(value) else ()
            if not text or text.startswith(f"{name}("):  # a dataclass makes up its own
                faults.append(name)
            faults += [f"{name}({argument})" for argument in arguments if argument not in text]
    assert not faults


def test_the_main_functions_have_an_example():
    functions = filter(inspect.isfunction, (getattr(ecgviewer, name) for name in ecgviewer.__all__))
    assert not [function.__name__ for function in functions if ">>> " not in function.__doc__]


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_run(module):
    result = doctest.testmod(import_module(f"ecgviewer.{module.removesuffix('.__init__')}"))
    assert result.attempted and not result.failed


def test_the_analysis_loads_neither_qt_nor_torch():
    program = """
import sys, ecgviewer
from ecgviewer.records.simulated import simulated_record
ecgviewer.measure(simulated_record("sinus", duration=10))
sys.exit(bool({"torch", "PyQt6", "sklearn"} & sys.modules.keys()))
"""
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
