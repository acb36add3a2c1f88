import io
import math
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

import modalshift as ms
from modalshift import InputError, save
from modalshift.io.cells.cell import guard, unguard
from modalshift.io.example import copy_tables, example, example_files
from modalshift.io.output.files import (
    columns_csv,
    csv_text,
    frame_csv,
    require_writable,
    workbook,
    write_atomically,
    write_tables,
)
from tests.files import read, write

TABLES = {"links": {"from": ["A"], "km": [0.1 + 0.2]}}


@given(st.text("='+-@a", max_size=4))
def test_guarding_is_undone_and_leaves_no_formula(text):
    assert unguard(guard(text)) == text
    assert not guard(text).startswith(tuple("=+-@"))


def test_text_is_guarded_and_figures_are_not():
    assert csv_text(["a", "b"], [["=A1", -1.5], ["武汉", None]]) == "\ufeffa,b\n'=A1,-1.5\n武汉,\n"


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing(tmp_path, monkeypatch):
    def disk_full(*_):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "a.csv", "old")
    monkeypatch.setattr(Path, "replace", disk_full)
    with pytest.raises(InputError, match=r"a\.csv: cannot be written: No space left"):
        write_atomically(tmp_path / "a.csv", "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.csv": "old"}


@pytest.mark.parametrize(
    ("value", "shown", "exact"),
    [
        (0.1 + 0.2, "0.3", "0.30000000000000004"),
        (1 / 3, "0.3333333333333", "0.3333333333333333"),
        (20.0, "20", "20"),
        (7, "7", "7"),
        (True, "True", "True"),
        (math.inf, "inf", "inf"),
        (math.nan, "", "nan"),
        (None, "", ""),
        ("a,b", '"a,b"', '"a,b"'),
        ("@x", "'@x", "'@x"),
        ("\tx", "'\tx", "'\tx"),
        ("'s-Hertogenbosch", "'s-Hertogenbosch", "'s-Hertogenbosch"),
    ],
)
def test_a_cell_of_a_csv_file(value, shown, exact):
    columns = {"a": [value], "b": [1]}
    assert columns_csv(columns) == f"a,b\n{shown},1\n"
    assert columns_csv(columns, exact=True) == f"a,b\n{exact},1\n"


def test_a_data_frame_as_csv():
    frame = pd.DataFrame({"a": ["x", None], "b": [0.1 + 0.2, math.nan], "c": [1, 2]})
    assert frame_csv(frame) == "a,b,c\nx,0.3,1\n,,2\n"


def test_a_place_that_cannot_be_written_to(tmp_path, monkeypatch):
    require_writable(tmp_path / "new/newer")
    write_atomically(tmp_path / "new/newer/a.csv", b"x")
    with pytest.raises(InputError, match=r"a\.csv is not a folder"):
        require_writable(tmp_path / "new/newer/a.csv/out")
    monkeypatch.setattr(os, "access", lambda path, mode: False)
    with pytest.raises(InputError, match="new cannot be written to"):
        require_writable(tmp_path / "new/out")


def test_a_saved_folder(tmp_path):
    modes = "mode,cost_per_tkm|road,2"
    problem, _ = read(write(tmp_path / "in", modes=modes, links="from,to,km|A,B,0.5"))
    save(problem, str(tmp_path / "out"))
    assert read(tmp_path / "out")[0].fingerprint == problem.fingerprint
    with pytest.raises(TypeError, match="save takes a Problem"):
        save(problem.network, tmp_path / "other")


@pytest.mark.parametrize("exists", [False, True])
def test_tables_go_to_a_new_or_an_empty_folder(tmp_path, exists):
    if exists:
        (tmp_path / "net").mkdir()
    write_tables(tmp_path / "net", TABLES, about="Made up.")
    assert [path.name for path in tmp_path.iterdir()] == ["net"]
    assert {path.name: path.read_text() for path in (tmp_path / "net").iterdir()} == {
        "links.csv": "from,km\nA,0.30000000000000004\n",
        "about.txt": "Made up.",
    }


def test_a_folder_that_cannot_be_finished_leaves_nothing(tmp_path):
    with pytest.raises(InputError, match="cannot be written"):
        write_tables(tmp_path / "net", TABLES | {"x" * 300: {"a": [1]}})
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("new.csv", "name a folder, or a workbook"),
        ("new.ODS", "name a folder, or a workbook"),
        ("full", "already exists"),
        ("file", "already exists"),
        ("empty.xlsx", "already exists"),
        ("file/new", "is not a folder"),
    ],
)
def test_nothing_is_overwritten(tmp_path, name, fault):
    write(tmp_path / "full", a="")
    (tmp_path / "file").touch()
    (tmp_path / "empty.xlsx").mkdir()
    with pytest.raises(InputError, match=fault):
        write_tables(tmp_path / name, TABLES)


def test_the_cells_and_the_look_of_a_workbook():
    columns = {"a": ["=1+1", "x\x01y"], "b": [math.inf, 2.5], "c": ["x" * 32_767, None]}
    sheet = load_workbook(io.BytesIO(workbook({"legs": columns})))["legs"]
    assert list(sheet.values) == [("a", "b", "c"), ("=1+1", None, "x" * 32_767), ("x y", 2.5, None)]
    assert (sheet["A2"].data_type, sheet.freeze_panes) == ("s", "A2")
    assert (sheet["A1"].font.bold, sheet["A2"].font.bold) == (True, False)
    assert [sheet.column_dimensions[letter].width for letter in "ABC"] == [7, 15, 90]


def test_a_workbook_has_a_sheet_about_only_with_a_text(tmp_path):
    write_tables(tmp_path / "a.XLSX", TABLES)
    assert load_workbook(tmp_path / "a.XLSX").sheetnames == ["links"]
    write_tables(tmp_path / "b.xlsx", TABLES, about="Title\nMade up.")
    assert list(load_workbook(tmp_path / "b.xlsx")["about"].values) == [("Title",), ("Made up.",)]


def test_a_copy_of_some_tables_has_their_usual_order_and_real_numbers(tmp_path):
    write(tmp_path, cities="city|A", links="from,km,days|A,1.5,", modes="mode|x", about__txt="Hi")
    copy_tables(sorted(tmp_path.iterdir()), tmp_path / "a.xlsx")
    book = load_workbook(tmp_path / "a.xlsx")
    assert book.sheetnames == ["modes", "links", "cities", "about"]
    assert list(book["links"].values) == [("from", "km", "days"), ("A", 1.5, None)]


def test_a_variant_of_the_example_replaces_some_of_its_files():
    folders = {path.name: path.parent.name for path in example_files("flows")}
    assert (folders["links.csv"], folders["shipments.csv"]) == ("example", "flows")
    assert (len(example().shipments), len(example("flows").shipments)) == (1, 30)


@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
def test_figures_from_numpy_are_saved_as_numbers(tmp_path, example, name):
    ms.save(example.with_tons(np.float64(12.5)), tmp_path / name)
    assert ms.load(tmp_path / name).shipments[0].tons == 12.5
