from collections import Counter

import openpyxl
import pytest

from ecgviewer import EcgError
from ecgviewer.cohort.label_tables import LabelTable, TableChoice, UnclearColumns
from ecgviewer.cohort.listing import list_rows
from ecgviewer.cohort.own_labels import LabelHistory, Labelled, labels_path, load_labels


def read(folder, text, names=("1.hea", "2.hea"), table="table.csv", **columns):
    path = folder / table
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    found = LabelTable(path, [folder / name for name in names]).read(TableChoice(path, **columns))
    return [found.labels.get(folder / name) for name in names]


@pytest.mark.parametrize(
    "text",
    [
        "1,a\n2,b\n",
        "1 a\n\n2   b\n",
        "Datei;Befund\n1.hea;a\n2.dat; b\n",
        "age\tRecord ID\tsex\tDiagnosis\n2\t1\tm\ta\n1\t2\tf\tb\n",
        'label,note,file\na,"x; y; z",C:\\ecg\\1\nb,,./2.hea\n',
        "record,patient,fold,anything\n1,p,0,a\n2,p,1,b\n3,q,1,c\n",
        "record,label\n1,a\n2,b\n1,a\n".encode("utf-16"),
    ],
)
def test_tables_of_many_layouts_give_the_same_labels(tmp_path, text):
    assert read(tmp_path, text) == ["a", "b"]


def test_a_workbook_with_numbers_for_names(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Subject", "Record", "Class"], [7, 1.0, 0], [7, 2, 1]):
        book.active.append(row)
    book.save(tmp_path / "labels.xlsx")
    records = [tmp_path / "1.edf", tmp_path / "2.edf"]
    found = LabelTable(tmp_path / "labels.xlsx", records).read()
    assert (list(found.labels.values()), set(found.patients.values())) == (["0", "1"], {"7"})


def test_paths_tell_records_of_one_name_apart(tmp_path):
    names = ("a/x.hea", "b/x.hea", "c/x.hea")
    assert read(tmp_path, "a/x,one\nb\\x.hea,two\nd/x,absent\n", names) == ["one", "two", None]


def test_what_is_unclear_is_asked_and_never_guessed(tmp_path):
    text = "record,alarm,true\n1,Asystole,0\n2,Tachycardia,1\n"
    with pytest.raises(UnclearColumns, match="holds the labels: record, alarm, true"):
        read(tmp_path, text)
    assert read(tmp_path, text, label="TRUE") == read(tmp_path, text, label="3") == ["0", "1"]
    with pytest.raises(UnclearColumns, match="no column 'kind'"):
        read(tmp_path, text, label="kind")
    with pytest.raises(UnclearColumns, match="names the records"):
        read(tmp_path, "first,second,label\n1,2,a\n2,1,b\n")
    with pytest.raises(EcgError, match="two labels"):
        read(tmp_path, "1,a\n1,b\n")


def test_a_signal_whose_counter_names_records_is_still_a_record(tmp_path):
    for name in ("1", "2", "3"):
        (tmp_path / f"{name}.csv").write_text("n,ecg\n1,0.5\n2,0.25\n3,-0.5\n")
    rows, problems = list_rows([tmp_path])
    assert ([row.listed for row in rows], problems) == (["", "", ""], [])


def test_the_tables_of_real_folders(data):
    rows, problems = list_rows([data / "chapman"])
    counts = Counter(row.listed for row in rows)
    assert (counts, problems) == ({"SB": 62, "AFIB": 27, "SR": 13, "ST": 12, "AFL": 6}, [])
    rows, (problem,) = list_rows([data / "cinc2015"])
    assert len(rows) == 261 and problem.path.name == "alarms.csv"


def test_two_windows_keep_each_others_labels():
    one, other = LabelHistory(), LabelHistory()
    one.do({"a": Labelled("x", "first")})
    other.do({"b": Labelled("y", "second")})
    one.undo()
    assert load_labels() == {"b": Labelled("y", "second")}
    labels_path().write_text('{"version": 2}')
    with pytest.raises(EcgError, match="newer"):
        one.redo()
    assert len(one.undone) == 1 and labels_path().read_text() == '{"version": 2}'
