"""The project's virtual environment, made from pinned versions. Needs only the standard library."""

import hashlib
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

from systems import System

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
PINS = ROOT / "packaging" / "requirements.txt"
DEVELOPMENT_PINS = ROOT / "packaging" / "requirements-dev.txt"
TORCH_INDEX = "ECGVIEWER_TORCH_INDEX"


def say(message: str) -> None:
    """Standard output is left to the command that follows the set-up."""
    print(message, file=sys.stderr, flush=True)


def check_system() -> None:
    """End the program with the reason if the pinned packages do not exist for this system."""
    if reason := System.here().why_unsupported():
        sys.exit(f"ECG Viewer cannot be set up here, so nothing was downloaded. {reason}")


def set_up(*, development: bool) -> None:
    """Bring the environment up to date. That costs nothing unless one of its inputs changed."""
    if not PYTHON.exists() or not (VENV / "pyvenv.cfg").exists():
        _create()
    if not _is_done("app", wanted := _digest(PINS, ROOT / "pyproject.toml")):
        say(f"Installing the pinned packages in {VENV}. The first time takes a few minutes.")
        if sys.platform == "linux":
            install_cpu_torch()
        _require(_pip_install("-r", _pins_for_here()))
        _require(_pip_install("--no-deps", "--no-build-isolation", "-e", str(ROOT)))
        _stamp("app").write_text(wanted)
    if development and not _is_done("development", wanted := _digest(PINS, DEVELOPMENT_PINS)):
        say("Installing the pinned tools for tests and builds.")
        _require(_pip_install("-r", _pins_for_here(), "-r", str(DEVELOPMENT_PINS)))
        _stamp("development").write_text(wanted)


def install_peers() -> None:
    """Add the libraries that the benchmarks compare with. Any that is missing is left out there."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    if not _is_done("peers", wanted := _digest(PINS, ROOT / "pyproject.toml")):
        peers = project["optional-dependencies"]["peers"]
        # A list, so that one failure does not stop the others.
        if all([_pip_install("-c", _pins_for_here(), peer) for peer in peers]):  # noqa: C419
            _stamp("peers").write_text(wanted)


def install_cpu_torch() -> None:
    """On Linux, a plain `torch` brings several GB of CUDA libraries that the viewer never uses."""
    version = re.findall(r"^torch==(\S+)", PINS.read_text(), re.MULTILINE)[0]
    wanted = ["--no-deps", f"torch=={version}+cpu"]
    if index := os.environ.get(TORCH_INDEX):
        if not _pip_install("--index-url", index, *wanted):
            sys.exit(f"The index in {TORCH_INDEX} did not give the CPU build of torch {version}.")
    elif not _pip_install(*wanted, silent=True):
        say(
            f"pip's index did not give the CPU build of torch {version}, so the default build "
            "is used: it works, but is a download of several GB. For the small one, press Ctrl+C, "
            f'set {TORCH_INDEX} to the address that PyTorch\'s "Get started" page gives for '
            "Linux, pip and CPU, and run this command again."
        )


def _pins_for_here() -> str:
    """Return the file of pins, or on an older system a copy with the versions that run there."""
    pinned = PINS.read_text()
    if (fitting := System.here().fit(pinned)) == pinned:
        return str(PINS)
    (copy := VENV / PINS.name).write_text(fitting)
    return str(copy)


def _create() -> None:
    if VENV.exists() and any(VENV.iterdir()) and not (VENV / "pyvenv.cfg").exists():
        sys.exit(f"{VENV} is not a virtual environment; move it away.")
    if subprocess.call([sys.executable, "-m", "venv", "--clear", VENV], stdout=sys.stderr):
        PYTHON.unlink(missing_ok=True)  # half an environment must not pass for one next time
        sys.exit(f"Cannot make {VENV}. On Debian or Ubuntu: sudo apt-get install python3-venv")


def _pip_install(*arguments: str, silent: bool = False) -> bool:
    command = [str(PYTHON), "-m", "pip", "install", "--disable-pip-version-check", *arguments]
    output = subprocess.DEVNULL if silent else sys.stderr
    return subprocess.call(command, stdout=output, stderr=output) == 0


def _require(succeeded: bool) -> None:
    if not succeeded:
        sys.exit("The set-up failed; pip says why above. Run the same command to go on with it.")


def _digest(*files: Path) -> str:
    # The folder counts, since the editable install points at it.
    parts = [os.fsencode(ROOT), *map(Path.read_bytes, files)]
    return hashlib.sha256(b"\0".join(parts)).hexdigest()


def _stamp(name: str) -> Path:
    return VENV / f"{name}.stamp"


def _is_done(name: str, digest: str) -> bool:
    return _stamp(name).is_file() and _stamp(name).read_text() == digest
