"""`ecgviewer peaks`: the R-peaks of a record as CSV."""

import argparse
import sys

from tqdm import tqdm

from ecgviewer.beats.detection import DEFAULT_DETECTOR, DETECTORS, detect_in_record
from ecgviewer.cli import report
from ecgviewer.cli.record_options import add_record_options, open_record
from ecgviewer.export.tables import print_beats
from ecgviewer.review.edit_files import load_edits


def add_detector_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--detector", choices=list(DETECTORS), default=DEFAULT_DETECTOR, help="the beat detector"
    )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", help="an ECG record")
    add_detector_option(parser)
    parser.add_argument("--edited", action="store_true", help="apply the edits made in the window")
    add_record_options(parser)


def run(arguments: argparse.Namespace) -> None:
    record = open_record(arguments.file, arguments)
    if not record.lead().is_ecg:
        report(f"warning: {record.name}: {record.default_lead} does not seem to be an ECG lead.")
    layout = "Finding beats {percentage:3.0f}%|{bar}| {remaining}"
    with tqdm(total=1, bar_format=layout, delay=1, leave=False, disable=None) as bar:
        peaks = detect_in_record(
            record, method=arguments.detector, progress=lambda done: bar.update(done - bar.n)
        ).peaks
    if arguments.edited:
        edits = load_edits(record)
        for problem in edits.problems:
            report(f"warning: {problem}")
        peaks = edits.apply(peaks, record)
    if not len(peaks):
        report(f"{record.name}: no beats found in {record.default_lead}.")
    print_beats(sys.stdout, peaks, record.fs)
