"""Fuzzes the parsers that this project wrote itself. It needs atheris, and is not run in CI.

    python -m tests.fuzzing.fuzz_readers TARGET CORPUS_FOLDER -max_total_time=300

The targets are the keys of `TARGETS`. An empty corpus folder is filled with valid files first.
A finding is any exception other than `EcgError`, a NumPy warning, or a record whose samples
break its own promises. The readers are called below `read_record`, which would hide the first.
"""

import sys
import tempfile
import warnings
from importlib import import_module
from pathlib import Path

import numpy as np

from tests.records.writers import wave, write_ishne, write_kardia

SAMPLES = wave(120).astype(int)
SIGNAL_LINE = "r.dat {} 200(3)/mV 12 0 5 77 0 {}\n"
SEGMENT = "s 2 250 50\nr.dat 16 100/uV 16 0 0 0 0 II\nr.dat 16 200 16 0 0 0 0 V1\n"


def table_seeds(_folder):
    def rows(form):
        return "".join(
            form.format(n=n, t=n / 250, packet=n // 10 / 25, y=y)
            for n, y in enumerate(SAMPLES[:60])
        )

    block = "Interval=\t0.004 s\nExcelDateTime=\t45000.5\t3/15/2023 12:0{}:00\nChannelTitle=\tECG\n"
    texts = [
        "time (s),ECG (mV)\n" + rows("{t},{y}\n"),
        "# fs = 250\nn;II;V1\n;uV;uV\n" + rows("{n};{y},5;{y}\n"),
        "stamp,millis,value\n" + rows("2024-01-01 10:00:{packet:06.3f},{n}0,{y}\n"),
        "time ecg\n" + rows("{packet} {y}\n"),
        "time,ecg\n" + rows("{t},{y}\n") * 2,
        'Device,"Watch6,2"\nSample Rate,512 hertz\n\nLead,Lead I\nUnit,µV\n\n' + rows("{y}\n"),
        "".join(block.format(minute) + rows("{t}\t{y}\n") for minute in (0, 1)),
        f'date,frequency,wearposition,signal\n2024-01-01 10:00,300,1,"{SAMPLES.tolist()}"\n',
        "II," + ",".join(map(str, SAMPLES.tolist() * 2)),
    ]
    return [text.encode() for text in texts]


def header_seeds(_folder):
    texts = [
        "r 2 250 40 10:00:00 01/02/2003\n" + SIGNAL_LINE.format("212", "II") * 2 + "# Age: 1\n",
        "r 2 100/1(0)\n" + SIGNAL_LINE.format("16x2:1+4", "I") + SIGNAL_LINE.format("16", "ABP"),
        "r/4 2 250 120\ns 0\ns 50\n~ 20\ns 50\n",
        "r 1\n" + SIGNAL_LINE.format("8", "ECG"),
    ]
    return [text.encode() for text in texts]


def write_header(folder, content):
    (folder / "r.dat").write_bytes(SAMPLES.astype("<i2").tobytes())
    (folder / "s.hea").write_text(SEGMENT)
    (folder / "r.atr").write_bytes(b"\x10\x04\x10\x14\0\0")
    (folder / "r.hea").write_bytes(content)
    return folder / "r.hea"


def write_samples(folder, content):
    """The first bytes choose the format and the layout; the rest are samples and annotations."""
    code, per_frame, skew, offset, count = content[:5].ljust(5, b"\0")
    code = (8, 16, 24, 32, 61, 80, 160, 212, 310, 311, 516)[code % 11]
    line = SIGNAL_LINE.format(f"{code}x{per_frame % 4}:{skew % 4}+{offset % 8}", "II")
    (folder / "r.hea").write_text(f"r {count % 3 + 1} 250 {count // 8}\n" + line * 3)
    (folder / "r.dat").write_bytes(content[5:])
    (folder / "r.atr").write_bytes(content[5:] + bytes(2 + len(content[5:]) % 2))
    return folder / "r.hea"


def write_plain(folder, content):
    (folder / "file").write_bytes(content)
    return folder / "file"


# Target: the reader, a function that returns valid inputs, and one that stores an input.
TARGETS = {
    "tables": ("tables.text", table_seeds, write_plain),
    "wfdb-header": ("wfdb.reader", header_seeds, write_header),
    "wfdb-samples": (
        "wfdb.reader",
        lambda _folder: [bytes([code, 1, 0, 0, 80]) + b"\x10\x04" * 60 for code in range(10)],
        write_samples,
    ),
    "ishne": (
        "hospital.ishne",
        lambda folder: [write_ishne(folder / "a", np.c_[SAMPLES, SAMPLES][:20]).read_bytes()],
        write_plain,
    ),
    "kardia": (
        "hospital.kardia",
        lambda folder: [write_kardia(folder / "a", [SAMPLES[:20]] * 2).read_bytes()],
        write_plain,
    ),
}


def check(target, folder, content):
    """Read `content` as `target`, and raise whatever is a finding."""
    from ecgviewer.errors import EcgError
    from ecgviewer.records.answers import Answers, NeedsAnswer
    from ecgviewer.records.assembly import assemble

    module, _, store = TARGETS[target]
    path = store(folder, content)
    try:
        contents = import_module(f"ecgviewer.records.{module}").read(path)
        try:
            record = assemble(path, contents, Answers())
        except NeedsAnswer:
            record = assemble(path, contents, Answers(250, None, "1"))
        for lead in record.lead_names[:4]:
            for first in (0, max(record.n_samples - 200, 0)):
                values = record.samples(lead, first, first + 200)
                assert len(values) == min(record.n_samples, 200)
                assert not np.isinf(values).any()
    except EcgError:
        pass


def main():
    import atheris

    target, corpus = sys.argv.pop(1), Path(sys.argv[1])
    with atheris.instrument_imports(include=["ecgviewer"]):
        for name in ("assembly", TARGETS[target][0]):
            import_module(f"ecgviewer.records.{name}")
    warnings.simplefilter("error", RuntimeWarning)
    with tempfile.TemporaryDirectory() as name:
        corpus.mkdir(parents=True, exist_ok=True)
        if not any(corpus.iterdir()):
            for number, seed in enumerate(TARGETS[target][1](Path(name))):
                (corpus / f"seed-{number}").write_bytes(seed)
        atheris.Setup(sys.argv, lambda content: check(target, Path(name), content))
        atheris.Fuzz()


if __name__ == "__main__":
    main()
