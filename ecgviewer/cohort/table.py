"""A record's row in the table of results, the same for the window and for `ecgviewer analyse`."""

from collections.abc import Mapping, Sequence

from ecgviewer.analysis.table import COLUMNS, Cell, Column, findings_row
from ecgviewer.findings import Findings
from ecgviewer.models import Prediction
from ecgviewer.models.labels import class_names, probability_columns
from ecgviewer.records import Record

__all__ = ["Cell", "Column", "cell_text", "table_columns", "table_row"]

_PROBABILITY_DECIMALS = 4


def table_columns(outputs: Sequence[str]) -> dict[str, Column]:
    """Return the columns, by their names in a file, for a model with these `outputs`."""
    words = class_names(outputs)
    return {
        "record": Column("Record", decimals=None),
        "label": Column("Class", decimals=None),
        **{
            name: Column(f"P({words[label]})", decimals=_PROBABILITY_DECIMALS)
            for label, name in probability_columns(outputs).items()
        },
        "uncertain": Column("Uncertain"),
        **COLUMNS,
        "note": Column("Note", decimals=None),
    }


def table_row(
    record: Record,
    prediction: Prediction,
    findings: Findings,
    boundaries: Mapping[str, float] | None = None,
) -> dict[str, Cell]:
    """Return the value of each of `table_columns`, with None for what cannot be measured.

    Args:
        record: The record, whose name begins the row.
        prediction: What `classify_record` says of it. For a long record that is the class of its
            first readable 30 s, as the note then says.
        findings: The findings of the whole record.
        boundaries: The wave boundaries that the user has moved, in seconds from the R-peak.
    """
    shares = {
        name: round(prediction.probabilities[label], _PROBABILITY_DECIMALS)
        for label, name in probability_columns(prediction.probabilities).items()
    }
    notes = filter(None, [prediction.note, "" if prediction.reason else findings.caveat])
    return {
        "record": record.name,
        "label": prediction.label,
        **shares,
        "uncertain": int(prediction.uncertain),
        **findings_row(record, findings, boundaries),
        "note": " ".join(notes),
    }


def cell_text(value: Cell, column: Column) -> str:
    """Return a value as it is printed: a number with its column's decimals, and "" for None.

    Text is returned as it is; `export.tables.text_cell` makes it safe for a spreadsheet.
    """
    if value is None:
        return ""
    return value if isinstance(value, str) else f"{value:.{column.decimals or 0}f}"
