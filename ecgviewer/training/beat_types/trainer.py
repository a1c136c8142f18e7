"""Trains one network for each fold of patients that it leaves out, and writes them with a card."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from tqdm import tqdm

from ecgviewer.errors import EcgError
from ecgviewer.models.beat_types import NAME, find_beats
from ecgviewer.models.beat_types.network import PASSAGE_BEATS
from ecgviewer.models.findings_network import FindingsCard, FindingsModel
from ecgviewer.records import read_record
from ecgviewer.signals import Floats
from ecgviewer.storage import make_folder
from ecgviewer.training.beat_scoring import SCORED_TYPES, TypeScores, score_types
from ecgviewer.training.beat_types.collection import SHARES, Fold, noise_tracks
from ecgviewer.training.beat_types.distortions import Distorter
from ecgviewer.training.beat_types.fit import PASSAGES_A_STEP, fit
from ecgviewer.training.beat_types.sources import REPORTING, Listed, listed_records

EPOCHS = 3
BEATS_A_FOLD = 140_000
_SETTINGS = {
    "least_beat_probability": 0.4,
    "type_weights": {"N": 1.0, "S": 1.3, "V": 1.0, "Q": 0.7},
}
_SCORED_SETS = ("mitdb", "svdb")
_PACED_RECORDS = ("102", "107")  # left out of the scores, as is the custom
_CREDITS = {
    "mitdb": "MIT-BIH Arrhythmia Database (Moody and Mark): signals and typed beats",
    "svdb": "MIT-BIH Supraventricular Arrhythmia Database (Greenwald): signals and typed beats",
    "vfdb": "MIT-BIH Malignant Ventricular Ectopy Database (Greenwald): beats model-labelled "
    "from its rhythm marks",
    "ludb": "Lobachevsky University Database (Kalyakulina et al.): beats model-labelled from its "
    "diagnoses",
    "cinc2017": "PhysioNet/CinC Challenge 2017 (Clifford et al.; AliveCor), outside fold 0: beats "
    "model-labelled from the class of each strip",
    "ltafdb": "Long-Term AF Database (Petrutiu et al.): its sequences of typed beats, with "
    "signals spliced from beats of the other sets",
    "invented": "Invented rhythms, with signals spliced in the same way",
}
_LIMITS = [
    "For research. It is not a medical device, and its types are findings to check by eye.",
    "It learned from adults. A small animal's beats are all typed Q.",
    "S is the least certain type: a long run of S beats can read as N, and sinus arrhythmia as S.",
    "Where every beat is wide and fast, bundle branch block and VT can be taken for each other.",
    "A ventricular run whose complex resembles the patient's normal one can be typed N or S.",
    "It learned from few paced patients, and can type paced beats N or V.",
    "Fusion beats are typed N or V.",
]


def train(data_folder: Path, output: Path, *, epochs: int | None = None, seed: int = 0) -> None:
    """Train the model of beat types on the records in `records.csv`, and score it.

    Args:
        data_folder: Holds the folders mitdb, svdb, vfdb, ludb, ltafdb, nstdb and cinc2017.
        output: The folder to write the weights and the card to.
        epochs: How often each network sees each example, on average.
        seed: Decides the examples and the first weights.
    """
    epochs = EPOCHS if epochs is None else epochs
    if epochs < 1:
        raise EcgError("Training needs at least one epoch.")
    rows = listed_records()
    for row in rows:
        row.path(data_folder, "atr" if row.data == "ltafdb" else "hea")
    make_folder(output)
    names = sorted({row.fold for row in rows} - {REPORTING})
    noises = noise_tracks(data_folder, np.random.default_rng(seed))
    examples = {}
    learned: dict[str, str] = {}
    for name in tqdm(names, "Making examples", unit="fold", disable=None):
        fold = Fold.read(data_folder, [row for row in rows if row.fold == name])
        distort = Distorter(noises, np.random.default_rng([seed, int(name)]))
        examples[name] = fold.examples(BEATS_A_FOLD, distort)
        learned |= fold.keys
    steps = max(1, epochs * (len(names) - 1) * BEATS_A_FOLD // (PASSAGES_A_STEP * PASSAGE_BEATS))
    members = {
        name: fit([examples[other] for other in names if other != name], steps, seed + int(name))
        for name in tqdm(names, "Training", unit="network", disable=None)
    }
    described(members, learned, data_folder, epochs, seed).write(output)


def described(
    members: Mapping[str, Mapping[str, Floats]],
    learned: dict[str, str],
    data_folder: Path,
    epochs: int,
    seed: int,
) -> FindingsModel:
    """Score the `members`, each named after the fold that it left out, and give them a card."""
    card = FindingsCard(
        name=NAME,
        summary="Types each beat N, S, V or Q from one or two leads, by its shape, its likeness "
        "to the patient's usual beat and its timing, and rejects false detections.",
        limits=_LIMITS,
        settings=_SETTINGS,
        training={
            "command": f"ecgviewer train DATA --model {NAME} -o OUT "
            f"--epochs {epochs} --seed {seed}",
            "split": "By patient, in ecgviewer/training/beat_types/records.csv. Each network "
            "leaves out one fold. The design and the settings were chosen on those folds; the "
            "patients marked 'report' were only scored.",
            "data": {name: {"share": SHARES[name], "source": _CREDITS[name]} for name in SHARES},
            "noise": "Invented, and record ma of the MIT-BIH Noise Stress Test Database "
            "(Moody et al.)",
            "examples": len(members) * BEATS_A_FOLD,
            "scoring": "F1 in percent of find_beats on two leads, pooled, before the rules that "
            "use episodes. Paced records are left out.",
        },
        learned=learned,
    )
    model = FindingsModel(card, arrays={f"without_fold_{k}": v for k, v in members.items()})
    alone = {name: FindingsModel(card, arrays={name: members[name]}) for name in members}
    scores = {}
    for data in _SCORED_SETS:
        rows = [r for r in listed_records() if r.data == data and r.name not in _PACED_RECORDS]
        for title, models in (("reporting", {REPORTING: model}), ("cross-validation", alone)):
            scores[f"{data}, {title}"] = _f1(_scores(rows, models, data_folder))
    return replace(model, card=replace(card, scores=scores))


def _scores(
    rows: Iterable[Listed], model_of_fold: Mapping[str, FindingsModel], data_folder: Path
) -> list[TypeScores]:
    scores = []
    for row in rows:
        if row.fold in model_of_fold:
            record = read_record(row.path(data_folder))
            leads = [record.signal(name) for name in record.lead_names]
            beats = find_beats(leads, record.fs, model=model_of_fold[row.fold])
            scores.append(score_types(record.annotations, beats, record.fs))
    return scores


def _f1(scores: Sequence[TypeScores]) -> dict[str, float]:
    total = sum(scores, TypeScores())
    parts = {"beats": total.beats, **{kind: total.of_type(kind) for kind in SCORED_TYPES}}
    return {"records": len(scores), **{k: round(100 * score.f1, 2) for k, score in parts.items()}}
