"""Fetch a named record from PhysioNet into the cache. This is the app's only network code.

It uses wfdb's address, so `wfdb.set_db_index_url` points it at a mirror.
"""

import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote, unquote, urljoin, urlsplit

from ecgviewer.errors import EcgError
from ecgviewer.records.companions import all_files
from ecgviewer.records.reading import read_file
from ecgviewer.records.wfdb.annotations import ANNOTATORS
from ecgviewer.records.wfdb.header import MAX_HEADER_BYTES, read_header
from ecgviewer.records.wfdb.samples import is_null
from ecgviewer.signals import Progress
from ecgviewer.storage import user_dir

if TYPE_CHECKING:
    from requests import Session

TIMEOUT_SECONDS = 15.0
"""How long the server may stay silent, also after a redirect."""

_VERSION = r"\d+(?:\.\d+)+"
_RECORD_FILE = rf"\.(?:hea|dat|mat|xws|{'|'.join(ANNOTATORS)})$"
_WEB_PAGE = re.compile(
    rb"(?is)(?:\xef\xbb\xbf)?\s*(?:<\?xml[^>]*>\s*|<!--.*?-->\s*)*"
    rb"<(?:!doctype\s+html|html|head|body|meta|title|script|div|h1|p)[\s>]"
)
_CHUNK_BYTES = 2**13


class _Refused(Exception):
    """The server answered the request for `url` with the error `status`."""

    def __init__(self, url: str, status: int) -> None:
        super().__init__(url, status)
        self.url = url
        self.status = status


class _WebPage(EcgError):
    """The server sent a page in place of a file, as login screens and public networks do."""


def cache_dir() -> Path:
    """Return the folder that fetched records are kept in."""
    return user_dir("cache") / "physionet-1"


def parse_name(text: str) -> list[str]:
    """Split "mitdb/100", "mitdb/1.0.0/100" or a pasted address into the parts of a file's path."""
    name = unquote(re.split(r"[?#]", text.strip())[0])  # the site's links end in "?download"
    name = re.sub(r"(?i)^(https?://)?(www\.)?physionet\.org/(files|content)/", "", name)
    parts = re.sub(_RECORD_FILE, "", name.strip("/")).split("/")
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
    if target.is_file() and not any(map(_is_web_page, all_files(target))):
        return target
    progress(0.0)
    import requests
    from wfdb.io.download import config

    base: str = config.db_index_url.rstrip("/") + "/"
    host = urlsplit(base).hostname
    try:
        cache_dir().mkdir(parents=True, exist_ok=True)
        with (
            requests.Session() as session,
            tempfile.TemporaryDirectory(prefix=".", dir=cache_dir()) as scratch,
        ):
            url = _folder_url(session, base, parts)
            names = _download_record(session, url, parts[-1], Path(scratch), progress)
            # The first release kept whatever the server sent.
            for page in filter(_is_web_page, all_files(target)):
                page.unlink()
            # The main file goes last, since its presence means that all is there.
            for file in reversed(names):
                (target.parent / file).parent.mkdir(parents=True, exist_ok=True)
                shutil.move(Path(scratch, file), target.parent / file)
    except _Refused as error:
        shown = "/".join([*parts[:-1], error.url.rpartition("/")[2]])
        if error.status in (401, 403):
            problem = f"{parts[0]} needs a login; download the record with a browser"
        elif error.status == 404:
            problem = f"there is no {shown}; check the names of the database and the record"
        else:
            problem = f"it answered with error {error.status}; try again later"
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


def _is_web_page(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return bool(_WEB_PAGE.match(file.read(_CHUNK_BYTES)))
    except OSError:
        return False


def _folder_url(session: "Session", base: str, parts: list[str]) -> str:
    """Add the newest version of the database, which its page names, unless one is given."""
    folders = parts[:-1]
    if not re.fullmatch(_VERSION, parts[1]):
        page = bytearray()
        try:
            for chunk, _ in _chunks(session, urljoin(base, f"../content/{parts[0]}/")):
                page += chunk
                if len(page) > MAX_HEADER_BYTES:
                    break
        except _Refused as error:
            if error.status != 404:  # a mirror may have files and no pages
                raise
        if match := re.search(rf"Version:\s*({_VERSION})", page.decode("latin-1")):
            folders.insert(1, match[1])
    return base + "/".join(folders) + "/"


def _chunks(session: "Session", url: str) -> Iterator[tuple[bytes, float]]:
    """Yield the pieces of a remote file, each with the fraction that has arrived."""
    with session.get(url, stream=True, timeout=TIMEOUT_SECONDS) as response:
        if response.status_code != 200:
            raise _Refused(url, response.status_code)
        length = response.headers.get("Content-Length", "")
        size, arrived = int(length) if length.isdecimal() else 0, 0
        for chunk in response.iter_content(_CHUNK_BYTES):
            arrived += len(chunk)
            yield chunk, min(arrived / size, 1) if size else 0


def _download_record(
    session: "Session", url: str, main: str, folder: Path, progress: Progress
) -> list[str]:
    """Download a record's files into `folder` and return their names, the main file first."""
    names: list[str] = []

    def download(name: str, start: float, share: float) -> Path:
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        progress(start)
        with path.open("wb") as file:
            for chunk, fraction in _chunks(session, url + quote(name)):
                file.write(chunk)
                progress(start + share * fraction)
        if _is_web_page(path):
            path.unlink()
            raise _WebPage(f"{name} is a web page; the database or your network may need a login.")
        names.append(name)
        return path

    def download_wfdb() -> None:
        headers = [read_header(download(main, 0.0, 0.0))]
        segments = list(dict.fromkeys(name for name, _ in headers[0].segments if name != "~"))
        for done, name in enumerate(segments):
            headers.append(read_header(download(f"{name}.hea", 0.05 * done / len(segments), 0.0)))
        files = list(dict.fromkeys(s.file for h in headers for s in h.signals if not is_null(s)))
        for done, name in enumerate(files):
            download(name, 0.05 + 0.9 * done / len(files), 0.9 / len(files))
        for ending in ANNOTATORS:
            try:
                with suppress(_WebPage):  # some servers say "not found" with a page and no error
                    download(f"{main.removesuffix('.hea')}.{ending}", 0.97, 0.0)
            except _Refused as error:
                if error.status != 404:
                    raise
                (folder / f"{main.removesuffix('.hea')}.{ending}").unlink()

    try:
        if main.endswith(".edf"):
            download(main, 0.0, 1.0)
        else:
            download_wfdb()
        contents = read_file(folder / main, None)
        if main.endswith(".edf") and not contents.format.startswith(("EDF", "BDF")):
            raise EcgError("it is not an EDF file.")
    except EcgError as error:
        raise EcgError(f"What the server sent for {main} is not a record: {error}") from None
    progress(1.0)
    return names
