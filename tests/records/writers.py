"""Writes small files of each format, from the formats' descriptions or with peer libraries."""

import binascii
import struct

import numpy as np


def wave(n=1000, seed=0):
    """Whole µV that move smoothly and pass 1,000, as an ECG's do."""
    t = np.arange(n) / 250
    return np.round(1400 * np.sin(4 * t + seed) ** 9 + 200 * np.sin(9 * t) + 30 * np.cos(70 * t))


def write_wfdb(folder, stored, name="rec", fs=250, names=("II", "V1"), gain="200/mV", length=True):
    stored = np.asarray(stored, "<i2").reshape(len(stored), -1)
    stored.tofile(folder / f"{name}.dat")
    lines = [f"{name} {stored.shape[1]} {fs}" + (f" {len(stored)}" if length else "")]
    lines += [f"{name}.dat 16 {gain} 16 0 0 0 0 {n}" for n in names[: stored.shape[1]]]
    (folder / f"{name}.hea").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return folder / f"{name}.hea"


def write_ishne(path, stored, fs=200, codes=(5, 6), nanovolts=2500, promised=None):
    header = bytearray(522)
    header[:8] = b"ISHNE1.0"
    comment = b"a comment"
    count = len(stored) if promised is None else promised
    struct.pack_into("<4i", header, 10, len(comment), count, 522, 522 + len(comment))
    header[28:32], header[68:76] = b"Jane", b"Hiddenby"
    struct.pack_into("<3h", header, 132, 24, 12, 1931)
    struct.pack_into(f"<{len(codes) + 1}h", header, 156, len(codes), *codes)
    struct.pack_into("<12h", header, 206, *[nanovolts] * 12)
    struct.pack_into("<h", header, 272, fs)
    struct.pack_into("<H", header, 8, binascii.crc_hqx(header[10:] + comment, 0xFFFF))
    path.write_bytes(header + comment + np.asarray(stored, "<i2").tobytes())
    return path


def write_kardia(path, leads, fs=300, nanovolts=500):
    blocks = [(b"info", bytes(264)), (b"fmt ", struct.pack("<BHHBH", 1, fs, nanovolts, 0, 0))]
    names = (b"ecg ", b"ecg2", b"ecg3", b"ecg4", b"ecg5", b"ecg6")
    blocks += [(n, np.asarray(y, "<i2").tobytes()) for n, y in zip(names, leads, strict=False)]
    raw = b"ALIVE\0\0\0" + struct.pack("<I", 3)
    for name, data in blocks:
        block = name + struct.pack("<I", len(data)) + data
        raw += block + struct.pack("<I", sum(block))
    path.write_bytes(raw)
    return path


def write_edf(path, signals, annotations=None):
    """`signals` are (label, unit, rate, values); the file's ending chooses EDF or BDF."""
    import edfio

    bdf = path.suffix == ".bdf"
    signal, file = (edfio.BdfSignal, edfio.Bdf) if bdf else (edfio.EdfSignal, edfio.Edf)
    made = [
        signal(np.asarray(y, float), fs, label=label, physical_dimension=unit)
        for label, unit, fs, y in signals
    ]
    notes = annotations and [edfio.EdfAnnotation(*note) for note in annotations]
    file(made, patient=edfio.Patient(name="Jane_Hiddenby"), annotations=notes).write(path)
    return path


def write_table(path, headings, *columns, separator=",", above="", encoding="utf-8"):
    rows = [separator.join(map(str, row)) for row in zip(*columns, strict=True)]
    lines = [separator.join(headings)] * bool(headings) + rows
    path.write_text(above + "\n".join(lines) + "\n", encoding=encoding)
    return path
