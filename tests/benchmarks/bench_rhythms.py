"""Episodes of the whole analysis on the records that the rhythm model has not learned."""

import os
import tempfile
import time
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from ecgviewer import analyse, read_record
from ecgviewer.analysis.episodes import derive_episodes
from ecgviewer.cli import main as command
from ecgviewer.findings import Beats, Findings
from ecgviewer.models.rhythms import find_rhythms
from ecgviewer.records.simulated.examples import simulated_record
from ecgviewer.training.af_scoring import read_rhythm_table
from ecgviewer.training.dataset import REPORT_FOLD, in_folds, list_entries
from ecgviewer.training.episode_scoring import EpisodeScore, score_episodes
from ecgviewer.training.rhythms.corpus import RECORD_LIST
from tests.conftest import DATA


def reporting(*folders):
    rows = [line.split() for line in RECORD_LIST.read_text().splitlines()]
    kept = [row for row in rows if row[1:2] == ["report"] and row[0] in folders]
    return [DATA / folder / f"{name}.hea" for folder, _, *names in kept for name in names]


def episodes():
    print("| Records | Label | Reference s | Found s | Se | PPV | Episodes | Se | PPV |")
    print("|---|---|---:|---:|---:|---:|---:|---:|---:|")
    for title, paths, labels in (
        ("VFDB and CUDB", reporting("vfdb", "cudb"), ["VF"]),
        ("VFDB", reporting("vfdb"), ["AF"]),
        ("CPSC 2021", sorted(DATA.glob("cpsc2021/*.hea")), ["AF"]),
        ("MIT-BIH and SVDB", reporting("mitdb", "svdb"), None),
    ):
        totals = defaultdict(EpisodeScore)
        for record in map(read_record, paths):
            for label, score in score_episodes(record, analyse(record)).items():
                totals[label] += score
        for label in labels or totals:
            score = totals[label]
            cells = [f"{score.reference_s:.0f}", f"{score.found_s:.0f}"]
            cells += [f"{share:.1f}" for share in score.by_duration]
            cells += [str(score.reference), *(f"{share:.0f}" for share in score.by_episode)]
            print(f"| {title}, {len(paths)} | {label} | {' | '.join(cells)} |".replace("nan", ""))


def strips():
    print("\n| Strips | Count | Mostly AF | Mostly noise | Any VF | Any VT | Any pause |")
    print("|---|---:|---:|---:|---:|---:|---:|")
    entries = in_folds(list_entries(DATA / "cinc2017"), [REPORT_FOLD])
    paths = {entry.path: f"CinC 2017, {entry.label}" for entry in entries}
    for name, is_af in read_rhythm_table(DATA / "chapman").items():
        paths[DATA / "chapman" / f"{name}.hea"] = f"Chapman, {'AF' if is_af else 'not AF'}"
    counts = defaultdict(Counter)
    for path, group in paths.items():
        found = analyse(read_record(path))
        mostly = [k for k in ("AF", "noise") if np.diff(found.spans(k)).sum() > found.stop / 2]
        counts[group].update(["all", *mostly, *filter(found.labelled, ("VF", "VT", "pause"))])
    for group, count in sorted(counts.items()):
        cells = (str(count[key]) for key in ("all", "AF", "noise", "VF", "VT", "pause"))
        print(f"| {group} | {' | '.join(cells)} |")


def speed():
    record = simulated_record("af", duration=1200, fs=250)
    beats = Beats(record.annotations.beats, np.array(record.annotations.symbols))
    leads = [record.signal()] * 2
    find_rhythms(leads, record.fs, beats)
    start = time.process_time()
    find_rhythms(leads, record.fs, beats)
    print(f"\nAF, VF and noise in two leads: {3 * (time.process_time() - start):.2f} CPU s an hour")
    rng = np.random.default_rng(0)
    samples = np.cumsum(rng.integers(120, 300, 100_000))
    day = Findings(fs=250, start=0, stop=samples[-1] / 250)
    day = replace(day, beats=Beats(samples, rng.choice(list("NNNNNNSV"), len(samples))))
    start = time.process_time()
    derive_episodes(day)
    print(f"The other episodes from 100,000 beats: {1e3 * (time.process_time() - start):.0f} ms")


def main():
    if DATA.is_dir():
        with tempfile.TemporaryDirectory() as home:
            os.environ["ECGVIEWER_HOME"] = home
            episodes()
            strips()
            print("\nCinC 2015 alarms\n\n```")
            command(["evaluate", "--episodes", str(DATA / "cinc2015")])
            print("```")
    else:
        print(f"No real recordings at {DATA}, so no scores; set ECGVIEWER_TEST_DATA.")
    speed()


if __name__ == "__main__":
    main()
