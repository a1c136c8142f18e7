"""The records with marked waves, and the cardiologists' marks in them."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records import read_record
from ecgviewer.signals import Floats

_WAVE_OF_SYMBOL = {"p": "p", "t": "t", "u": "u"}  # any other symbol is a type of beat


@dataclass(frozen=True, eq=False)
class MarkedLead:
    """One lead with its marks.

    Attributes:
        record: Its data set and name, such as "ludb/1".
        lead: The lead's name in the record.
        samples: The signal.
        fs: Its rate in Hz.
        waves: For "p", "qrs" and "t", rows of `(onset, peak, end)` in samples. An onset or an end
            that was not marked is NaN.
    """

    record: str
    lead: str
    samples: Floats
    fs: float
    waves: dict[str, Floats]

    def boundary(self, name: str) -> Floats:
        """Return the marks of one of `findings.BOUNDARIES`, such as "qrs_on", in samples."""
        wave, _, side = name.partition("_")
        marks = self.waves[wave][:, 0 if side == "on" else 2]
        return np.asarray(marks[~np.isnan(marks)])

    def marked_stretches(self) -> Floats:
        """Return rows of `(first, last)` sample between which every wave is marked.

        In LUDB that is from the first mark to the last. In QTDB it is each marked beat.
        """
        marks = np.concatenate(list(self.waves.values()))
        if self.record.startswith("ludb") or not len(marks):
            return np.array([[np.nanmin(marks), np.nanmax(marks)]] if len(marks) else [[0.0, 0.0]])
        onsets, peaks, ends = self.waves["qrs"].T
        first, last = onsets.copy(), ends.copy()
        before = np.searchsorted(peaks, self.waves["p"][:, 1]).clip(max=len(peaks) - 1)
        np.fmin.at(first, before, self.waves["p"][:, 0])
        np.fmax.at(last, np.searchsorted(peaks, self.waves["t"][:, 1]) - 1, self.waves["t"][:, 2])
        return np.column_stack([np.fmin(first, peaks), np.fmax(last, peaks)])


def listed_records(part: str, data_set: str = "", rhythm: str = "") -> list[str]:
    """Return the names in `records.csv` of one `part`, "training" or "report".

    `data_set` keeps those of one folder, and `rhythm` the strips with "af" or "sinus".
    """
    with Path(__file__).with_name("records.csv").open(newline="", encoding="ascii") as lines:
        rows = [row for row in csv.DictReader(lines) if rhythm in ("", row["rhythm"])]
    return [r["record"] for r in rows if r["part"] == part and r["record"].startswith(data_set)]


def read_marked_leads(data_folder: Path, name: str) -> list[MarkedLead]:
    """Return the leads of a record such as "ludb/1" or "qtdb/sel30", with their marks."""
    record = read_record(data_folder / f"{name}.hea")
    return [
        MarkedLead(
            name,
            lead,
            record.signal(lead),
            record.fs,
            _read_marks(data_folder / name, "q1c" if "qtdb" in name else lead.lower()),
        )
        for lead in record.lead_names
    ]


def _read_marks(stem: Path, extension: str) -> dict[str, Floats]:
    import wfdb

    try:
        marks = wfdb.rdann(str(stem), extension)
    except OSError as error:
        raise EcgError(f"Cannot read {stem}.{extension}: {error.strerror}.") from error
    symbols, samples = ["", *marks.symbol, "", ""], [0, *marks.sample.tolist(), 0, 0]
    rows: dict[str, list[tuple[float, ...]]] = {"p": [], "qrs": [], "t": [], "u": []}
    for index, symbol in enumerate(symbols):
        if symbol in ("", "(", ")"):
            continue
        if symbols[index + 1 : index + 3] == ["(", ")"]:  # an onset that falls on the peak
            onset, end = samples[index + 1 : index + 3]
        else:
            onset = samples[index - 1] if symbols[index - 1] == "(" else np.nan
            end = samples[index + 1] if symbols[index + 1] == ")" else np.nan
        rows[_WAVE_OF_SYMBOL.get(symbol, "qrs")].append((onset, samples[index], end))
    return {wave: np.array(rows[wave], float).reshape(-1, 3) for wave in ("p", "qrs", "t")}
