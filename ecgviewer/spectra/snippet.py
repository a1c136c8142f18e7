"""Python source that reproduces the arrays of a view."""

import itertools
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ecgviewer.errors import EcgError
from ecgviewer.records.answers import Answers
from ecgviewer.records.reading import build_record, read_contents
from ecgviewer.records.record import Record
from ecgviewer.records.simulated.examples import TITLES, simulated_record
from ecgviewer.spectra.view import ViewRequest, read_excerpt

_UNITS = (None, "mV", "uV", "V", "nV", "counts")


def _gives_same_samples(candidate: Record, request: ViewRequest) -> bool:
    channel, excerpt = request.channel, request.excerpt()
    return candidate.fs == channel.record.fs and np.array_equal(
        candidate.samples(channel.lead, excerpt.first, excerpt.end),
        channel.samples(excerpt.first, excerpt.end),
        equal_nan=True,
    )


def _opening_lines(request: ViewRequest) -> list[str]:
    """A record does not say with which options it was opened, so find some that give it again."""
    record, lead = request.channel.record, request.channel.lead
    if record.path is None:
        for name, title in TITLES.items():
            if not record.name.startswith(title):
                continue
            example = simulated_record(name, duration=record.duration, fs=record.fs)
            if _gives_same_samples(example, request):
                return [
                    "from ecgviewer.records.simulated.examples import simulated_record",
                    "",
                    f"record = simulated_record({name!r}, duration={record.duration!r}, "
                    f"fs={record.fs!r})",
                ]
        raise EcgError("This record has no file that a script could open.")
    path, contents = read_contents(record.path, record.part)
    for fs, unit in itertools.product((None, float(record.fs)), _UNITS):
        with suppress(EcgError):
            if _gives_same_samples(build_record(path, contents, Answers(fs, unit, lead)), request):
                options = {"fs": fs, "unit": unit, "lead": lead, "part": record.part}
                given = ", ".join(f"{key}={value!r}" for key, value in options.items() if value)
                return ["", f"record = ecgviewer.read_record({str(path)!r}, {given})"]
    raise EcgError(f"{record.path.name} has changed since it was opened; open it again.")


def _method_lines(request: ViewRequest) -> list[str]:
    excerpt, lead, fs = request.excerpt(), request.channel.lead, request.channel.record.fs
    options = [f"{name}={value!r}" for name, value in request.settings.items()]
    columns = read_excerpt(request)[2]
    grid = f"hop={excerpt.hop}, columns=slice({columns.start}, {columns.stop})"
    if request.dtype != "float64":
        grid += f", dtype={request.dtype!r}"
    if request.as_stamped:
        source = f"t, y = record.original({lead!r}, {excerpt.first / fs!r}, {excerpt.end / fs!r})"
        grid += ", timestamps=t"
        times = "s.times"
    else:
        source = f"y = record.samples({lead!r}, {excerpt.first}, {excerpt.end})"
        times = f"s.times + {excerpt.first} / record.fs"
    level = request.level
    signal = f"y {'-' if level > 0 else '+'} {abs(level)!r}" if level else "y"
    return [
        source,
        "s = ecgviewer.spectrogram(",
        f"    {signal}, record.fs, {request.method!r}, {grid},",
        f"    {', '.join(options)},",
        ")",
        f"results[{request.method!r}] = s.magnitude, s.frequencies, {times}",
        "",
    ]


def as_python(requests: Sequence[ViewRequest]) -> str:
    """Return a script that leaves `(magnitude, frequencies, times)` by method in `results`.

    The requests must be for one view of one lead. Text from the file appears only in literals.
    """
    lines = [
        "import ecgviewer",
        *_opening_lines(requests[0]),
        "results = {}  # method: (magnitude, frequencies in Hz, times in s)",
        "",
        "# Each y is the view plus a margin that keeps edge effects out of its columns.",
    ]
    for request in requests:
        lines += _method_lines(request)
    return "\n".join(lines)
