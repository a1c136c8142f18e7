"""Gathers the licence of everything that went into a frozen build."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from importlib.metadata import Distribution, distribution, distributions
from pathlib import Path

from environment import ROOT

_LICENCE_FILE = re.compile(r"(?i)(licen[cs]e|copying|notice)(?!.*\.pyc?$)")


def gather_licences(sources: Iterable[str], folder: Path) -> None:
    """Fill `folder` with the licences of the packages that the files `sources` come from."""
    shutil.rmtree(folder, ignore_errors=True)
    bundled = {Path(source) for source in sources if source}
    packages = {
        package.name: package
        for package in [*distributions(), distribution("pyinstaller")]
        if package.name != "ecgviewer"
        and (package.name.lower() == "pyinstaller" or not bundled.isdisjoint(_files(package)))
    }
    _copy(ROOT / "LICENSE", folder / "ecgviewer" / "LICENSE")
    _copy(_python_licence(), folder / "Python" / "LICENSE.txt")
    rows = [f"Python {sys.version.split()[0]}: PSF-2.0"]
    for name, package in sorted(packages.items(), key=lambda item: item[0].lower()):
        _copy_licences(package, folder / name)
        rows.append(f"{name} {package.version}: {_licence_name(package)}")
    for name in _debian_packages(bundled):
        _copy(Path("/usr/share/doc", name, "copyright"), folder / name / "copyright")
        rows.append(f"{name}: see its folder")
    heading = "ECG Viewer is under GPL-3.0-only. It comes with the following, each under its own:"
    (folder / "INDEX.txt").write_text("\n".join([heading, "", *rows, ""]), encoding="utf-8")


def _files(package: Distribution) -> list[Path]:
    return [Path(file.locate()) for file in package.files or []]


def _copy_licences(package: Distribution, folder: Path) -> None:
    texts = [file for file in package.files or [] if _LICENCE_FILE.match(file.name)]
    for file in texts:
        # One flat name: torch's nested ones would pass Windows' limit on paths.
        parts = [part for part in file.parts[1:] if part not in ("licenses", "third_party")]
        _copy(Path(file.locate()), folder / "-".join(parts or file.parts))
    if not texts:
        folder.mkdir(parents=True)
        fields = ("Name", "Version", "Author", "Author-email", "License-Expression", "License")
        lines = [f"{key}: {package.metadata[key]}\n" for key in fields if key in package.metadata]
        (folder / "METADATA.txt").write_text("".join(lines), encoding="utf-8")


def _licence_name(package: Distribution) -> str:
    facts = package.metadata
    classifiers = [c for c in facts.get_all("Classifier", []) if c.startswith("License ::")]
    stated = facts.get("License", "").strip()
    return (
        facts.get("License-Expression")
        or " or ".join(classifier.rpartition(":: ")[2] for classifier in classifiers)
        or (stated if 0 < len(stated) < 60 else "see its folder")
    )


def _python_licence() -> Path:
    folders = (sysconfig.get_path("stdlib"), sys.base_prefix)
    return next(path for folder in folders if (path := Path(folder, "LICENSE.txt")).is_file())


def _debian_packages(bundled: set[Path]) -> list[str]:
    names = [f"*/{path.name}" for path in bundled if is_system_library(path)]
    if not names or not shutil.which("dpkg-query"):
        return []
    owners = subprocess.run(["dpkg-query", "--search", *names], capture_output=True, text=True)
    return sorted({line.partition(":")[0] for line in owners.stdout.splitlines()})


def is_system_library(path: Path) -> bool:
    """Whether this is one of Linux's own shared libraries, and not Python or a part of a wheel."""
    in_system = re.fullmatch(r"(/usr)?/lib(64)?(/[^/]+-linux-[^/]+)?", path.parent.as_posix())
    return bool(in_system) and not path.name.startswith("libpython")


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)
