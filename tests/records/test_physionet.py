import socket

import numpy as np
import pytest
import wfdb

from ecgviewer.errors import Cancelled, EcgError
from ecgviewer.records import read_record
from ecgviewer.records.wfdb import physionet
from ecgviewer.records.wfdb.physionet import cache_dir, fetch_record, parse_name
from tests.records.mirror import mirror, offline
from tests.records.writers import wave


@pytest.fixture(autouse=True)
def server(tmp_path, monkeypatch):
    with mirror(tmp_path, monkeypatch) as running:
        yield running


def cached_files():
    return [path for path in cache_dir().rglob("*") if path.is_file()]


def test_fetches_with_progress_and_then_needs_no_network(server, monkeypatch):
    wfdb.wrann("rec", "atr", np.array([5, 300]), ["N", "V"], write_dir=str(server.folder))
    fractions = []
    path = fetch_record("demo/rec", fractions.append)
    record = read_record(path)
    np.testing.assert_array_equal(record.signal(), wave(100_000) / 200)
    assert record.annotations.symbols == ("N", "V")
    assert fractions == sorted(fractions)
    assert len(set(fractions)) > 20
    with offline(monkeypatch):
        assert fetch_record(" demo/rec.hea ") == path
        with pytest.raises(EcgError, match="you may be offline"):
            fetch_record("demo/other")


def test_fetches_all_segments_of_a_given_version(server):
    (server.folder / "m.hea").write_text("m/3 1 250\nrec 100\n~ 50\nrec 100\n")
    assert read_record(fetch_record("demo/1.2.0/m")).duration == 1
    assert not [path for path in server.requests if "content" in path]


def test_cancel_leaves_nothing(server):
    def cancel_midway(fraction):
        if fraction > 0.06:
            raise Cancelled

    server.go_on.clear()
    with pytest.raises(Cancelled):
        fetch_record("demo/rec", cancel_midway)
    assert not cached_files()


def test_a_connection_that_breaks_or_stalls_leaves_nothing(server, monkeypatch):
    server.hang_up = True
    with pytest.raises(EcgError, match="offline"):
        fetch_record("demo/rec")
    server.go_on.clear()
    monkeypatch.setattr(physionet, "TIMEOUT_SECONDS", 0.2)
    with pytest.raises(EcgError, match="offline"):
        fetch_record("demo/rec")
    assert not cached_files()


def test_refusals_name_the_cause(server):
    (server.folder / "page.hea").write_text("<html>Log in to the hotel's network</html>")
    (server.folder / "out.hea").write_text("out 1 250 10\n../rec.dat 16\n")
    for name, cause in (
        ("demo/nope", "there is no demo/nope.hea"),
        ("closed/1.0/rec", "needs a login"),
        ("demo/page", "not a record"),
        ("demo/out", "outside its own folder"),
    ):
        with pytest.raises(EcgError, match=cause):
            fetch_record(name)
    assert not cached_files()


def test_the_time_limit_holds_after_a_redirect(server, monkeypatch):
    monkeypatch.setattr(physionet, "TIMEOUT_SECONDS", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        server.moved_to = silent.getsockname()[1]
        with pytest.raises(EcgError, match="offline"):
            fetch_record("demo/1.2.0/rec")


def test_no_web_page_is_cached_and_one_that_was_is_replaced(server):
    page = "\n<!DOCTYPE html><html>Please log in</html>" + " " * 100
    (server.folder / "a.edf").write_text(page)
    (server.folder / "b.edf").write_text("")
    (server.folder / "c.hea").write_text("c 1 250 10\nc.dat 16\n")
    (server.folder / "c.dat").write_text(page)
    for name in ("demo/a.edf", "demo/b.edf", "demo/c"):
        with pytest.raises(EcgError, match="not a record"):
            fetch_record(name)
    assert not cached_files()
    (server.folder / "rec.atr").write_text(page)
    path = fetch_record("demo/rec")
    assert sorted(file.name for file in cached_files()) == ["rec.dat", "rec.hea"]
    path.with_suffix(".dat").write_text(page)
    assert read_record(fetch_record("demo/rec")).n_samples == 100_000


def test_names():
    pasted = "https://physionet.org/content/mitdb/1.0.0/100.dat"
    assert parse_name(pasted) == ["mitdb", "1.0.0", "100.hea"]
    for ending in ("hea?download", "atr?download", "dat?download=1", "hea#files-panel"):
        link = f"https://physionet.org/files/mitdb/1.0.0/100.{ending}"
        assert parse_name(link) == ["mitdb", "1.0.0", "100.hea"]
    for name in ("", "mitdb", "mitdb/1.0.0", "mitdb/../100", "mitdb/1 00"):
        with pytest.raises(EcgError, match="record"):
            parse_name(name)
