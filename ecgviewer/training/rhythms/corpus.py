"""The list of training records, and all that is read from them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ecgviewer.errors import EcgError
from ecgviewer.models.learned import BUNDLED_DATA, bundled_list, record_key
from ecgviewer.models.rhythms.inputs import waveform
from ecgviewer.records import read_record
from ecgviewer.records.simulated.examples import simulated_record
from ecgviewer.records.simulated.rhythms import RHYTHMS
from ecgviewer.signals import Floats
from ecgviewer.training.dataset import REPORT_FOLD, LabelSource, in_folds, list_entries
from ecgviewer.training.rhythms.sources import BeatSequence, Lead, leads_of, read_sequence

RECORD_LIST = Path(__file__).with_name("records.txt")
_KINDS = ("typed", "marked", "sequence", "sinus", "other", "af", "noisy", "unlabelled", "noise")
_KIND_OF_CLASS = {"N": "sinus", "A": "af", "O": "other", "~": "noisy"}
_SIMULATED_SEEDS = range(1, 7)  # the examples that users open have seed 0


class Listed(NamedTuple):
    """A training record: its `name` as "folder/record", what is known of it, and its file."""

    name: str
    kind: str
    path: Path


@dataclass
class Corpus:
    """What the networks learn from.

    Attributes:
        leads: The leads, by the kind of their record.
        sequences: The typed beats of each record that has them.
        noises: Recordings of noise alone.
        keys: The content key of each record that has a signal, by its name.
    """

    leads: dict[str, list[Lead]] = field(default_factory=lambda: defaultdict(list))
    sequences: list[BeatSequence] = field(default_factory=list)
    noises: list[Floats] = field(default_factory=list)
    keys: dict[str, str] = field(default_factory=dict)

    def add(self, listed: Listed) -> None:
        """Read one record."""
        name, kind, path = listed
        if kind in ("sequence", "typed"):
            self.sequences.append(read_sequence(path, name))
        if kind == "sequence":
            return
        record = read_record(path)
        self.keys[name] = record_key(record)
        if kind == "noise":
            self.noises += [waveform(record.signal(n), record.fs) for n in record.lead_names]
        else:
            self.leads[kind] += leads_of(record, name, kind)

    def add_simulated(self) -> None:
        """Add the textbook rhythms, some of which, like flutter and block, the records lack."""
        for name in RHYTHMS:
            for seed in _SIMULATED_SEEDS:
                record = simulated_record(name, duration=20, fs=200, seed=seed)
                self.leads["simulated"] += leads_of(record, f"simulated/{name}", "typed")


def listed_records(data: Path, record_list: Path = RECORD_LIST) -> Iterator[Listed]:
    """Yield the training records that `record_list` names in the folder `data`."""
    try:
        lines = record_list.read_text(encoding="utf-8").splitlines()
    except (OSError, UnicodeError) as error:
        raise EcgError(f"Cannot read the list of records {record_list}: {error}") from error
    for number, line in enumerate(lines, 1):
        if not (words := line.partition("#")[0].split()):
            continue
        if len(words) < 3 or words[1] not in (*_KINDS, "folds", "report"):
            raise EcgError(
                f"Line {number} of {record_list} must give a folder, a kind"
                f" ({', '.join(_KINDS)}, folds or report) and names."
            )
        folder, kind, *names = words
        if kind == "folds":
            yield from _strips(data, folder, names)
        elif kind != "report":
            for name in names:
                path = data / folder / f"{name}.hea"
                if not path.is_file():
                    raise EcgError(f"{record_list.name} names {path}, which does not exist.")
                yield Listed(f"{folder}/{name}", kind, path)


def _strips(data: Path, folder: str, folds: list[str]) -> Iterator[Listed]:
    if not all(fold.isdecimal() and int(fold) != REPORT_FOLD for fold in folds):
        raise EcgError(f"Folds are whole numbers, and fold {REPORT_FOLD} is kept for reporting.")
    # The public download has no folds, and new ones would put our fold 0 into training.
    source = LabelSource(folds=bundled_list() if folder == BUNDLED_DATA else None)
    for entry in in_folds(list_entries(data / folder, source), [int(fold) for fold in folds]):
        if entry.label not in _KIND_OF_CLASS:
            raise EcgError(f"{entry.name} has the label {entry.label!r}; use N, A, O or ~.")
        yield Listed(f"{folder}/{entry.name}", _KIND_OF_CLASS[entry.label], entry.path)
