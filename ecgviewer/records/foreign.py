"""Formats that are recognised and not read, with what to do instead."""

import re
from pathlib import Path

_AS_TABLE = "save the samples as .csv"
_AS_EDF = "export it as EDF"

# A pattern for the first bytes, and what such a file is.
_BY_CONTENT = {
    rb"%PDF": "a PDF document, which holds a picture and no samples; ask for the device's "
    "export as XML, DICOM, SCP-ECG or EDF",
    rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\0|MM\0\*|.{4}ftyp(?:hei|mif1|avif)|RIFF.{4}WEBP": (
        "a picture, which holds no samples; ask for the device's export as XML, DICOM or EDF"
    ),
    rb"\x80[\x02-\x05][\x95c}\]]": "a Python pickle, which is never loaded because it can run "
    "code; save the array with numpy.save",
    rb"\xd0\xcf\x11\xe0": "an old Office file; save it as .xlsx or .csv",
    rb"7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|.{257}ustar": "an archive other than zip; unpack it first",
    rb"ID3[\x02-\x04]|OggS|.{4}ftyp": "compressed sound or video; convert it to WAV",
    rb"PAR1|ARROW1|FEA1": f"a Parquet or Feather table; {_AS_TABLE}",
    rb"SQLite format 3": f"an SQLite database; {_AS_TABLE}",
    rb"RD[XA][23]\n|X\n\0\0\0[\x02\x03]": f"an R data file; {_AS_TABLE}",
    rb"GDF \d\.": f"a GDF file; {_AS_EDF}, for example with SigViewer",
    rb"ABF[ 2]": "an Axon ABF file; save it as text (.atf) or .csv in Clampfit",
    rb"TDSm": f"a LabVIEW TDMS file; {_AS_TABLE} or .xlsx",
    rb"..\(C\) CED 87|S64": "a CED Spike2 file; export it from Spike2 as MATLAB, text or EDF",
    rb"CFWB": "a LabChart binary export; export it from LabChart as MATLAB or text",
    rb"POLY SAMPLE FILE": f"a TMSi Poly5 file; {_AS_EDF}",
    rb"VITA.\0\0\0": f"a Vital Recorder file; {_AS_EDF} or .csv",
    rb"\x40\x20MFR ": "an MFER file; export it from the device's viewer as DICOM, XML or .csv",
    rb"[\x0c\x0e].{7}\.FIT": f"a Garmin FIT file; {_AS_TABLE}",
    rb".{0,3}<\?xml[^>]*>\s*<!DOCTYPE HealthData": "Apple Health's index, which holds no ECG; "
    "open export.zip, or a file in its folder electrocardiograms",
}
_BY_SUFFIX = {
    (".adicht", ".adidat"): "a LabChart document; export it from LabChart as MATLAB or text",
    (".smr", ".smrx"): "a CED Spike2 file; export it from Spike2 as MATLAB, text or EDF",
    (".fif",): f"an MNE or Neuromag FIF file; {_AS_EDF} with MNE's raw.export",
    (".fdt",): f"the data of an EEGLAB set; {_AS_EDF} from EEGLAB",
    (".cnt", ".trc", ".mff", ".e", ".nwb"): f"an EEG system's own file; {_AS_EDF}",
    (".mwf", ".mfer"): "an MFER file; export it from the device's viewer as DICOM, XML or .csv",
    (".ods", ".numbers", ".xlsb"): "a spreadsheet of another kind; save it as .xlsx or .csv",
    (".docx", ".pptx", ".odt"): f"a document; {_AS_TABLE}",
    (".sav", ".dta", ".sas7bdat"): f"a statistics package's file; {_AS_TABLE}",
}


def advice_by_content(head: bytes, path: Path) -> str | None:
    """Say what a file that starts with `head` is and what to do, if it is surely not for us."""
    if path.suffix.lower() in (".json", ".jsonl", ".ndjson") and re.match(rb"\W*\{", head):
        return f"a JSON document; {_AS_TABLE}"
    found = (text for mark, text in _BY_CONTENT.items() if re.match(mark, head, re.DOTALL))
    return next(found, None)


def advice_by_name(path: Path) -> str | None:
    """Say the same by a file's ending, once no reader has recognised its content."""
    suffix = path.suffix.lower()
    return next((text for suffixes, text in _BY_SUFFIX.items() if suffix in suffixes), None)
