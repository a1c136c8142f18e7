from concurrent.futures import ThreadPoolExecutor

import pytest

from ecgviewer import EcgError
from ecgviewer.review.presets import (
    delete_preset,
    find_preset,
    presets_path,
    save_preset,
    user_presets,
)
from ecgviewer.spectra.frames import frame_length
from ecgviewer.spectra.tuning import Tuning


def test_saving_replacing_and_deleting():
    assert save_preset("  Sharp  λ ", Tuning({"lam": 80})) == "Sharp λ"
    save_preset("Other", Tuning({"wavelet": "morlet"}))
    save_preset("sharp λ", Tuning({"lam": 90}))
    assert user_presets() == {
        "Other": Tuning({"wavelet": "morlet"}),
        "sharp λ": Tuning({"lam": 90}),
    }
    assert find_preset("OTHER", 300)["wavelet"] == "morlet"
    delete_preset("Other")
    assert list(user_presets()) == ["sharp λ"]


def test_presets_that_are_saved_at_once_are_all_kept():
    names = [f"preset {number:02}" for number in range(24)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda name: save_preset(name, Tuning()), names))
    assert list(user_presets()) == names


@pytest.mark.parametrize("fs", [128, 300, 1000])
def test_the_paper_preset_has_windows_of_eleven_samples(fs):
    paper = find_preset("paper", fs)
    assert (paper["lam"], paper["q"], paper["r"]) == (10, 1, 1)
    assert [frame_length(paper.settings(m, fs), fs) for m in ("stft", "burg")] == [11, 11]


@pytest.mark.parametrize("name", ["", " ", "x" * 61, "paper", "as trained"])
def test_bad_names(name):
    with pytest.raises(EcgError, match="name"):
        save_preset(name, Tuning())


def test_the_first_format_stays_readable():
    presets_path().parent.mkdir()
    presets_path().write_text('{"version": 1, "presets": {"Old": {"lam": 3, "stft.window": 0.5}}}')
    assert user_presets() == {"Old": Tuning({"lam": 3, "stft.window": 0.5})}


def test_a_users_own_as_trained_keeps_its_meaning():
    assert find_preset("as trained", 300)["lam"] == 20
    presets_path().parent.mkdir()
    presets_path().write_text('{"version": 1, "presets": {"as Trained": {"lam": 3}}}')
    assert find_preset("As trained", 300) == Tuning({"lam": 3})
    save_preset("As trained", Tuning({"lam": 4}))
    save_preset("Sloped", Tuning({"q_slope": 2}))
    assert user_presets() == {"As trained": Tuning({"lam": 4}), "Sloped": Tuning({"q_slope": 2})}
    assert presets_path().read_text().count("q_slope") == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"version": 2, "presets": {}}', "newer"),
        ('{"version": 1, "presets": {"a": {"lam": -1}}}', "damaged"),
        ('{"version": 1, "presets": {"a": 3}}', "damaged"),
        ('{"version": 1, "pres', "damaged"),
        ("[]", "damaged"),
    ],
)
def test_an_unusable_file_is_reported_and_kept(text, cause):
    presets_path().parent.mkdir()
    presets_path().write_text(text)
    for attempt in (user_presets, lambda: save_preset("b", Tuning()), lambda: delete_preset("a")):
        with pytest.raises(EcgError, match=cause):
            attempt()
    assert presets_path().read_text() == text
    assert find_preset("Paper", 300)["order"] == 4
