import numpy as np
import pytest
import wfdb

from ecgviewer import EcgError
from ecgviewer.cli import main
from ecgviewer.models.findings_network import FindingsModel, bundled_model
from ecgviewer.models.rhythms.inputs import CELL, network_input, usual_size, waveform
from ecgviewer.records.simulated.examples import simulated_record
from ecgviewer.training.rhythms import corpus, fitting, trainer, windows
from ecgviewer.training.rhythms.corpus import RECORD_LIST, listed_records


def names_in_the_list(reporting):
    rows = [line.partition("#")[0].split() for line in RECORD_LIST.read_text().splitlines()]
    chosen = [row for row in rows if row and (row[1] == "report") == reporting]
    return {f"{folder}/{name}" for folder, _, *names in chosen for name in names}


def test_no_record_that_is_kept_for_reporting_was_learned():
    learned = set(bundled_model("rhythms").card.learned)
    assert "vfdb/418" in learned and "cinc2017/0" in names_in_the_list(True)
    assert not names_in_the_list(True) & (names_in_the_list(False) | learned)
    assert not {name.split("/")[0] for name in learned} & {"cpsc2021", "cinc2015", "chapman"}


@pytest.mark.parametrize(
    ("line", "cause"),
    [("own loud a", "Line 1"), ("own typed b", "does not exist"), ("own folds 0 1", "reporting")],
)
def test_a_wrong_list_is_refused(tmp_path, line, cause):
    (tmp_path / "list.txt").write_text(line)
    with pytest.raises(EcgError, match=cause):
        list(listed_records(tmp_path, tmp_path / "list.txt"))


def test_the_command_trains_a_model_from_a_list_of_ones_own(tmp_path, monkeypatch):
    monkeypatch.setattr(trainer, "STEPS_PER_EPOCH", 25)
    monkeypatch.setattr(fitting, "WINDOWS_IN_BATCH", 12)
    monkeypatch.setattr(fitting, "STRETCHES_IN_BATCH", 4)
    monkeypatch.setattr(windows, "_NOISE_TRACKS", 12)
    monkeypatch.setattr(corpus, "_SIMULATED_SEEDS", [1])
    (tmp_path / "own").mkdir()
    for name, rhythm in (("af", "(AFIB"), ("ectopy", "(N")):
        record = simulated_record(name, duration=180, fs=128)
        options = {"fs": 128, "write_dir": str(tmp_path / "own")}
        wfdb.wrsamp(
            name, units=["mV"], sig_name=["I"], p_signal=record.signal()[:, None], **options
        )
        beats, symbols = record.annotations.beats, ["+", *record.annotations.symbols]
        notes = [rhythm, *[""] * len(beats)]
        wfdb.wrann(name, "atr", np.append(0, beats), symbols, aux_note=notes, **options)
    (tmp_path / "rhythms.txt").write_text("own typed af ectopy\n")
    output = tmp_path / "model"
    assert not main(["train", str(tmp_path), "--model", "rhythms", "-o", str(output), "--epochs=2"])
    model = FindingsModel.read(output)
    assert set(model.card.learned) == {"own/af", "own/ectopy"}
    assert sorted(path.name for path in output.iterdir()) == ["card.json", "weights.safetensors"]

    def beating_logit(name):
        x = waveform(simulated_record(name).signal(), 300)[: 90 * CELL]
        z = network_input(x / usual_size(x, np.empty(0, int)))
        beating, vf = model.networks["waveform"](z[None])[:2]
        return np.mean(beating - vf)

    assert beating_logit("sinus") > max(1, beating_logit("coarse-vf") + 1)
