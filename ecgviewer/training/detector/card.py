"""The beat detector's card: what it learned from, how it scores, and where it fails."""

import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ecgviewer.beats import BeatScore, match_annotations
from ecgviewer.beats.conditioning import condition
from ecgviewer.beats.network import Weights, find_complexes
from ecgviewer.beats.placement import place_on_peaks
from ecgviewer.models.learned import record_key
from ecgviewer.records import read_record
from ecgviewer.storage import atomic_path

FORMAT_VERSION = 1
_SUMMARY = (
    "Finds the QRS complexes in one lead. A convolutional network scores every 40 ms of the "
    "signal from the 2 s on either side."
)
_LIMITS = [
    "For research. It is not a medical device.",
    "It learned from adults at 22 to 270 beats a minute. Small animals are read slowed down.",
    "Electrode motion as large as the QRS complex hides beats and adds false ones.",
    "It can miss a beat that is tiny in the lead, and can mark waves of ventricular flutter.",
]
_DATA = [
    "Records with reference beats; for the bundled weights, the MIT-BIH Arrhythmia Database "
    "(Moody and Mark).",
    "Normal and AF strips outside fold 0, model-labelled by Pan–Tompkins, of which those with "
    "doubtful beats were dropped; for the bundled weights, the PhysioNet/CinC Challenge 2017 "
    "(Clifford et al.; AliveCor).",
    "Recorded noise; for the bundled weights, the MIT-BIH Noise Stress Test Database "
    "(Moody et al.).",
    "Simulated patients and noise.",
]


def write_card(
    weights_path: Path, command: str, learned: Sequence[Path], held_out: Sequence[Path]
) -> None:
    """Score the weights on the records `held_out`, and write a JSON card of the same name."""
    with np.load(weights_path) as archive:
        weights = dict(archive)
    card = {
        "version": FORMAT_VERSION,
        "name": "beat detector",
        "summary": _SUMMARY,
        "limits": _LIMITS,
        "training": {"command": command, "data": _DATA},
        "scores": {"held out": _scores(weights, held_out)} if held_out else {},
        "learned": {
            f"{p.resolve().parent.name}/{p.stem}": record_key(read_record(p)) for p in learned
        },
    }
    with atomic_path(weights_path.with_suffix(".json")) as scratch:
        scratch.write_text(json.dumps(card, indent=2, ensure_ascii=False) + "\n", "utf-8")


def _scores(weights: Weights, paths: Sequence[Path]) -> dict[str, object]:
    total = BeatScore()
    for record in map(read_record, paths):
        y, fs = record.signal(), record.fs
        x = condition(y, fs)
        peaks = place_on_peaks(y, fs, x, find_complexes(x, weights), 0.0)
        total += match_annotations(record.annotations, peaks, fs).score
    shares = {"sensitivity": total.sensitivity, "ppv": total.positive_predictivity, "f1": total.f1}
    percentages = {name: round(100 * share, 2) for name, share in shares.items()}
    return {"records": [path.stem for path in paths], **percentages}
