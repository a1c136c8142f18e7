"""`ecgviewer info`: what a file holds."""

import argparse
import json
import sys
from dataclasses import replace

from ecgviewer.cli.record_options import add_record_options, read_with_options
from ecgviewer.records import Record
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
    record = read_with_options(arguments.file, arguments)
    record = replace(record, warnings=(*record.warnings, *record.verify()))
    if arguments.json:
        print(json.dumps(_as_json(record, patient=arguments.patient), indent=2))
        return
    rows = list(facts(record).items())
    width = max(len(name) for name in record.lead_names)
    for index, lead in enumerate(record.leads):
        line = f"{lead.name:<{width}}  {', '.join(lead_notes(lead, record))}"
        rows.append(("" if index else "Leads", line))
    for index, part in enumerate(record.parts):
        line = f"{part.number}  {part.title}{' (shown here)' if part.is_open else ''}"
        rows.append(("" if index else "Parts", line))
    if arguments.patient:
        rows += record.patient_details().items()
    rows += [("Warning", warning) for warning in record.warnings]
    width = max(len(label) for label, _ in rows)
    text = "\n".join(f"{label:<{width}}  {value}" for label, value in rows)
    # A console with a legacy code page cannot show every name that a file may hold.
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding))


def _start_time(record: Record) -> str | None:
    if record.start_time is None:
        return None
    return (record.start_time if record.start_date_known else record.start_time.time()).isoformat()


def _as_json(record: Record, *, patient: bool) -> dict[str, object]:
    return {
        "version": JSON_VERSION,
        "record": record.name,
        "format": record.format,
        "fs": record.fs,
        "n_samples": record.n_samples,
        "duration_s": record.duration,
        "start_time": _start_time(record),
        "uneven": record.uneven,
        "default_lead": record.default_lead,
        "leads": [
            {"name": lead.name, "unit": lead.unit, "is_ecg": lead.is_ecg, "derived": lead.derived}
            for lead in record.leads
        ],
        "reference_beats": len(record.annotations.beats),
        "parts": [
            {"number": part.number, "title": part.title, "is_open": part.is_open}
            for part in record.parts
        ],
        "details": dict(record.details),
        "warnings": list(record.warnings),
        **({"patient": record.patient_details()} if patient else {}),
    }
