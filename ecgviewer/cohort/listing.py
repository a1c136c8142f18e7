"""From files and folders to the rows of a list, with the labels that their tables give."""

import os
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path

from ecgviewer.cohort.label_tables import LabelTable, TableChoice, find_table
from ecgviewer.cohort.rows import Row
from ecgviewer.errors import EcgError
from ecgviewer.records import find_records


def list_rows(
    collection: Sequence[Path], choice: TableChoice | None = None
) -> tuple[list[Row], list[EcgError]]:
    """Return a row for each record among these files and folders, and what went wrong.

    Labels come from the table of `choice`, or else from those that lie beside the records.
    """
    problems: list[EcgError] = []
    rows: dict[str, Row] = {}
    # A table is about the records in its folder, and in a listed folder also about those below.
    below: dict[str, list[Row]] = defaultdict(list)
    beside: dict[str, list[Row]] = defaultdict(list)
    for root in sorted(collection, key=lambda path: str(path).casefold()):
        is_folder = os.path.isdir(root)  # noqa: PTH112 (never raises)
        try:
            paths = find_records(root) if is_folder else [root]
        except EcgError as error:
            problems.append(error)
            continue
        top = str(root if is_folder else root.parent)
        base = top if len(collection) == 1 else str(root.parent)
        # Plain strings from here on: Path's own methods would double the time of a long list.
        for path in paths:
            full = str(path)
            name = full[len(base) : len(full) - len(path.suffix)].lstrip(os.sep)
            row = rows.setdefault(full, Row(path, name))
            below[top].append(row)
            if (folder := full[: -len(path.name) - 1] or top) != top:
                beside[folder].append(row)

    tables = [(choice, list(rows.values()))] if choice else []
    for folder, own in [] if choice else [*below.items(), *beside.items()]:
        records = [row.path for row in own]
        if found := find_table(Path(folder), records, by_content=folder in below):
            tables.append((TableChoice(found), own))
    for table, own in tables:
        rows.pop(str(table.path), None)
        try:
            _take_labels([row for row in own if row.path != table.path], table)
        except EcgError as error:
            problems.append(error)
    uses = Counter(row.name for row in rows.values())
    for row in rows.values():
        if uses[row.name] > 1:
            row.name += row.path.suffix
    return list(rows.values()), problems


def _take_labels(rows: Sequence[Row], choice: TableChoice) -> None:
    found = LabelTable(choice.path, [row.path for row in rows]).read(choice)
    for row in rows:
        row.listed = found.labels.get(row.path, row.listed)
        row.patient = found.patients.get(row.path, row.patient)
