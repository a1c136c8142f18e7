"""EDF, BDF, ISHNE, Kardia, MATLAB and NumPy."""

import pickle
import struct

import edfio
import numpy as np
import pytest
from scipy.io import savemat

from ecgviewer import EcgError
from ecgviewer.records import NeedsAnswer, read_record
from tests.records.test_wfdb import assert_ranges_match
from tests.records.writers import wave, write_edf, write_ishne, write_kardia


@pytest.mark.parametrize("suffix", [".edf", ".bdf"])
@pytest.mark.parametrize("seed", range(3))
def test_edf_reads_as_edfio_reads_it(tmp_path, suffix, seed):
    rng = np.random.default_rng(seed)
    fs = int(rng.choice([128, 250, 512]))
    signals = [
        ("EEG Cz", "uV", 2 * fs, rng.normal(size=8 * fs)),
        ("EKG", "uV", fs, rng.normal(0, 500, 4 * fs)),
        ("SpO2", "%", 1, [95, 96, 97, 98]),
    ]
    path = write_edf(tmp_path / f"a{suffix}", signals, [(1.5, 2, "Apnoe ü"), (3, None, "<b>")])
    peer = (edfio.read_bdf if suffix == ".bdf" else edfio.read_edf)(path)
    record = read_record(path)
    assert (record.fs, record.default_lead, record.warnings) == (fs, "EKG", ())
    np.testing.assert_allclose(record.signal(), peer.signals[1].data / 1000, atol=1e-9)
    for name in record.lead_names:
        assert_ranges_match(record, name, record.signal(name), seed)
    np.testing.assert_allclose(record.signal("SpO2")[::fs], [95, 96, 97, 98], atol=0.001)
    events = [(s.start, s.stop, s.label) for s in record.annotations.events]
    assert events == [(1.5, 3.5, "Apnoe ü"), (3, 3, "<b>")]


def test_discontinuous_edf_keeps_true_times(tmp_path):
    path = write_edf(tmp_path / "a.edf", [("ECG", "mV", 100, wave(400))], [(0.5, None, "start")])
    whole = read_record(path).signal()
    raw = path.read_bytes().replace(b"EDF+C", b"EDF+D")
    path.write_bytes(
        raw.replace(b"+2\x14\x14", b"+7\x14\x14").replace(b"+3\x14\x14", b"+8\x14\x14")
    )
    assert_ranges_match(read_record(path), "ECG", np.r_[whole[:200], [np.nan] * 500, whole[200:]])
    path.write_bytes(raw.replace(b"+3\x14\x14", b"+1\x14\x14"))
    with pytest.raises(EcgError, match="record 4 starts before"):
        read_record(path)


def test_edf_cut_off_still_being_written_or_claiming_too_much(tmp_path):
    path = write_edf(tmp_path / "a.edf", [("ECG", "mV", 100, wave(400))])
    raw = path.read_bytes()
    path.write_bytes(raw[:-250])
    record = read_record(path)
    assert record.duration == 2
    assert "holds 2 s of the 4 s" in record.warnings[0]
    path.write_bytes(raw[:236] + b"-1      " + raw[244:])
    assert (read_record(path).duration, read_record(path).warnings) == (4, ())
    for at, claim in ((236, b"99999999"), (252, b"9999")):
        path.write_bytes(raw[:at] + claim + raw[at + len(claim) :])
        with pytest.raises(EcgError, match="limit"):
            read_record(path)


def test_a_record_without_ecg_says_so_and_opens_on_request(tmp_path):
    path = write_edf(tmp_path / "a.edf", [(n, "uV", 100, wave(200)) for n in ("Fp1", "C3-A2")])
    with pytest.raises(NeedsAnswer, match=r"has no ECG, only Fp1, C3-A2.*--lead"):
        read_record(path)
    record = read_record(path, lead="fp1")
    assert not record.lead().is_ecg
    assert "not an ECG" in record.warnings[0]


@pytest.mark.parametrize("seed", range(3))
def test_ishne_reads_as_ecgdatakit_reads_it(tmp_path, seed):
    from ecgdatakit import FileParser

    stored = np.random.default_rng(seed).integers(-3000, 3000, (700, 3))
    path = write_ishne(tmp_path / "a.ecg", stored, 180 + seed, codes=(5, 6, 15))
    record = read_record(path)
    assert record.lead_names == ["I", "II", "III", "aVR", "aVL", "aVF", "V5"]
    assert (record.fs, record.warnings) == (180 + seed, ())
    for lead in FileParser.parse(path).leads:
        assert_ranges_match(record, lead.label, lead.samples)


def test_ishne_lead_fault_is_a_gap(tmp_path):
    record = read_record(write_ishne(tmp_path / "a.ecg", [[400], [-32768]], codes=(0,)))
    np.testing.assert_array_equal(record.signal(), [1, np.nan])


@pytest.mark.parametrize("count", [1, 2, 6])
def test_kardia_round_trip(tmp_path, count):
    leads = np.random.default_rng(count).integers(-32768, 32767, (count, 500))
    record = read_record(write_kardia(tmp_path / "a.atc", leads))
    assert (record.fs, record.warnings) == (300, ())
    assert sum(lead.derived for lead in record.leads) == (4 if count == 2 else 0)
    for name, stored in zip(record.lead_names, leads, strict=False):
        np.testing.assert_allclose(record.signal(name), stored / 2000)


Y, OTHER = wave(), wave(seed=1)
NAMES = np.array(["Resp", "II"], dtype=object)


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize(
    "variables",
    [
        {"ecg": Y, "Fs": 250},
        {"x": Y[:, None], "t": np.arange(1000) / 250, "peaks": [3, 400]},
        {"ECG": {"data": np.c_[Y, OTHER].T, "sex": "Male"}, "sampling_rate": 250},
        {"data": np.c_[OTHER, Y], "labels": NAMES, "isi": 4, "isi_units": "ms"},
        {"eeg": np.zeros(3000), "ekg": Y.astype(np.int16), "info": {"fs": 250.0}},
        {"m": np.c_[np.arange(1000) / 250, Y]},
    ],
)
def test_matlab_layouts(tmp_path, variables, compressed):
    savemat(tmp_path / "a.mat", variables, do_compression=compressed)
    record = read_record(tmp_path / "a.mat")
    assert record.fs == 250
    np.testing.assert_array_equal(record.signal(), Y)


def test_matlab_gain_unit_and_version_4(tmp_path):
    savemat(tmp_path / "a.mat", {"s": np.c_[Y, Y], "fs": 1, "gain": [2, 4], "units": "mV"})
    np.testing.assert_array_equal(read_record(tmp_path / "a.mat", lead="2").signal(), Y / 4)
    savemat(tmp_path / "b.mat", {"val": Y}, format="4")
    np.testing.assert_array_equal(read_record(tmp_path / "b.mat", 250).signal(), Y)


def test_matlab_with_a_wrong_type_is_refused_before_scipy_sees_it(tmp_path):
    savemat(tmp_path / "a.mat", {"ecg": Y})
    raw = (tmp_path / "a.mat").read_bytes()
    tag = struct.pack("<II", 9, 8000)
    (tmp_path / "a.mat").write_bytes(raw.replace(tag, struct.pack("<II", 8, 8000)))
    with pytest.raises(EcgError, match="damaged"):
        read_record(tmp_path / "a.mat", 250)


@pytest.mark.parametrize("array", [Y, Y[None], np.c_[Y, OTHER], np.c_[Y, OTHER].T, Y.astype(">i2")])
def test_numpy_round_trip(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    np.testing.assert_array_equal(
        read_record(tmp_path / "a.npy", 250, unit="µV").signal(), Y * 1e-3
    )
    np.savez_compressed(tmp_path / "a.npz", signal=array, fs=500)
    assert read_record(tmp_path / "a.npz").duration == 2


class _Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_no_pickle_is_loaded(tmp_path):
    trap = _Trap(tmp_path / "ran")
    np.save(tmp_path / "a.npy", np.array([trap]), allow_pickle=True)
    np.savez(tmp_path / "b.npz", y=np.array([trap]))
    (tmp_path / "c.npy").write_bytes(pickle.dumps(trap))
    for name in ("a.npy", "b.npz", "c.npy"):
        with pytest.raises(EcgError, match="pickle"):
            read_record(tmp_path / name, 250)
    assert not trap.path.exists()


def test_numpy_shapes_that_are_no_record(tmp_path):
    np.save(tmp_path / "a.npy", np.zeros((5, 100, 12)))
    with pytest.raises(EcgError, match=r"shape \(5, 100, 12\)"):
        read_record(tmp_path / "a.npy", 250)
    raw = (tmp_path / "a.npy").read_bytes()
    (tmp_path / "a.npy").write_bytes(raw.replace(b"(5, 100, 12)", b"(9999999999,)")[:127] + b"\n")
    with pytest.raises(EcgError, match="limit"):
        read_record(tmp_path / "a.npy", 250)
