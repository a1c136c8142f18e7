"""A record is known by all of its content, and notices when its files change."""

import copy
import hashlib
import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from ecgviewer.records import (
    SourceChanged,
    fingerprint,
    read_record,
    released_fingerprint,
    source_files,
)
from ecgviewer.records.answers import Answers
from ecgviewer.records.remembered import recall, remember
from tests.records.test_bad_input import WRITERS
from tests.records.writers import wave, write_table, write_wfdb

LARGE = 6_000_000


def key_of_the_first_release(*files):
    digest = hashlib.sha256()
    for raw in (file.read_bytes() for file in files):
        digest.update(len(raw).to_bytes(8, "little"))
        starts = [block * (len(raw) - 65_536) // 63 for block in range(64)]
        digest.update(raw if len(raw) <= 2**22 else b"".join(raw[s : s + 65_536] for s in starts))
    return digest.hexdigest()[:32]


def change_between_sampled_blocks(path):
    with path.open("r+b") as file:
        file.seek(70_000)
        file.write(b"7")


def test_every_byte_counts_and_the_released_key_can_still_be_found(tmp_path):
    header, samples = write_wfdb(tmp_path, wave(), length=False), tmp_path / "rec.dat"
    assert fingerprint(header) == key_of_the_first_release(header, samples)
    os.truncate(samples, LARGE)
    before, released = fingerprint(header), released_fingerprint(read_record(header))
    assert released == key_of_the_first_release(header, samples)
    change_between_sampled_blocks(samples)
    assert released_fingerprint(header) == released
    assert fingerprint(header) != before


def test_the_last_of_many_segments_counts_and_is_listed(tmp_path):
    names = [f"s{number}" for number in range(12)]
    for name in names:
        write_wfdb(tmp_path, wave(100), name)
    (master := tmp_path / "m.hea").write_text("m/12 1 250\n" + "".join(f"{n} 100\n" for n in names))
    (tmp_path / "m.atr").write_bytes(bytes(2))
    record, before = read_record(master), fingerprint(master)
    assert set(source_files(record)) == set(source_files(master)) == set(tmp_path.iterdir())
    write_wfdb(tmp_path, wave(100, 1), names[-1])
    assert fingerprint(master) != before
    with pytest.raises(SourceChanged, match="s11"):
        fingerprint(record)


@pytest.mark.parametrize("kind", WRITERS)
def test_a_replaced_file_is_never_read_on(tmp_path, kind):
    record = read_record(WRITERS[kind](tmp_path), 250)
    before, key = record.signal(), fingerprint(record)
    # The same size and date, as files of one data set often have.
    target = source_files(record)[-1]
    (other := tmp_path / "other").write_bytes(target.read_bytes()[:-40] + bytes(40))
    shutil.copystat(target, other)
    other.replace(target)
    with pytest.raises(SourceChanged, match=f"{target.name} has changed"):
        record.check_source()
    if kind in ("csv", "mat", "npy", "kardia"):
        np.testing.assert_array_equal(record.signal(), before)
    else:
        with pytest.raises(SourceChanged):
            record.signal()
    assert fingerprint(record) == key


def test_a_small_table_outlives_its_file(tmp_path):
    path = WRITERS["csv"](tmp_path)
    record, key = read_record(path), fingerprint(path)
    path.unlink()
    record = copy.deepcopy(record)
    assert (fingerprint(record), len(record.signal())) == (key, 300)


def test_released_answers_are_found_and_new_ones_belong_to_one_content(tmp_path, home):
    (path := tmp_path / "a.txt").write_bytes(b"12\n" * (LARGE // 3))
    stored = home / "config/answers" / f"{key_of_the_first_release(path)}.json"
    stored.parent.mkdir(parents=True)
    stored.write_text(json.dumps({"version": 1, "fs": 130, "unit": "uV", "lead": None}))
    assert recall(path) == Answers(130, "uV")
    remember(path, Answers(200))
    assert (recall(path), recall(path, "2")) == (Answers(200), None)
    change_between_sampled_blocks(path)
    assert recall(path) is None


def test_answers_that_are_written_at_once_keep_a_damaged_file_once(tmp_path, home):
    path = write_table(tmp_path / "a.txt", [], wave())
    remember(path, Answers(100))
    next(home.rglob("*.json")).write_text("{")
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda fs: remember(path, Answers(fs)), range(101, 109)))
    assert 101 <= recall(path).fs < 109
    assert [file.read_text() for file in home.rglob("*.kept")] == ["{"]
