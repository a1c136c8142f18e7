from dataclasses import replace

import numpy as np
import pytest
import wfdb

import ecgviewer
from ecgviewer import EcgError
from ecgviewer.analysis import analyse_signal, cache, chunks, pipeline
from ecgviewer.errors import Cancelled
from ecgviewer.findings import Episode
from ecgviewer.records import Lead
from ecgviewer.records.simulated.examples import simulated_record

AF = simulated_record("af", duration=200)


@pytest.fixture
def record(tmp_path, monkeypatch):
    """A file of four chunks."""
    for module in (chunks, pipeline):
        monkeypatch.setattr(module, "CHUNK_S", 50)
    monkeypatch.setattr(chunks, "_LEAST_CONTEXT_S", 50)
    monkeypatch.setattr(chunks, "_MARGIN_S", 20)
    monkeypatch.setattr(pipeline, "CONTEXT_S", 10)
    y = AF.signal()
    y[round(140 * AF.fs) : round(160 * AF.fs)] = np.nan
    wfdb.wrsamp("af", AF.fs, ["mV"], ["I"], y[:, None], fmt=["16"], write_dir=str(tmp_path))
    return ecgviewer.read_record(tmp_path / "af.hea")


@pytest.fixture
def examined(monkeypatch):
    calls, examine = [], chunks.examine
    monkeypatch.setattr(chunks, "examine", lambda *given: calls.append(1) or examine(*given))
    return calls


def test_chunks_join_without_seams(record):
    found = ecgviewer.analyse(record)
    true = AF.annotations.beats / AF.fs
    np.testing.assert_allclose(found.times, true[(true < 140) | (true > 160)], atol=0.03)
    assert (found.gaps / AF.fs).tolist() == [[140, 160]]
    before, after = found.labelled("AF")
    assert before.duration > 135 and after.duration > 35 and not found.labelled("pause")
    assert {before.stop, after.start} <= set(found.times)


def test_a_stretch_is_a_part_of_the_whole(record, examined):
    part = ecgviewer.analyse(record, start=60, stop=70)
    assert len(examined) == 1
    whole = ecgviewer.analyse(record).between(60, 70)
    assert part.beats.samples.tolist() == whole.beats.samples.tolist()
    assert part.labelled("AF") == whole.labelled("AF") == (Episode(60, 70, "AF"),)


def test_a_cancelled_analysis_goes_on_and_a_finished_one_is_not_repeated(record, examined):
    def stop_halfway(done):
        if done >= 0.5:
            raise Cancelled

    parts = []
    with pytest.raises(Cancelled):
        ecgviewer.analyse(record, progress=stop_halfway, on_part=parts.append, near=190, threads=1)
    assert parts[0].times.min() > 160 and parts[0].gaps.tolist() == [[0, 160 * AF.fs]]
    first = ecgviewer.analyse(record)
    again = ecgviewer.analyse(ecgviewer.read_record(record.path))
    assert len(examined) == 4
    assert again.episodes == first.episodes
    assert again.beats.types.tolist() == first.beats.types.tolist()


def test_the_cache_serves_no_other_content_model_or_damaged_file(record, examined, monkeypatch):
    def analysed_anew(of=record):
        examined.clear()
        return len(ecgviewer.analyse(of, stop=10).beats) and bool(examined)

    assert analysed_anew() and not analysed_anew()
    (stored,) = cache.cache_folder().rglob("*.npz")
    stored.write_bytes(stored.read_bytes()[:100])
    assert analysed_anew()
    assert analysed_anew(replace(record, source=lambda *where: -record.source(*where)))
    monkeypatch.setattr(cache, "models_key", lambda: "a newer model")
    assert analysed_anew()


def test_a_cache_that_cannot_be_written_is_done_without(record, home):
    (home / "cache").write_text("a file in the folder's place")
    assert len(ecgviewer.analyse(record, stop=10).beats)


@pytest.mark.parametrize("y", [np.zeros(3000), np.full(3000, np.nan), np.ones(1), np.arange(40.0)])
def test_no_signal_gives_no_beats_and_no_rhythm(y):
    found = analyse_signal(y, 250)
    assert not len(found.beats) and {e.label for e in found.episodes} <= {"noise"}


@pytest.mark.parametrize(
    ("changes", "arguments", "cause"),
    [
        ({}, {"start": 300}, "within 0 to 200 s"),
        ({}, {"start": 5, "stop": float("nan")}, "in order"),
        ({}, {"lead": "V9"}, "no lead"),
        ({}, {"detector": "mine"}, "no detector"),
        ({"fs": 20.0}, {}, "50 Hz or more"),
        ({"leads": (Lead(AF.default_lead, "%", is_ecg=False),)}, {}, "not an ECG"),
    ],
)
def test_what_cannot_be_analysed_names_its_cause(changes, arguments, cause):
    with pytest.raises(EcgError, match=cause):
        ecgviewer.analyse(replace(AF, **changes), **arguments)
