"""Wave boundaries against cardiologists' marks and NeuroKit2; intervals against the devices."""

import csv
import time
import warnings

import numpy as np

from ecgviewer.analysis import analyse
from ecgviewer.analysis.measurements import QUANTITIES, measure
from ecgviewer.findings import BOUNDARIES
from ecgviewer.models.waves import delineate
from ecgviewer.records import read_record
from ecgviewer.records.hospital.device_results import device_report
from ecgviewer.records.simulated.examples import simulated_record
from ecgviewer.training.waves.marks import listed_records, read_marked_leads
from ecgviewer.training.waves.scoring import MARKED_SETS, score_leads, with_model
from tests.conftest import DATA

NEUROKIT_NAMES = ("P_Onsets", "P_Offsets", "R_Onsets", "R_Offsets", "T_Offsets")
DEVICES = ("ge-muse", "hl7-aecg", "scp-ecg", "dicom", "philips-sierra")
COMPARED = ("rate", "pr", "qrs", "qt", "p_axis", "qrs_axis", "t_axis")


def neurokit(method):
    """NeuroKit2's cleaning and delineation, given our R-peaks so that only the waves differ."""
    import neurokit2

    from ecgviewer.beats import detect_r_peaks

    def delineator(y, fs):
        with warnings.catch_warnings(action="ignore"):
            clean = neurokit2.ecg_clean(y, sampling_rate=round(fs))
            try:
                _, found = neurokit2.ecg_delineate(clean, detect_r_peaks(y, fs), round(fs), method)
            except (ValueError, IndexError, ZeroDivisionError):
                return dict.fromkeys(BOUNDARIES, np.empty(0))
        columns = (np.array(found[f"ECG_{name}"], float) for name in NEUROKIT_NAMES)
        return dict(zip(BOUNDARIES, columns, strict=True))

    return delineator


def table(header, rows):
    for cells in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    print()


def boundaries():
    methods = {"Ours": with_model(), "NeuroKit2, prominence": neurokit("prominence")}
    for data_set in MARKED_SETS:
        names, rows = listed_records("report", data_set), []
        leads = [lead for name in names for lead in read_marked_leads(DATA, name)]
        for title, delineator in methods.items():
            scores = [score.figures() for score in score_leads(leads, delineator).values()]
            for key, words in (("f1", "F1"), ("mean_absolute_error_ms", "error, ms")):
                rows.append([f"{title}: {words}", *(f"{each[key]:.1f}" for each in scores)])
        rows.append(["Marks", *(each["marks"] for each in scores)])
        table([f"{data_set}, {len(names)} patients", *BOUNDARIES], rows)


def p_waves_by_rhythm():
    with (DATA / "chapman" / "labels.csv").open(newline="") as lines:
        labels = list(csv.DictReader(lines))
    rows = []
    for rhythm in sorted({row["rhythm"] for row in labels}):
        names = [row["record"] for row in labels if row["rhythm"] == rhythm]
        records = [read_record(DATA / "chapman" / f"{name}.hea") for name in names]
        has_p = np.concatenate(
            [~np.isnan(delineate(r.signal("II"), r.fs).p_off[1:]) for r in records]
        )
        with_pr = sum(measure(record).pr is not None for record in records)
        rows.append([rhythm, len(records), f"{100 * has_p.mean():.1f}", with_pr])
    table(["Chapman's rhythm", "Records", "Beats of lead II with a P wave, %", "With a PR"], rows)


def devices():
    rows = []
    for folder in DEVICES:
        record = read_record(next((DATA / "formats" / folder).iterdir()))
        ours, theirs = measure(record), device_report(record).values
        pairs = ((round(getattr(ours, name)), theirs.get(name)) for name in COMPARED)
        rows.append(
            [record.format, *(a if b is None else f"{a} ({a - round(b):+})" for a, b in pairs)]
        )
    table(["Ours (less the device's)", *(QUANTITIES[name].title for name in COMPARED)], rows)


def cpu_seconds(work):
    work()
    began = time.process_time()
    work()
    return f"{time.process_time() - began:.2f}"


def speed():
    hour = simulated_record("sinus", duration=3600, fs=250)
    y, findings = hour.signal(), analyse(hour)
    rows = [
        ["`delineate`, an hour", cpu_seconds(lambda: delineate(y, 250))],
        ["`measure`, an hour of one lead", cpu_seconds(lambda: measure(hour, findings=findings))],
    ]
    if DATA.is_dir():
        twelve = read_record(DATA / "formats" / "ge-muse" / "example1.xml")
        rows.append(["`measure`, 10 s of 12 leads", cpu_seconds(lambda: measure(twelve))])
    table(["Work", "CPU s"], rows)


if __name__ == "__main__":
    if DATA.is_dir():
        boundaries()
        p_waves_by_rhythm()
        devices()
    speed()
