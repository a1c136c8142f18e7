"""A whole training run of the rhythm model, from the list of records to the card."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from tqdm import tqdm

from ecgviewer import __version__
from ecgviewer.errors import EcgError
from ecgviewer.models.findings_network import FindingsCard, FindingsModel
from ecgviewer.models.rhythms.finder import MODEL_NAME
from ecgviewer.training.findings_network.loop import Plan
from ecgviewer.training.rhythms.corpus import RECORD_LIST, Corpus, Listed, listed_records
from ecgviewer.training.rhythms.fitting import fit_sequence, fit_waveform

OWN_LIST = "rhythms.txt"
"""A list of records by this name in the data folder is used in place of `RECORD_LIST`."""

EPOCHS = 60
STEPS_PER_EPOCH = 100
_EPOCHS_PER_SEQUENCE_EPOCH = 4

_SUMMARY = (
    "Finds atrial fibrillation, ventricular fibrillation or flutter, and noise. One network reads"
    " each lead's waveform at 100 Hz, and another the intervals between beats."
)
_LIMITS = (
    "For research; not a medical device, and never an alarm.",
    "Trained on adults. It does not apply to children or animals.",
    "Fast or polymorphic VT may be called VF. VF that is very fine, slow or under chest"
    " compressions is often called noise.",
    "Atrial flutter is not named; with uneven conduction it is often called AF.",
    "AF that lasts only a few seconds, or lies under a paced rhythm, is often missed.",
    "A loose lead that leaves a quiet line, with no jump or hum, looks like asystole.",
    "Most noise that it learned from was added to clean records and labelled by its size.",
)
_CREDITS = {
    "mitdb": "MIT-BIH Arrhythmia Database, Moody and Mark",
    "svdb": "MIT-BIH Supraventricular Arrhythmia Database, Greenwald",
    "vfdb": "MIT-BIH Malignant Ventricular Ectopy Database, Greenwald",
    "cudb": "Creighton University Ventricular Tachyarrhythmia Database, Nolle et al.",
    "ltafdb": "Long-Term AF Database, Petrutiu et al.",
    "qtdb": "QT Database, Laguna et al.",
    "ludb": "Lobachevsky University Database, Kalyakulina et al.",
    "nstdb": "MIT-BIH Noise Stress Test Database, Moody et al.",
    "cinc2017": "PhysioNet/CinC Challenge 2017, Clifford et al.; recordings donated by AliveCor",
}


def train(data_folder: Path, output: Path, *, epochs: int | None = None, seed: int = 0) -> None:
    """Train both rhythm networks, and write them with their card. A stopped run resumes.

    Args:
        data_folder: Holds the folders that the list of records names. The list is `rhythms.txt`
            in this folder, or else the one beside this module.
        output: The folder for the card and the weights.
        epochs: How many times the waveform network takes 100 steps. The sequence network takes a
            quarter as many.
        seed: Seeds the weights and the random windows.
    """
    own = data_folder / OWN_LIST
    record_list = own if own.is_file() else RECORD_LIST
    records = list(listed_records(data_folder, record_list))
    if not any(record.kind in ("typed", "sequence") for record in records):
        raise EcgError(f"{record_list} must name some records of the kind typed or sequence.")
    corpus = Corpus()
    corpus.add_simulated()
    for record in tqdm(records, "reading", unit="record", leave=False, disable=None):
        corpus.add(record)
    count = epochs or EPOCHS
    plans = {
        "waveform": Plan(count, STEPS_PER_EPOCH, seed=seed),
        "sequence": Plan(-(-count // _EPOCHS_PER_SEQUENCE_EPOCH), STEPS_PER_EPOCH, seed=seed),
    }
    listing = "\n".join(f"{r.name} {r.kind} {corpus.keys.get(r.name)}" for r in records)
    identity = {"records": hashlib.sha256(listing.encode()).hexdigest()[:16]}
    checkpoints = {name: output / f"{name}-checkpoint.safetensors" for name in plans}
    networks = {
        name: fit(corpus, plans[name], checkpoints[name], identity)
        for name, fit in (("sequence", fit_sequence), ("waveform", fit_waveform))
    }
    FindingsModel(describe(records, record_list, corpus, plans), networks).write(output)
    for checkpoint in checkpoints.values():
        checkpoint.unlink()


def describe(
    records: Sequence[Listed], record_list: Path, corpus: Corpus, plans: dict[str, Plan]
) -> FindingsCard:
    """Return the card of a model that was trained on `records`. It has no scores yet."""
    counts = Counter(record.name.partition("/")[0] for record in records)
    plan = plans["waveform"]
    own = record_list != RECORD_LIST
    return FindingsCard(
        name=MODEL_NAME,
        summary=_SUMMARY,
        limits=list(_LIMITS),
        training={
            "data": {
                folder: {"records": count, "credit": _CREDITS.get(folder, "")}
                for folder, count in counts.items()
            },
            "simulated": "Textbook rhythms, noise, VT, and real beats at other patients' times.",
            "split": OWN_LIST if own else "ecgviewer/training/rhythms/records.txt",
            "schedules": {name: asdict(each) for name, each in plans.items()},
            "command": f"ecgviewer train DATA --model {MODEL_NAME} -o OUTPUT"
            f" --epochs {plan.epochs} --seed {plan.seed}",
            "ecgviewer": __version__,
        },
        learned=corpus.keys,
    )
