"""From bytes, typed values and data frames to cells of text."""

import gzip
import math
import os
import struct
from datetime import UTC, datetime, timedelta

import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pytest

from modalshift import InputError, from_frames
from modalshift.io.cells.cell import Covered, Exact, cell_text, time_text
from modalshift.io.cells.folder import read_sheet
from modalshift.io.cells.records import frame_sheet
from modalshift.io.cells.text import read_text, tntp_table
from modalshift.io.cells.workbook import CellGrid, Merge
from modalshift.io.findings import Findings, listed
from modalshift.io.limits import MOST_CELLS, MOST_ROWS, MOST_STATES, require_room
from modalshift.io.reading import Reading
from tests.files import faults, read, save_folder, write
from tests.support import ROOT

LINKS = "from,to,cost_per_t|A,B,1"
CHINESE = "GB18030"


def rows_of(sheet):
    return [list(row) for row in sheet.rows]


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (None, ""),
        (7, "7"),
        (7.0, "7"),
        (1.2, "1.2"),
        (True, "True"),
        (datetime(2026, 3, 31), "2026-03-31"),
        (datetime(2026, 3, 31, 18), "2026-03-31 18:00:00"),
        (datetime(2026, 3, 31, tzinfo=UTC), "2026-03-31 00:00:00+00:00"),
        (timedelta(days=1, hours=6, minutes=5, seconds=6.6), "30:05:07"),
    ],
)
def test_a_typed_cell_as_text(value, text):
    assert cell_text(value) == text
    assert isinstance(cell_text(value), Exact) == isinstance(value, float)


def test_a_time_with_parts_of_a_second():
    assert time_text(3600 + 60 + 1.25, decimals=3) == "1:01:01.250"


def test_a_long_list_of_names_is_cut():
    assert listed([" a", "", "b"], 2) == "a, b"
    assert listed("abcdefghijklmn") == "a, b, c, d, e, f, g, h, i, j, k, l and 2 more"
    assert listed(["x" * 81]) == "x" * 80


def test_a_merge_is_filled_only_within_the_table():
    merges = [Merge(0, 1, 9, 9), Merge(1, 0, 2, 0), Merge(3, 0, 4, 0)]
    rows = rows_of(CellGrid([["a", "b"], [], ["c", "", ""], ["", ""]], merges).to_sheet("", ""))
    assert rows == [["a", "b"], ["", "b"], ["c", "b", ""]]
    rows = rows_of(CellGrid([["a"], ["b", "c", "d"]], [Merge(0, 0, 0, 1)]).to_sheet("", ""))
    assert [isinstance(cell, Covered) for cell in rows[0]] == [False, True]


def decoded(folder, data, named=None):
    (folder / "links.csv").write_bytes(data)
    return read_text(folder / "links.csv", Findings(Reading(encoding=named)))


@pytest.mark.parametrize(
    ("name", "codec", "named", "inferred"),
    [
        ("Bonn", "ascii", None, None),
        ("Köln", "utf-32", None, None),
        ("Köln", "utf-8-sig", "cp1252", None),
        ("Омск", "cp1251", "cp1251", None),
        ("Köln", "utf-16-le", None, None),
        ("Köln", "utf-16-be", None, None),
        ("武汉", "utf-8", None, None),
        *[(name, "cp1252", None, "Windows-1252") for name in ("Köln", "Größe", "Tromsø", "Évora")],
        *[(name, "gbk", None, CHINESE) for name in ("武汉", "乌鲁木齐")],
    ],
)
def test_a_table_of_one_row_is_decoded(tmp_path, name, codec, named, inferred):
    text = f"from,to,cost_per_t\n{name},Ulm,5\n"
    characters, notices = decoded(tmp_path, text.encode(codec), named)
    assert characters == text
    assert [notice.split(",")[0] for notice in notices] == [f"read as {inferred}"] * bool(inferred)


def test_marks_at_the_ends_of_a_file_are_dropped(tmp_path):
    assert decoded(tmp_path, "\ufeffa,b\n\x1a".encode()) == ("a,b\n", ())


def test_a_wrong_encoding_is_refused(tmp_path):
    with pytest.raises(InputError, match="is not in the encoding ascii"):
        decoded(tmp_path, b"\xe9", named="ascii")


def test_an_inferred_encoding_is_shown(tmp_path):
    tables = {"links": [["from", "to", "cost_per_t"], ["武汉", "合肥", "1"]]}
    tables["terminals"] = [["city", "investment"], ["合肥", "5"]]
    problem, notices = read(save_folder(tmp_path, tables, "gbk"))
    assert list(problem.network.terminals) == ["合肥"]
    assert notices[0] == (
        f"links.csv: read as {CHINESE}, which gives '武汉'; "
        "if that is wrong, name the encoding as in --encoding cp1251"
    )


def test_gzipped_files_in_a_folder(tmp_path):
    packed = gzip.compress(LINKS.replace("|", "\n").encode())
    (tmp_path / "links.CSV.gz").write_bytes(packed)
    assert read(tmp_path)[0].network.cities == ("A", "B")
    (tmp_path / "links.CSV.gz").write_bytes(packed[:-9])
    assert faults(tmp_path) == ("links.CSV.gz: is a damaged gzip file; fetch or pack it again",)


def test_what_a_folder_holds_unremarked(tmp_path):
    write(tmp_path, links=LINKS)
    for name in (".hidden.csv", "~$links.xlsx", "photo.PNG"):
        (tmp_path / name).write_text("a,b")
    write(tmp_path / "pictures", a__png="")
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "shipments.csv")
    assert read(tmp_path)[1] == []
    (tmp_path / "old.gdb").mkdir()
    (tmp_path / "old.dbf").touch()
    assert [notice.partition(", which")[0] for notice in read(tmp_path)[1]] == [
        "old.dbf: ignored, as it is a dBASE table",
        "old.gdb: ignored, as it is an Esri geodatabase",
    ]
    assert faults(tmp_path / "old.gdb")[0].startswith("old.gdb: is an Esri geodatabase")


def test_a_path_that_the_system_refuses(tmp_path):
    (tmp_path / "links.csv").symlink_to("gone.csv")
    assert faults(tmp_path) == ("links.csv: cannot be read: No such file or directory",)
    assert "cannot be read: File name too long" in faults(tmp_path / ("x" * 300))[0]


def test_a_large_file_that_is_not_needed_is_not_opened(tmp_path):
    write(tmp_path, links=LINKS)
    with (tmp_path / "dump.csv").open("wb") as file:
        file.truncate(5_000_001)
    assert read(tmp_path)[1] == [
        "dump.csv: ignored, as its name is no table's; to read it, add --table dump.csv=ROLE"
    ]


def test_the_limit_on_a_files_size(tmp_path):
    with (tmp_path / "links.csv").open("wb") as file:
        file.truncate(500_000_001)
    assert faults(tmp_path) == (
        "links.csv: has 500,000,001 bytes, and the limit is 500,000,000; use a smaller network",
    )


def test_the_limits_are_those_in_the_manual():
    manual = (ROOT / "docs/tables.md").read_text(encoding="utf-8")
    assert f"| A text file's rows | {MOST_ROWS:,} |" in manual
    assert f"| A table's cells | {MOST_CELLS:,} |" in manual
    assert f"| Cities times modes | {MOST_STATES:,} |" in manual


def test_records_count_a_cell_for_each_field():
    require_room(2_000_000, 20)
    with pytest.raises(InputError, match="has 42,000,000 cells"):
        require_room(2_000_000, 21)


def test_a_control_character_is_no_text(tmp_path):
    with pytest.raises(InputError, match="is not a text table"):
        decoded(tmp_path, b"\x01from,to")


def test_a_name_of_200_characters(tmp_path):
    assert read(write(tmp_path, links=f"{LINKS}|A,{'x' * 200},1"))[0].network.cities[2] == "x" * 200


@pytest.mark.parametrize("table", ["links", "modes"])
def test_the_limit_on_modes(tmp_path, table):
    def folder(modes):
        texts = {"links": "from,to,mode,cost_per_t", "modes": "mode,cost_per_tkm"}
        row = {"links": "|A,B,m{},1", "modes": "|m{},1"}[table]
        tables = {"links": "from,to,mode,cost_per_t|A,B,m0,1"}
        tables[table] = texts[table] + "".join(map(row.format, range(modes)))
        return write(tmp_path, **tables)

    assert len(read(folder(32))[0].network.modes) == 32
    assert faults(folder(33))[0].startswith(f"{table}.csv: has 33 modes, and the limit is 32")


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("Town_net.tntp", "links"),
        ("trips.tntp.gz", "shipments"),
        ("a-nodes.tntp.txt", "cities"),
        ("Town_node.txt", "cities"),
        ("Town_flow.tntp", None),
        ("net.txt", None),
    ],
)
def test_the_names_of_tntp_files(name, table):
    assert tntp_table(name) == table


@pytest.mark.parametrize(
    ("shape", "point"),
    [
        (struct.pack("<BIdd", 1, 1, 360, -90), ["longitude", "360", "-90"]),
        (struct.pack(">BIddd", 0, 1001, 8, 50, 3), ["longitude", "8", "50"]),
        (struct.pack("<BIdd", 1, 1, -361, 50), ["easting", "-361", "50"]),
        (struct.pack("<BIdd", 1, 1, math.nan, math.nan), ["name", "A"]),
        (struct.pack("<BII4d", 1, 2, 2, 8, 50, 9, 51), ["name", "A"]),
        (b"\x01", ["name", "A"]),
    ],
)
def test_only_a_point_gives_coordinates(tmp_path, shape, point):
    table = pa.table({"name": ["A"], "geom": [shape]})
    table = table.replace_schema_metadata({"geo": '{"primary_column": "geom"}'})
    pyarrow.parquet.write_table(table, tmp_path / "a.parquet")
    header, row = rows_of(read_sheet(tmp_path / "a.parquet", Findings()))
    assert [header[0], *row[:2]] == point


@pytest.mark.parametrize(
    ("index", "rows"),
    [
        (pd.RangeIndex(1), [["km"], ["5"]]),
        (pd.Index([7]), [["km"], ["5"]]),
        (pd.Index(["A"]), [["", "km"], ["A", "5"]]),
        (pd.RangeIndex(3, 4, name="node"), [["node", "km"], ["3", "5"]]),
    ],
)
def test_an_index_is_kept_unless_it_only_counts_rows(tmp_path, index, rows):
    frame = pd.DataFrame({"km": [5]}, index)
    frame.to_parquet(tmp_path / "a.parquet")
    assert rows_of(read_sheet(tmp_path / "a.parquet", Findings())) == rows
    assert rows_of(frame_sheet("links", frame, False)) == rows


@pytest.mark.parametrize(
    ("columns", "may_be_a_matrix", "header"),
    [([0], False, ["0"]), ([0], True, ["", "0"]), ([3], False, ["", "3"]), ([0, 1], True, "01")],
)
def test_a_numbered_index_is_kept_beside_numbered_places(columns, may_be_a_matrix, header):
    frame = pd.DataFrame([[5] * len(columns)], columns=columns)
    assert rows_of(frame_sheet("road", frame, may_be_a_matrix))[0] == list(header)


def test_an_index_that_counts_rows_is_dropped_beside_a_year(tmp_path):
    pd.DataFrame({"km": [5], "2030": [7]}).to_parquet(tmp_path / "a.parquet")
    assert rows_of(read_sheet(tmp_path / "a.parquet", Findings())) == [["km", "2030"], ["5", "7"]]


def test_what_is_no_table_of_from_frames():
    links = pd.DataFrame({"from": ["A"], "to": ["B"], "cost_per_t": [1]})
    assert from_frames(links=links, about=links).network.cities == ("A", "B")
    with pytest.raises(InputError, match=r"unknown table 'rail'.*links=\{'rail': frame\}"):
        from_frames(links=links, rail=links)
    with pytest.raises(InputError, match="shipments: is a list; pass a pandas DataFrame"):
        from_frames(links=links, shipments=[])
