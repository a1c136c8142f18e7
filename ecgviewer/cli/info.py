"""`ecgviewer info`: what a file holds."""

import argparse
import json
import sys

from ecgviewer.cli.record_options import add_record_options
from ecgviewer.records import Record, read_record
from ecgviewer.records.summary import facts, lead_notes

JSON_VERSION = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument(
        "--patient", action="store_true", help="also print the name, birth date and the like"
    )
    add_record_options(parser)


def run(arguments: argparse.Namespace) -> None:
    record = read_record(arguments.file, arguments.fs, unit=arguments.unit, lead=arguments.lead)
    if arguments.json:
        print(json.dumps(_as_json(record, patient=arguments.patient), indent=2))
        return
    rows = list(facts(record).items())
    width = max(len(name) for name in record.lead_names)
    for index, lead in enumerate(record.leads):
        line = f"{lead.name:<{width}}  {', '.join(lead_notes(lead, record))}"
        rows.append(("" if index else "Leads", line))
    if arguments.patient:
        rows += record.patient_details().items()
    rows += [("Warning", warning) for warning in record.warnings]
    width = max(len(label) for label, _ in rows)
    text = "\n".join(f"{label:<{width}}  {value}" for label, value in rows)
    # A console with a legacy code page cannot show every name that a file may hold.
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding))


def _as_json(record: Record, *, patient: bool) -> dict[str, object]:
    return {
        "version": JSON_VERSION,
        "record": record.name,
        "format": record.format,
        "fs": record.fs,
        "n_samples": record.n_samples,
        "duration_s": record.duration,
        "uneven": record.uneven,
        "default_lead": record.default_lead,
        "leads": [
            {"name": lead.name, "unit": lead.unit, "is_ecg": lead.is_ecg, "derived": lead.derived}
            for lead in record.leads
        ],
        "reference_beats": len(record.annotations.beats),
        "details": dict(record.details),
        "warnings": list(record.warnings),
        **({"patient": record.patient_details()} if patient else {}),
    }
