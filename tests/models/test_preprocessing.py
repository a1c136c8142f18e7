import shutil

import numpy as np

import ecgviewer
from ecgviewer.models.beat_table import COLUMN_NAMES, beat_table
from ecgviewer.models.catalogue import model_folder
from ecgviewer.models.features import N_MEASURES
from ecgviewer.models.measures import named_measures
from ecgviewer.models.strip import prepare
from ecgviewer.records.simulated.examples import simulated_record


def test_lost_samples_are_bridged_unless_a_model_was_trained_without_that(tmp_path):
    y = simulated_record("sinus", duration=15).signal().copy()
    y[50::150] = np.nan
    assert ecgviewer.classify(y, 300, "features").label == "N"
    earlier = shutil.copytree(model_folder("features"), tmp_path / "earlier")
    assert "Too few beats" in ecgviewer.classify(y, 300, earlier).reason


def test_a_record_that_loses_a_sample_in_every_beat_has_a_rhythm(data):
    record = ecgviewer.read_record(data / "cases" / "one_lost_sample_each_600ms.csv")
    prediction = ecgviewer.classify(record.signal(), record.fs)
    assert (prediction.reason, prediction.label != "~") == ("", True)


def test_each_feature_has_a_name_of_its_own_that_says_what_it_is():
    record = simulated_record("sinus", duration=15)
    strip = prepare(record.signal(), record.fs)
    measures, true_rr = named_measures(strip), np.diff(record.annotations.beats) / record.fs
    assert len(measures) == N_MEASURES
    np.testing.assert_allclose(
        [measures[name] for name in ("duration", "rr_mean", "rr_longest", "template_at_0_ms")],
        [15, true_rr.mean(), true_rr.max(), 1],
        rtol=0.1,
    )
    assert beat_table(strip).shape[1] == len(set(COLUMN_NAMES))


def test_the_human_models_do_not_apply_to_a_rat(data):
    record = ecgviewer.read_record(data / "cases" / "rat_390bpm.csv")
    for model in ("ensemble", "waveform", "rubin"):
        reason = ecgviewer.classify(record.signal(), record.fs, model).reason
        assert "does not apply" in reason and abs(int(reason.split()[0]) - 390) < 12
