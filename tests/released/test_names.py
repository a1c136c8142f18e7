"""Every module, name and argument that a release had outside `gui` is still there.

Each `names-COMMIT.txt` lists a module, then its names, indented. In a signature, `=` marks an
argument with a default, and those after `*` are given by keyword.
"""

import inspect
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest

from ecgviewer.aliases import MOVED


def released_modules():
    modules, entries = {}, []
    for listing in sorted(Path(__file__).parent.glob("names-*.txt")):
        for line in listing.read_text().splitlines():
            if line.startswith(" "):
                entries.append(line.strip())
            else:
                entries = modules.setdefault(line, [])
    return modules


def check_calls(function, arguments):
    """The fullest call, by position and by keyword, and the shortest one must all bind."""
    signature = inspect.signature(function)
    positional = arguments[: arguments.index("*")] if "*" in arguments else arguments
    names = [argument.rstrip("=") for argument in arguments if argument != "*"]
    assert list(signature.parameters)[: len(positional)] == names[: len(positional)]
    signature.bind(*positional, **dict.fromkeys(names[len(positional) :]))
    signature.bind(**dict.fromkeys(name for name in names if name in arguments))


@pytest.mark.parametrize(("module", "entries"), released_modules().items(), ids=released_modules())
def test_released_names_and_arguments_remain(module, entries):
    loaded = import_module(module)
    for entry in entries:
        name, bracket, arguments = entry.removesuffix(")").partition("(")
        found = reduce(getattr, name.split("."), loaded)
        if bracket:
            try:
                check_calls(found, arguments.split(",") if arguments else [])
            except TypeError as error:
                pytest.fail(f"{module}.{entry}: {error}")


def test_an_old_path_gives_the_objects_of_the_new_one():
    for old, new in MOVED.items():
        before, now = import_module(f"ecgviewer.{old}"), import_module(f"ecgviewer.{new}")
        own = [name for name, value in vars(now).items() if inspect.getmodule(value) is now]
        assert all(getattr(before, name) is getattr(now, name) for name in own if name[0] != "_")
