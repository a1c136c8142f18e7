import re
import sys
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has these choices")


class Pip(list):
    """Stands in for pip: notes each call, and fails those that hold the word `refuses`."""

    refuses = "nothing at all"

    def __call__(self, *arguments, silent=False):
        self.append(" ".join(arguments))
        return self.refuses not in self[-1]


@pytest.fixture
def environment(script, tmp_path, monkeypatch):
    module = script("environment")
    for name in ("pyvenv.cfg", "python"):
        (tmp_path / name).touch()
    (tmp_path / "pins.txt").write_text("torch==2.13.0\n")
    monkeypatch.setattr(module, "VENV", tmp_path)
    monkeypatch.setattr(module, "PYTHON", tmp_path / "python")
    monkeypatch.setattr(module, "PINS", tmp_path / "pins.txt")
    monkeypatch.setattr(module, "_pip_install", Pip())
    monkeypatch.delenv(module.TORCH_INDEX, raising=False)
    return module


def test_every_dependency_is_pinned_within_its_bounds(root):
    text = "".join(path.read_text() for path in root.glob("packaging/requirements*.txt"))
    pins = dict(re.findall(r"^([\w-]+)==(\S+)$", text, re.MULTILINE))
    project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for line in [*project["dependencies"], *project["optional-dependencies"]["dev"]]:
        wanted = Requirement(line)
        assert pins[canonicalize_name(wanted.name)] in wanted.specifier


def test_pip_runs_again_only_when_the_pins_change(environment):
    pip = environment._pip_install
    environment.set_up(development=True)
    pip.clear()
    environment.set_up(development=True)
    environment.set_up(development=False)
    assert not pip
    environment.PINS.write_text("torch==2.13.1\n")
    environment.set_up(development=False)
    assert any("pins.txt" in call for call in pip)


def test_a_failed_set_up_is_not_taken_for_done(environment):
    pip = environment._pip_install
    pip.refuses = "pins.txt"
    for _ in range(2):
        with pytest.raises(SystemExit, match="set-up failed"):
            environment.set_up(development=False)


def test_the_cpu_build_comes_from_the_users_index(environment, monkeypatch, tmp_path):
    monkeypatch.setenv(environment.TORCH_INDEX, tmp_path.as_uri())
    environment.install_cpu_torch()
    assert environment._pip_install == [
        f"--index-url {tmp_path.as_uri()} --no-deps torch==2.13.0+cpu"
    ]


@pytest.mark.parametrize("offered", [True, False])
def test_the_large_build_is_never_taken_in_silence(environment, capsys, offered):
    if not offered:
        environment._pip_install.refuses = "+cpu"
    environment.install_cpu_torch()
    said = capsys.readouterr().err
    assert said == "" if offered else "several GB" in said and environment.TORCH_INDEX in said


@pytest.mark.parametrize(
    ("facts", "cause", "older"),
    [
        (("linux", "x86_64", (3, 11, 7), (2, 36)), "", ""),
        (("win32", "AMD64", (3, 14, 2), ()), "", ""),
        (("linux", "x86_64", (3, 12, 0), (2, 31)), "", "pyqt6 pyqt6-qt6"),
        (("darwin", "arm64", (3, 13, 0), (13, 6)), "", "torch"),
        (("win32", "AMD64", (3, 14, 1), ()), "", "networkx"),
        (("linux", "x86_64", (3, 15, 0), (2, 41)), "Python 3.11 to 3.14", ""),
        (("darwin", "x86_64", (3, 12, 0), (15, 0)), "Intel", ""),
        (("linux", "x86_64", (3, 12, 0), (2, 17)), "glibc 2.28", ""),
        (("linux", "x86_64", (3, 12, 0), ()), "glibc 2.28", ""),
    ],
)
def test_an_older_system_gets_older_pins_or_the_reason(script, root, facts, cause, older):
    system = script("systems").System(*facts)
    reason = system.why_unsupported()
    assert cause in reason and bool(cause) == bool(reason)
    pins = (root / "packaging/requirements.txt").read_text()
    if not reason:
        changed = set(system.fit(pins).split()) - set(pins.split())
        assert sorted(pin.partition("==")[0] for pin in changed) == older.split()


@on_linux
def test_a_user_is_told_the_exact_command_for_a_missing_library(script, monkeypatch, capsys):
    system = script("system_packages")
    monkeypatch.setattr(system, "QT_LIBRARIES", {"libabsent.so.0": "libabsent0"})
    monkeypatch.setattr(system.shutil, "which", lambda name: name == "apt-get")
    monkeypatch.setattr(system.os, "geteuid", lambda: 1000)
    assert not system.provide({"pdftoppm": "poppler-utils"})
    wanted = "sudo apt-get install --yes --no-install-recommends libabsent0 poppler-utils"
    assert wanted in capsys.readouterr().err


def test_the_commit_hook_runs_the_pinned_ruff(root):
    (pin,) = re.findall(r"^ruff==\S+", (root / "packaging/requirements-dev.txt").read_text(), re.M)
    assert f"[{pin}]" in (root / ".pre-commit-config.yaml").read_text()
