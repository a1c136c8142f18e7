"""One run of training the wave network, and the card that describes it."""

import sys
from dataclasses import asdict, replace
from pathlib import Path

from ecgviewer import __version__
from ecgviewer.errors import EcgError
from ecgviewer.models.findings_network import FindingsCard, FindingsModel, Network
from ecgviewer.models.learned import record_key
from ecgviewer.models.waves.delineation import NAME
from ecgviewer.models.waves.inputs import P_WAVE
from ecgviewer.records import read_record
from ecgviewer.training.findings_network.loop import Plan, fit_network
from ecgviewer.training.waves.examples import Example, marked_example, rhythm_example
from ecgviewer.training.waves.fit import LAYOUT, WINDOWS_A_BATCH, batch_loss
from ecgviewer.training.waves.marks import listed_records, read_marked_leads
from ecgviewer.training.waves.scoring import MARKED_SETS, report_scores, with_model

EPOCHS = 48
# The learning rate rises briefly, falls slowly, and cools down in the last quarter of the run.
_RATE_CURVE = ((0.0, 0.0), (0.05 / 1.03, 1 / 1.03), (0.75, 0.55), (1.0, 0.0))

_SUMMARY = (
    "A 1-D U-Net that says for every 4 ms of one lead whether it lies in a P wave, in a QRS "
    "complex, between the J point and the end of the T wave, or in none of them."
)
_LIMITS = [
    "For research; not a medical device.",
    "It learned from adults. It does not apply to small animals, and is untested on children.",
    "It marks at most one P wave a beat, so it does not show P waves that are not conducted.",
    "It marks no U wave. A U wave that merges with the T wave can lengthen QT.",
    "A pacemaker's spike counts as the start of the QRS complex, as it does in LUDB.",
]
_CREDITS = {
    "ludb": "Lobachevsky University Database, Kalyakulina et al.: waves marked in each lead",
    "qtdb": "QT Database, Laguna et al.: waves marked once for both leads",
    "cinc2017": (
        "PhysioNet/CinC Challenge 2017, Clifford et al., recordings donated by AliveCor: only "
        "whether a strip is AF, without P waves, or normal, with them; from folds 2 to 9"
    ),
}


def train_waves(data_folder: Path, output: Path, epochs: int | None, seed: int) -> None:
    """Do what `ecgviewer.training.waves.train` describes."""
    names = listed_records("training")
    for name in (*names, *listed_records("report")):
        if not (data_folder / f"{name}.hea").is_file():
            raise EcgError(f"The waves model needs the record {name}, which {data_folder} lacks.")
    learned = {name: record_key(read_record(data_folder / f"{name}.hea")) for name in names}
    plan = Plan(epochs or EPOCHS, seed=seed, rate_curve=_RATE_CURVE)

    def tell(done: int, loss: float, _: Network) -> None:
        print(f"epoch {done}/{plan.epochs}: loss {loss:.4f}", file=sys.stderr, flush=True)

    loss, checkpoint = batch_loss(_examples(data_folder)), output / "checkpoint.safetensors"
    network = fit_network(LAYOUT, loss, plan, checkpoint, {"records": learned}, tell)
    card = FindingsCard(
        name=NAME,
        summary=_SUMMARY,
        limits=_LIMITS,
        training={
            "data": _CREDITS,
            "split": "Every fifth record of LUDB and QTDB, in order of names, is only scored.",
            "records": {name: len(listed_records("training", name)) for name in _CREDITS},
            "schedule": asdict(plan) | {"windows_a_batch": WINDOWS_A_BATCH},
            "command": f"ecgviewer train DATA --model {NAME} -o OUTPUT --epochs {plan.epochs} "
            f"--seed {seed}",
            "ecgviewer": __version__,
        },
        learned=learned,
    )
    model = FindingsModel(card, {NAME: network})
    scores = {name: report_scores(data_folder, name, with_model(model)) for name in MARKED_SETS}
    replace(model, card=replace(card, scores=scores)).write(output)


def _examples(data_folder: Path) -> dict[str, list[Example]]:
    examples = {
        data_set: [
            marked_example(lead)
            for name in listed_records("training", data_set)
            for lead in read_marked_leads(data_folder, name)
        ]
        for data_set in MARKED_SETS
    }
    examples["ludb_as_af"] = [each for each in examples["ludb"] if P_WAVE in each.labels]
    examples["ludb_without_p"] = [each for each in examples["ludb"] if P_WAVE not in each.labels]
    for rhythm in ("af", "sinus"):
        names = listed_records("training", rhythm=rhythm)
        examples[rhythm] = [rhythm_example(data_folder / f"{n}.hea", rhythm == "af") for n in names]
    return {kind: [each for each in some if len(each.labelled)] for kind, some in examples.items()}
