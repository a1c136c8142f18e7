"""Writes every stored format with a release, into the folder that `test_stored.py` reads.

    PYTHONPATH=CHECKOUT_OF_THE_RELEASE python tests/released/write_stored.py tests/released/COMMIT

This is written against release d3ce368, and names its modules.
"""

import json
import os
import sys
from contextlib import redirect_stdout, suppress
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import records
from ecgviewer.gui.browser.cache import AnswerCache
from ecgviewer.gui.browser.rows import Answer
from ecgviewer.gui.inference.requests import Excerpt

import ecgviewer
from ecgviewer.cli import main
from ecgviewer.gui.settings import Settings, settings_path
from ecgviewer.models.catalogue import model_fingerprint
from ecgviewer.records.answers import Answers
from ecgviewer.records.remembered import remember
from ecgviewer.review.edits import Change, Mark, Note
from ecgviewer.review.history import EditHistory
from ecgviewer.review.presets import save_preset
from ecgviewer.spectra.tuning import Tuning
from ecgviewer.training.checkpoint import Checkpoint

SETTINGS = {
    "beats.detector": "pan-tompkins",
    "export.page_size": "letter",
    "spectra.colour_map": "magma",
    "spectra.decibels": True,
    "spectra.tuning": {"lam": 23.0, "q": 4.0, "r": 0.5, "m": 60},
    "theme": "dark",
    "trace.baseline": True,
    "trace.gain": 20.0,
    "trace.notch": 50,
    "trace.speed": 50.0,
}


def printed(*words):
    with redirect_stdout(StringIO()) as output:
        assert main([str(word) for word in words]) == 0
    return output.getvalue()


def write_home(scratch):
    for path in (records.strip(scratch), records.holter(scratch)):
        items = [Mark("II", 2.5, False), Mark("II", 3.0, True), Note(4, 6.5, "Cough", "Dvořák =1")]
        EditHistory(ecgviewer.read_record(path)).do(Change("Edit", frozenset(items)))
    remember(scratch / "holter.hea", Answers(lead="II"))
    remember(records.bare_table(scratch), Answers(250.0, "uV", None))
    save_preset("Mine é", Tuning(SETTINGS["spectra.tuning"]))
    settings = Settings(settings_path())
    for key, value in SETTINGS.items():
        settings.set(key, value)
    settings.save()
    cache = AnswerCache("ensemble", print)
    cache.put(Excerpt(records.drawn(20) / 1000, records.FS), Answer("O", 0.625, True, "", b"ab"))
    cache.close()


def write_models(target, folder):
    expected = {}
    for name, effort in (("features", ["--epochs", 8]), ("forest", ["--trees", 20])):
        printed("train", folder.name, "--model", name, *effort, "-o", name)
        (target / name).mkdir()
        for file in ("card.json", "weights.safetensors"):
            Path(name, file).replace(target / name / file)
        answers = [ecgviewer.classify(y, 300, target / name) for y in records.unseen()]
        expected[name] = [answer.probabilities for answer in answers]

    def save_and_stop(checkpoint, *state, save=Checkpoint.save):
        save(checkpoint, *state)
        raise KeyboardInterrupt

    with patch.object(Checkpoint, "save", save_and_stop), suppress(AssertionError):
        printed("train", folder.name, "--model", "spectrogram-cnn", "--epochs", 2, "-o", "run")
    (target / "interrupted").mkdir()
    Path("run/checkpoint.safetensors").replace(target / "interrupted/checkpoint.safetensors")
    grid = ["--cross-validate", 2, "--model", "forest", "--trees", 5, "--jobs", 1]
    expected["comparison"] = printed("train", folder.name, *grid, "-o", target / "comparison")
    return expected


if __name__ == "__main__":
    target = Path(sys.argv[1]).resolve()
    os.environ["ECGVIEWER_HOME"] = str(target / "home")
    with TemporaryDirectory(dir=target.parent) as name:
        os.chdir(name)  # so that no path of this machine is stored
        write_home(Path(name))
        expected = write_models(target, records.labelled(Path("labelled")))
        arrays = ["--method", "stft", "--start", 2.45, "--stop", 2.55]
        printed("export", "strip.hea", "-o", target / "arrays.npz", *arrays)
    expected |= {"settings": SETTINGS, "fingerprint": model_fingerprint("ensemble")}
    (target / "expected.json").write_text(json.dumps(expected, indent=1))
