"""How much a file may hold. A header is checked against these before anything is allocated."""

import io
import zipfile
from pathlib import Path

from ecgviewer.errors import EcgError

MAX_DAYS = 62
MAX_CHANNELS = 1024
MIN_RATE = 1.0
MAX_RATE = 100_000.0
MAX_SAMPLES = 2**33
"""Of one lead: 62 days at 1,600 Hz."""
MAX_WHOLE_BYTES = 2**30
"""Of a file that is read whole, and of what it unpacks to."""


def check_channel_count(count: int) -> None:
    if count < 1:
        raise EcgError("it holds no signal.")
    if count > MAX_CHANNELS:
        raise EcgError(f"it claims {count:,} channels; the limit is {MAX_CHANNELS:,}.")


def check_extent(n_samples: int, fs: float) -> None:
    """Refuse a lead of `n_samples` at `fs` Hz that is too fast, too slow or too long."""
    if not MIN_RATE <= fs <= MAX_RATE:
        raise EcgError(
            f"a sampling rate of {fs:g} Hz is outside the limits, {MIN_RATE:g} to {MAX_RATE:g} Hz."
        )
    if n_samples > MAX_SAMPLES:
        raise EcgError(f"it claims {n_samples:,} samples a lead; the limit is {MAX_SAMPLES:,}.")
    if (days := n_samples / fs / 86_400) > MAX_DAYS:
        raise EcgError(f"it claims {days:,.0f} days of signal; the limit is {MAX_DAYS} days.")


def check_whole_size(n_bytes: int) -> None:
    if n_bytes > MAX_WHOLE_BYTES:
        raise EcgError(
            f"it holds {n_bytes / 2**20:,.0f} MB; the limit for this format is "
            f"{MAX_WHOLE_BYTES // 2**20:,} MB. WFDB, EDF and ISHNE files may be larger."
        )


def read_whole(path: Path) -> bytes:
    check_whole_size(path.stat().st_size)
    return path.read_bytes()


def unpackable(path: Path) -> io.BytesIO:
    """Return the bytes of a zip archive, unless it would unpack to more than the limit."""
    raw = io.BytesIO(read_whole(path))
    with zipfile.ZipFile(raw) as archive:
        check_whole_size(sum(member.file_size for member in archive.infolist()))
    raw.seek(0)
    return raw
