"""The header and marker files of BrainVision, and the files that a header names."""

from pathlib import Path, PureWindowsPath

from ecgviewer.errors import EcgError
from ecgviewer.records.decoding import decode
from ecgviewer.records.limits import read_whole
from ecgviewer.records.wfdb.samples import beside

Sections = dict[str, dict[str, str]]
"""The values of a file by section and key, both in lower case."""


def read_sections(path: Path) -> Sections:
    """Parse a header or marker file. Its free text is not valid INI, so configparser is no use."""
    sections: Sections = {}
    current: dict[str, str] = {}
    for line in map(str.strip, decode(read_whole(path)).splitlines()):
        if line.startswith("[") and line.endswith("]"):
            current = sections.setdefault(line[1:-1].casefold(), {})
        elif "=" in line and not line.startswith(";"):
            key, _, value = line.partition("=")
            current.setdefault(key.strip().casefold(), value.strip())
    return sections


def fields_of(entry: str, count: int) -> list[str]:
    """Split an entry into `count` fields. A comma inside one is written as a backslash and 1."""
    fields = [field.strip().replace("\\1", ",") for field in entry.split(",")]
    return [*fields, *[""] * count][:count]


def named_files(header: Path, sections: Sections) -> tuple[Path, Path]:
    """Return the data file and the marker file, which always lie beside the header.

    If the three files were renamed, the header still has the old names; the new ones are used.
    """

    def locate(key: str, usual_suffix: str) -> Path:
        written = sections.get("common infos", {}).get(key, "").replace("$b", header.stem)
        name = PureWindowsPath(written.replace("\0", ""))
        renamed = beside(header, header.stem + (name.suffix or usual_suffix))
        named = beside(header, name.name) if name.name else renamed
        return renamed if renamed.is_file() and not named.is_file() else named

    return locate("datafile", ".eeg"), locate("markerfile", ".vmrk")


def files_of(header: Path) -> list[Path]:
    """Return the data and marker files of a header; none if it cannot be read."""
    try:
        return list(named_files(header, read_sections(header)))
    except (EcgError, OSError, ValueError):
        return []
