"""Fetch a named record from PhysioNet into the cache. This is the app's only network code.

It uses wfdb's connection and address, so `wfdb.set_db_index_url` points it at a mirror.
"""

import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote, urljoin, urlsplit

from ecgviewer.errors import EcgError
from ecgviewer.records.wfdb.annotations import ANNOTATORS
from ecgviewer.records.wfdb.header import MAX_HEADER_BYTES, read_header
from ecgviewer.signals import Progress
from ecgviewer.storage import user_dir

TIMEOUT_SECONDS = 15.0
_VERSION = r"\d+(?:\.\d+)+"


def cache_dir() -> Path:
    return user_dir("cache") / "physionet-1"


def parse_name(text: str) -> list[str]:
    """Split "mitdb/100", "mitdb/1.0.0/100" or a pasted address into the parts of a file's path."""
    name = re.sub(r"^(https?://)?(www\.)?physionet\.org/(files|content)/", "", text.strip())
    parts = re.sub(r"\.(hea|dat|mat|atr)$", "", name.strip("/")).split("/")
    if len(parts) < 2 or not all(re.fullmatch(r"\w[\w.+-]*", part, re.ASCII) for part in parts):
        raise EcgError("Name the database and the record, like mitdb/100.")
    if re.fullmatch(_VERSION, parts[-1]):
        raise EcgError(f"Add the name of a record after {'/'.join(parts)}/.")
    return [*parts[:-1], parts[-1] if parts[-1].endswith(".edf") else f"{parts[-1]}.hea"]


def fetch_record(name: str, progress: Progress = lambda fraction: None) -> Path:
    """Return the record's main file in the cache, and fetch the record first unless it is there.

    The cache only ever holds whole records: a failed or cancelled fetch leaves nothing.
    """
    parts = parse_name(name)
    target = cache_dir().joinpath(*parts)
    if target.is_file():
        return target
    progress(0.0)
    import requests
    from wfdb.io._url import NetFileError

    host = urlsplit(base := _connect()).hostname
    try:
        cache_dir().mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".", dir=cache_dir()) as scratch:
            names = _download_record(_folder_url(base, parts), parts[-1], Path(scratch), progress)
            # The main file goes last, since its presence means that all is there.
            for file in reversed(names):
                (target.parent / file).parent.mkdir(parents=True, exist_ok=True)
                shutil.move(Path(scratch, file), target.parent / file)
    except NetFileError as error:
        shown = "/".join([*parts[:-1], str(error.url).rpartition("/")[2]])
        if error.status_code in (401, 403):
            problem = f"{parts[0]} needs a login; download the record with a browser"
        elif error.status_code == 404:
            problem = f"there is no {shown}; check the names of the database and the record"
        else:
            problem = f"it answered with error {error.status_code}; try again later"
        raise EcgError(f"Cannot get the record from {host}: {problem}.") from None
    except requests.exceptions.SSLError:
        raise EcgError(f"The certificate of {host} cannot be verified; is there a proxy?") from None
    except requests.RequestException:
        raise EcgError(
            f"Cannot reach {host}: you may be offline. Records fetched before still open."
        ) from None
    except OSError as error:
        raise EcgError(f"Cannot write to {cache_dir()}: {error.strerror or error}.") from error
    return target


def _connect() -> str:
    """Return the address of the files, after giving wfdb's requests to it a time limit."""
    from requests.adapters import HTTPAdapter
    from wfdb.io._url import _get_session
    from wfdb.io.download import config

    class Impatient(HTTPAdapter):
        def send(self, request: Any, *args: Any, **options: Any) -> Any:
            return super().send(request, *args, **{**options, "timeout": TIMEOUT_SECONDS})

    base: str = config.db_index_url.rstrip("/") + "/"
    _get_session().mount(urljoin(base, "/"), Impatient())
    return base


def _folder_url(base: str, parts: list[str]) -> str:
    """Add the newest version of the database, which its page names, unless one is given."""
    folders = parts[:-1]
    if not re.fullmatch(_VERSION, parts[1]):
        with suppress(FileNotFoundError):
            page = b""
            for chunk, _ in _chunks(urljoin(base, f"../content/{parts[0]}/")):
                page += chunk
                if len(page) > MAX_HEADER_BYTES:
                    break
            if match := re.search(rf"Version:\s*({_VERSION})", page.decode("latin-1")):
                folders.insert(1, match[1])
    return base + "/".join(folders) + "/"


def _chunks(url: str) -> Iterator[tuple[bytes, float]]:
    """Yield the pieces of a remote file, each with the fraction that has arrived."""
    from wfdb.io._url import RangeTransfer

    # Not used as a context manager, which would download the rest after a cancel.
    transfer = RangeTransfer(url, 0, None)
    for start, chunk in transfer.iter_chunks():
        yield chunk, min((start + len(chunk)) / transfer.file_size, 1) if transfer.file_size else 0


def _download_record(url: str, main: str, folder: Path, progress: Progress) -> list[str]:
    """Download a record's files into `folder` and return their names, the main file first."""
    names: list[str] = []

    def download(name: str, start: float, share: float) -> Path:
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        progress(start)
        with path.open("wb") as file:
            for chunk, fraction in _chunks(url + quote(name)):
                file.write(chunk)
                progress(start + share * fraction)
        names.append(name)
        return path

    if main.endswith(".edf"):
        download(main, 0.0, 1.0)
        return names
    try:
        headers = [read_header(download(main, 0.0, 0.0))]
        segments = list(dict.fromkeys(name for name, _ in headers[0].segments if name != "~"))
        for done, name in enumerate(segments):
            headers.append(read_header(download(f"{name}.hea", 0.05 * done / len(segments), 0.0)))
    except EcgError as error:
        raise EcgError(f"What the server sent for {main} is not a record: {error}") from None
    files = list(dict.fromkeys(s.file for h in headers for s in h.signals if s.file != "~"))
    for done, name in enumerate(files):
        download(name, 0.05 + 0.9 * done / len(files), 0.9 / len(files))
    for ending in ANNOTATORS:
        with suppress(FileNotFoundError):
            download(f"{main.removesuffix('.hea')}.{ending}", 0.97, 0.0)
    progress(1.0)
    return names
