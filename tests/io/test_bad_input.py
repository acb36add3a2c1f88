import contextlib
import random

import pytest

from modalshift import InputError
from modalshift.io.cells import text as text_tables
from tests.files import TABLE_NAMES, clean, faults, read, save_folder, save_workbook


@pytest.mark.parametrize(
    ("table", "row", "column", "typed", "advice"),
    [
        ("shipments", 1, 1, "Albba", "unknown city 'Albba'; did you mean 'Alba'?"),
        ("links", 2, 2, "rial", "unknown mode 'rial'; did you mean 'rail'?"),
        ("terminals", 2, 2, "road/raill", "did you mean 'rail'?"),
        ("terminals", 2, 2, "road", "is no pair of modes"),
        ("links", 1, 3, "-5", "is negative; enter 0 or more"),
        ("links", 1, 3, "", "the distance is missing"),
        ("links", 1, 3, "far", "'far' is not a number"),
        ("links", 1, 3, "750 mi", "'750 mi' is not a number"),
        ("links", 1, 0, "", "the city is missing"),
        ("modes", 1, 3, "0", "a speed of 0 never arrives"),
        ("modes", 2, 1, "", "the figure is missing"),
        ("transfers", 1, 3, "1e999", "is above 1e+15"),
        ("shipments", 1, 3, "#N/A", "is an error"),
        ("links", 1, 0, "#REF!", "is no city"),
        ("cities", 1, 1, "144", "is above 90"),
        ("modes", 0, 1, "Cost (EUR/km)", "give the figures in money per ton and km"),
        ("modes", 0, 1, "Cost per ton", "give the figures in money per ton and km"),
        ("transfers", 0, 2, "Cost (EUR)", "give the figures in money per ton"),
        ("transfers", 0, 4, "CO2 (kg)", "give the figures in kg per ton"),
    ],
)
def test_a_bad_cell_is_named_with_what_to_do(tmp_path, table, row, column, typed, advice):
    tables = clean()
    tables[table][row][column] = typed
    (fault,) = faults(save_folder(tmp_path, tables))
    assert fault.startswith(f"{table}.csv, row {row + 1}, column {tables[table][0][column]}: ")
    assert advice in fault


def test_a_figure_that_can_be_read_two_ways_is_refused(tmp_path):
    tables = clean()
    tables["terminals"][1][1] = "1,200"
    (fault,) = faults(save_folder(tmp_path, tables))
    assert "'1,200' may be 1200 or 1.2; write 1200 or 1,2000" in fault


def test_decimal_commas_in_one_table_put_a_point_in_doubt_in_the_next(tmp_path):
    tables = clean()
    tables["modes"][1][1], tables["terminals"][1][1] = "0,25", "1.500"
    tables["modes"][2][1] = "0,125"
    (fault,) = faults(save_folder(tmp_path, tables, delimiter="\t"))
    assert "'1.500' may be 1500 or 1.5" in fault


@pytest.mark.parametrize(
    ("table", "row", "column", "typed", "notice"),
    [
        ("modes", 0, 1, "Rate", "column Rate: names no unit, and is read as money per ton and km"),
        ("links", 4, 1, "Dovver", "'Dovver' is a dead end, and a city of its own; is it 'Dover'?"),
        ("links", 2, 0, "Álba", "is it 'Alba'?"),
        ("links", 2, 2, "road", "row 2: row 3 joins the same cities by the same mode"),
    ],
)
def test_a_likely_slip_gets_a_notice(tmp_path, table, row, column, typed, notice):
    tables = clean()
    del tables["cities"]
    tables[table][row][column] = typed
    (found,) = read(save_folder(tmp_path, tables))[1]
    assert notice in found


def test_all_faults_come_at_once_with_the_rows_that_the_user_sees(tmp_path):
    tables = clean()
    tables["links"][1][3], tables["modes"][1][3], tables["shipments"][1][4] = "-1", "0", "41"
    tables["links"][:0] = [["Title"], []]
    places = [fault.split(":")[0] for fault in faults(save_workbook(tmp_path / "a.xlsx", tables))]
    assert places == [
        "a.xlsx, sheet modes, row 2, column speed_kmh",
        "a.xlsx, sheet links, row 4, column distance_km",
        "a.xlsx, sheet shipments, row 2, column latest_h",
    ]


@pytest.mark.parametrize("table", ["modes", "transfers", "terminals", "cities"])
def test_rows_that_contradict_each_other(tmp_path, table):
    tables = clean()
    tables[table].append(list(tables[table][1]))
    read(save_folder(tmp_path, tables))
    tables[table][-1][2 if table == "transfers" else 1] = "7"
    (fault,) = faults(save_folder(tmp_path, tables))
    assert fault.endswith("contradicts row 2; keep one of the two")


@pytest.mark.parametrize("table", ["modes", "links"])
def test_a_missing_table(tmp_path, table):
    tables = clean()
    del tables[table]
    (fault,) = faults(save_folder(tmp_path, tables))
    assert {"modes": "add a table modes", "links": "there is no table named links"}[table] in fault


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x00\x01", "is not a text table"),
        (b"Dear all,\nplease find the data attached.\n", "no header row found"),
        (b"from,to,mode,distance_km\nA\x00,B,road,1\n", "printable characters"),
        (b"", "no header row found"),
        (b'from,to,mode,distance_km\n"A,B,road,1\nB,C,road,2\n', "close its quotation mark"),
        (b"from,to,mode,distance_km\nA,B,road,1,5\n", "has 5 cells under 4 headers"),
    ],
)
def test_a_file_that_is_no_table(tmp_path, content, advice):
    (save_folder(tmp_path, clean()) / "links.csv").write_bytes(content)
    fault = faults(tmp_path)[0]
    assert fault.startswith("links.csv")
    assert advice in fault


def test_a_file_that_is_no_workbook(tmp_path):
    (tmp_path / "a.xlsx").write_text("from,to")
    assert "cannot be opened as a workbook" in faults(tmp_path / "a.xlsx")[0]


@pytest.mark.parametrize("typed", ["#DIV/0!", "=1+2"])
def test_a_workbook_cell_without_a_value_is_no_blank(tmp_path, typed):
    tables = clean()
    tables["terminals"][1][1] = typed
    (fault,) = faults(save_workbook(tmp_path / "a.xlsx", tables))
    assert "sheet terminals, row 2, column investment" in fault


def test_input_beyond_a_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(text_tables, "MOST_ROWS", 5)
    (fault,) = faults(save_folder(tmp_path, clean()))
    assert fault == "links.csv: has 6 rows, and the limit is 5; use a smaller network"


@pytest.mark.parametrize("name", [*(f"{table}.csv" for table in TABLE_NAMES), "a.xlsx"])
def test_damage_gives_a_problem_or_a_message_and_never_a_crash(tmp_path, name):
    source = save_folder(tmp_path, clean())
    if name == "a.xlsx":
        source = save_workbook(tmp_path / name, clean())
    whole, rng, loaded = (tmp_path / name).read_bytes(), random.Random(0), 0
    for _ in range(100):
        start = rng.randrange(len(whole))
        patch = bytes(rng.choices(b',;"\n-.0e/\xff\x00 x', k=rng.randrange(3)))
        (tmp_path / name).write_bytes(whole[:start] + patch + whole[start + rng.randrange(9) :])
        with contextlib.suppress(InputError):
            loaded += bool(read(source))
    assert loaded < 100
