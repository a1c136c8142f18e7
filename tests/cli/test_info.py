import json

import numpy as np

from ecgviewer.cli import main
from tests.records.writers import wave, write_ishne, write_table


def test_info_shows_the_record_but_the_person_only_on_request(tmp_path, capsys):
    path = str(write_ishne(tmp_path / "a.ecg", np.c_[wave(), wave()], promised=2400))
    assert main(["info", path]) == main(["info", path, "--json"]) == 0
    text, _, rest = capsys.readouterr().out.partition("{")
    for expected in ("200 Hz", "5 s (1,000 samples)", "mV, default", "derived", "cut off"):
        assert expected in text
    facts = json.loads("{" + rest)
    assert (facts["fs"], facts["duration_s"], facts["default_lead"]) == (200, 5, "II")
    assert "Hiddenby" not in text + rest
    assert "1931" not in text + rest
    main(["info", path, "--patient"])
    assert "Jane Hiddenby" in capsys.readouterr().out


def test_an_unclear_file_gets_one_line_that_names_the_flag(tmp_path, capsys):
    path = str(write_table(tmp_path / "a.txt", [], wave()))
    assert main(["info", path]) == 1
    out, err = capsys.readouterr()
    assert (out, err.count("\n"), "--fs" in err) == ("", 1, True)
    assert main(["info", path, "--fs", "130", "--unit", "uV", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["leads"][0]["unit"] == "mV"
