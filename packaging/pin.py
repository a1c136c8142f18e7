"""Rewrites the two files of pinned versions from what is installed in the running environment."""

import tomllib
from collections.abc import Iterable
from importlib.metadata import distribution
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from environment import DEVELOPMENT_PINS, PINS, ROOT

_EDITABLE_INSTALL = ["hatchling", "editables"]


def installed_versions(requirements: Iterable[str]) -> dict[str, str]:
    """Return name → version for these packages and all that they need on this system."""
    found: dict[str, str] = {}
    waiting = list(requirements)
    while waiting:
        wanted = Requirement(waiting.pop())
        name = canonicalize_name(wanted.name)
        if name not in found and (not wanted.marker or wanted.marker.evaluate({"extra": ""})):
            package = distribution(name)
            found[name] = package.version.partition("+")[0]  # torch's "+cpu" is Linux's alone
            waiting += package.requires or []
    return found


def _write(path: Path, versions: dict[str, str]) -> None:
    lines = [f"{name}=={version}\n" for name, version in sorted(versions.items())]
    path.write_text("".join(["# Written by packaging/pin.py.\n", *lines]))


def main() -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    app = installed_versions([*project["dependencies"], *_EDITABLE_INSTALL])
    tools = installed_versions(project["optional-dependencies"]["dev"])
    _write(PINS, app)
    _write(DEVELOPMENT_PINS, {name: tools[name] for name in tools.keys() - app.keys()})


if __name__ == "__main__":
    main()
