"""Collects the training data, trains the detector and writes its weights and its card."""

import argparse
import sys
from pathlib import Path

import numpy as np

from ecgviewer.beats.conditioning import WORK_RATE, condition, without_baseline
from ecgviewer.errors import EcgError
from ecgviewer.models.learned import bundled_list
from ecgviewer.records import find_records, read_record
from ecgviewer.storage import atomic_path
from ecgviewer.training.dataset import REPORT_FOLD, Entry, LabelSource, list_entries
from ecgviewer.training.detector import sources
from ecgviewer.training.detector.card import write_card
from ecgviewer.training.detector.examples import Examples
from ecgviewer.training.detector.fit import fit

_SHARES = (0.45, 0.27, 0.28)  # annotated records, hand-held strips, simulated patients
_MOST_STRIPS = {"N": 1800, "A": 600}


def _annotated_paths(arguments: argparse.Namespace, *, held_out: bool = False) -> list[Path]:
    paths = find_records(arguments.annotated)
    return [path for path in paths if (path.stem in arguments.hold_out) == held_out]


def _strip_entries(arguments: argparse.Namespace) -> list[Entry]:
    entries = list_entries(arguments.strips)
    # The public download has no table of folds, and dealing new ones would train on fold 0.
    listed = {line.partition(",")[0] for line in bundled_list().read_text("ascii").splitlines()}
    if any(entry.name in listed for entry in entries):
        entries = list_entries(arguments.strips, LabelSource(folds=bundled_list()))
    entries = [entry for entry in entries if entry.fold != REPORT_FOLD]
    return [
        entry
        for label, most in _MOST_STRIPS.items()
        for entry in [entry for entry in entries if entry.label == label][:most]
    ]


def collect(arguments: argparse.Namespace) -> Examples:
    """Read the data that the command's `arguments` name."""
    rng = np.random.default_rng(arguments.seed)
    annotated = [sources.annotated(read_record(path)) for path in _annotated_paths(arguments)]
    if not annotated:
        raise EcgError(f"{arguments.annotated} has no record to train on.")
    strips = [
        source
        for entry in _strip_entries(arguments)
        if (source := sources.model_labelled(*entry.read(), regular=entry.label == "N"))
        and source.leads.shape[1] > 18 * WORK_RATE
    ]
    simulated = [sources.simulated(rng) for _ in range(2500)]
    noises = [sources.noise(rng, 60 * WORK_RATE) for _ in range(1000)]
    recorded = read_record(arguments.noise)
    for lead in recorded.lead_names:
        track = condition(recorded.signal(lead), recorded.fs)
        noises += [(track - track.mean()) / without_baseline(track, 121).std()] * 80
    artefacts = [cut for source in strips if (cut := sources.artefact(source)) is not None]
    return Examples((annotated, strips, simulated), _SHARES, noises, artefacts, rng)


def describe(arguments: argparse.Namespace) -> None:
    """Write the card of the weights in `arguments.output`, beside them."""
    folders = (arguments.annotated.resolve().name, arguments.strips.resolve().name)
    noise = "/".join(arguments.noise.resolve().parts[-2:])
    options = f"-o {arguments.output.name} --steps {arguments.steps} --seed {arguments.seed}"
    if arguments.hold_out:
        options += f" --hold-out {' '.join(arguments.hold_out)}"
    strips = [entry.path for entry in _strip_entries(arguments)]
    write_card(
        arguments.output,
        command=f"python -m ecgviewer.training.detector {' '.join(folders)} {noise} {options}",
        learned=[*_annotated_paths(arguments), *strips, arguments.noise],
        held_out=_annotated_paths(arguments, held_out=True),
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m ecgviewer.training.detector")
    parser.add_argument("annotated", type=Path, help="folder of records with reference beats")
    parser.add_argument("strips", type=Path, help="labelled folder of strips; fold 0 is left out")
    parser.add_argument("noise", type=Path, help="a record of noise without an ECG")
    parser.add_argument("-o", "--output", type=Path, required=True, help="the .npz to write")
    parser.add_argument("--hold-out", nargs="*", default=[], metavar="RECORD")
    parser.add_argument("--steps", type=int, default=9000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    try:
        network = fit(collect(arguments), arguments.steps, arguments.seed)
        with atomic_path(arguments.output) as scratch:
            np.savez(scratch, allow_pickle=False, **network.arrays())
        describe(arguments)
    except EcgError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
