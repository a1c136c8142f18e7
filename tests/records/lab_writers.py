"""Writes small files of laboratory and hospital formats, from the formats' descriptions."""

import struct

import h5py
import numpy as np
from pydicom.dataset import Dataset, FileMetaDataset
from pydicom.uid import ExplicitVRLittleEndian, TwelveLeadECGWaveformStorage, generate_uid

LEAD_CODES = {"I": 1, "II": 2, "III": 61, "aVR": 62, "aVL": 63, "aVF": 64}
LEAD_CODES |= {f"V{number}": number + 2 for number in range(1, 7)}


def _coded(scheme, value):
    entry = Dataset()
    entry.CodingSchemeDesignator, entry.CodeValue, entry.CodeMeaning = scheme, value, value
    return [entry]


def dicom_group(leads, fs=250, **attributes):
    """`leads` maps names to whole µV."""
    group = Dataset()
    group.NumberOfWaveformChannels, group.SamplingFrequency = len(leads), fs
    stored = np.column_stack(list(leads.values())).astype("<i2")
    group.NumberOfWaveformSamples, group.WaveformOriginality = len(stored), "ORIGINAL"
    group.WaveformBitsAllocated, group.WaveformSampleInterpretation = 16, "SS"
    group.add_new("WaveformData", "OW", stored.tobytes())
    group.ChannelDefinitionSequence = [Dataset() for _ in leads]
    for name, channel in zip(leads, group.ChannelDefinitionSequence, strict=True):
        channel.ChannelSourceSequence = _coded("MDC", f"2:{LEAD_CODES[name]}")
        channel.ChannelSensitivity = 1
        channel.ChannelSensitivityUnitsSequence = _coded("UCUM", "uV")
    if "padding" in attributes:
        group.add_new("WaveformPaddingValue", "OW", struct.pack("<h", attributes.pop("padding")))
    group.update(attributes)
    return group


def write_dicom(path, *groups):
    dataset = Dataset()
    dataset.SOPClassUID, dataset.SOPInstanceUID = TwelveLeadECGWaveformStorage, generate_uid()
    dataset.AcquisitionDateTime, dataset.WaveformSequence = "20240301101500", list(groups)
    dataset.file_meta = FileMetaDataset()
    dataset.file_meta.TransferSyntaxUID = ExplicitVRLittleEndian
    dataset.save_as(path, enforce_file_format=True)
    return path


def write_aecg(path, *series):
    """Each series is a list of sets, and each set is (start, {lead: whole µV}) at 250 Hz.

    A start is a timestamp, or a number of milliseconds after the start of the series.
    """

    def sequence(code, value):
        return f'<component><sequence><code code="{code}"/><value>{value}</value></sequence></component>'  # noqa: E501

    def sequence_set(start, leads):
        kind, unit = ("ABSOLUTE", "") if isinstance(start, str) else ("RELATIVE", ' unit="ms"')
        clock = f'<head value="{start}"{unit}/><increment value="0.004" unit="s"/>'
        scale = '<origin value="0" unit="uV"/><scale value="1" unit="uV"/>'
        sequences = [sequence(f"TIME_{kind}", clock)]
        for name, values in leads.items():
            digits = " ".join(str(int(value)) for value in values)
            sequences.append(sequence(f"MDC_ECG_LEAD_{name}", f"{scale}<digits>{digits}</digits>"))
        return f"<component><sequenceSet>{''.join(sequences)}</sequenceSet></component>"

    body = "".join(
        '<component><series><code code="RHYTHM"/>'
        + "".join(sequence_set(*each) for each in sets)
        + "</series></component>"
        for sets in series
    )
    path.write_text(f'<AnnotatedECG xmlns="urn:hl7-org:v3">{body}</AnnotatedECG>')
    return path


def write_brainvision(path, leads, coding="INT_16", orientation="MULTIPLEXED", markers=()):
    """`leads` maps names to whole µV at 250 Hz, which are stored in steps of 0.5 µV."""
    stored = np.array(list(leads.values())) * 2
    stored = stored.T if orientation == "MULTIPLEXED" else stored
    if coding == "ASCII":
        np.savetxt(path.with_suffix(".eeg"), stored)
    else:
        dtype = {"INT_16": "<i2", "INT_32": "<i4", "IEEE_FLOAT_32": "<f4"}[coding]
        path.with_suffix(".eeg").write_bytes(stored.astype(dtype).tobytes())
    lines = [
        "Brain Vision Data Exchange Header File Version 1.0",
        "[Common Infos]",
        f"DataFile={path.stem}.eeg",
        f"MarkerFile={path.stem}.vmrk",
        f"DataFormat={'ASCII' if coding == 'ASCII' else 'BINARY'}",
        f"DataOrientation={orientation}",
        f"NumberOfChannels={len(leads)}",
        "; Sampling interval in microseconds",
        "SamplingInterval=4000",
        *([] if coding == "ASCII" else ["[Binary Infos]", f"BinaryFormat={coding}"]),
        "[Channel Infos]",
        *(f"Ch{number}={name},,0.5,µV" for number, name in enumerate(leads, 1)),
        "[Comment]",
        "A m p l i f i e r  S e t u p",
    ]
    path.write_text("\n".join(lines), encoding="cp1252")
    entries = [f"Mk{number}={marker}" for number, marker in enumerate(markers, 1)]
    path.with_suffix(".vmrk").write_text("\n".join(["[Marker Infos]", *entries]))
    return path


def write_xdf(path, *streams):
    """Each stream is (name, type, nominal rate, stamps, {label: values} or a list of texts)."""

    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    raw = b"XDF:" + chunk(1, b"<info><version>1.0</version></info>")
    for number, (name, kind, fs, stamps, values) in enumerate(streams):
        is_text, key = isinstance(values, list), struct.pack("<I", number)
        labels = "".join(
            f"<channel><label>{label}</label><unit>microvolts</unit></channel>"
            for label in ([""] if is_text else values)
        )
        header = (
            f"<info><name>{name}</name><type>{kind}</type><nominal_srate>{fs}</nominal_srate>"
            f"<channel_count>{1 if is_text else len(values)}</channel_count>"
            f"<channel_format>{'string' if is_text else 'float32'}</channel_format>"
            f"<desc><channels>{labels}</channels></desc></info>"
        )
        if is_text:
            rows = [bytes([1, len(text)]) + text.encode() for text in values]
        else:
            rows = [row.tobytes() for row in np.column_stack(list(values.values())).astype("<f4")]
        samples = b"".join(
            struct.pack("<Bd", 8, t) + row for t, row in zip(stamps, rows, strict=True)
        )
        raw += chunk(2, key + header.encode())
        raw += chunk(3, key + struct.pack("<BI", 4, len(rows)) + samples)
        raw += chunk(6, key + b"<info><sample_count>0</sample_count></info>")
    path.write_bytes(raw)
    return path


def write_matlab_73(path, variables):
    """Store numbers, text, lists (as cells) and dictionaries (as structs) as MATLAB does."""

    def store(group, name, value):
        if isinstance(value, dict):
            item, kind = group.create_group(name), "struct"
            for key, inner in value.items():
                store(item, key, inner)
        elif isinstance(value, list):
            refs = group.file.require_group("#refs#")
            cells = [[store(refs, f"{name}{n}", each).ref] for n, each in enumerate(value)]
            item, kind = group.create_dataset(name, data=cells, dtype=h5py.ref_dtype), "cell"
        elif isinstance(value, str):
            item, kind = group.create_dataset(name, data=np.c_[list(map(ord, value))]), "char"
        else:
            item, kind = group.create_dataset(name, data=np.atleast_2d(value).T), "double"
        item.attrs["MATLAB_class"] = np.bytes_(kind)
        return item

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            store(file, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return path
