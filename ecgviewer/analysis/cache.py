"""Analysed chunks kept on disk, by the record's content and by the models that read it."""

import hashlib
import zipfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from ecgviewer import __version__
from ecgviewer.analysis.chunks import ChunkedLead
from ecgviewer.errors import EcgError
from ecgviewer.findings import Beats, Episode, Findings
from ecgviewer.records import fingerprint
from ecgviewer.storage import atomic_path, make_folder, resource_dir, user_dir

VERSION = 1
_WORTH_CACHING_S = 120
_PROBES, _PROBE_SAMPLES = 8, 256
_MODEL_FOLDERS = ("beats", "findings")
_MODEL_CODE = ("beats", "models/findings_network", "models/beat_types", "models/rhythms")


def cache_folder() -> Path:
    """Return the folder of cached analyses. It is safe to delete."""
    return user_dir("cache") / "analyses"


@cache
def models_key() -> str:
    """Return a hash that changes with the release, the weights and, in a clone, the code."""
    package = Path(__file__).parents[1]
    files = [path for name in _MODEL_FOLDERS for path in (resource_dir() / name).rglob("*.*")]
    files += [path for name in _MODEL_CODE for path in (package / name).rglob("*.py")]
    files += Path(__file__).parent.glob("chunks.py")
    digest = hashlib.sha256(f"{VERSION} {__version__}".encode())
    for path in sorted(files):
        digest.update(path.read_bytes())
    return digest.hexdigest()


class ChunkCache:
    """The cached chunks of one lead. Whatever cannot be read or written is analysed anew."""

    def __init__(self, chunks: ChunkedLead) -> None:
        self._chunks = chunks
        record = chunks.record
        wanted = record.path is not None and record.duration > _WORTH_CACHING_S
        self._folder = cache_folder() / _key(chunks) if wanted else None

    def get(self, index: int) -> Findings | None:
        """Return a chunk's findings, or None if they are not there."""
        if self._folder is None:
            return None
        start, stop = self._chunks.bounds(index)
        damage = (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile)
        path = self._folder / f"{index}.npz"
        with suppress(*damage), path.open("rb") as file, np.load(file) as stored:
            if stored["version"] == VERSION:
                spans, labels, texts = (stored[k].tolist() for k in ("spans", "labels", "texts"))
                return Findings(
                    fs=self._chunks.record.fs,
                    start=start,
                    stop=stop,
                    lead=self._chunks.lead,
                    beats=Beats(stored["samples"], stored["types"]),
                    episodes=tuple(
                        Episode(span[0], span[1], label, text=text)
                        for span, label, text in zip(spans, labels, texts, strict=True)
                    ),
                    gaps=stored["gaps"],
                    caveat=str(stored["caveat"]),
                )
        return None

    def put(self, index: int, found: Findings) -> None:
        """Keep a chunk's findings, if the disk allows."""
        if self._folder is None:
            return
        with suppress(EcgError):
            make_folder(self._folder)
            with atomic_path(self._folder / f"{index}.npz") as scratch:
                np.savez_compressed(
                    scratch,
                    version=VERSION,
                    samples=found.beats.samples,
                    types=found.beats.types,
                    spans=[(e.start, e.stop) for e in found.episodes],
                    labels=np.array([e.label for e in found.episodes], str),
                    texts=np.array([e.text for e in found.episodes], str),
                    gaps=found.gaps,
                    caveat=found.caveat,
                )


def _key(chunks: ChunkedLead) -> str:
    record = chunks.record
    choices = (float(record.fs), record.n_samples, chunks.leads, chunks.detector)
    digest = hashlib.sha256(f"{models_key()} {fingerprint(record)} {choices}".encode())
    # A program may have given a record other samples than its file's.
    for first in np.linspace(0, record.n_samples - _PROBE_SAMPLES, _PROBES).astype(int).tolist():
        for lead in chunks.leads:
            digest.update(record.samples(lead, first, first + _PROBE_SAMPLES).tobytes())
    return digest.hexdigest()[:32]
