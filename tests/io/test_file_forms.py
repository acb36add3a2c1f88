"""Each way of keeping the tables must give the problem that the clean files give."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from modalshift import InputError, solve
from tests.files import clean, contents, each_cell, is_figure, read, save_folder, save_workbook

GERMAN = {"Alba": "Köln", "Bern": "Zürich", "Cork": "Besançon"}
CHINESE = {"Alba": "武汉", "Bern": "长沙", "Cork": "乌鲁木齐", "Dover": "上海"}
OTHER_HEADERS = {
    "modes": ["Transport mode", "Cost (€/t·km)", "CO2 (kg/t-km)", "Speed (km/h)"],
    "links": ["Origin", "Destination", "Mode", "Distance (km)"],
    "transfers": ["From", "To", "Cost (EUR/t)", "Time [h]", "Emissions (kg/t)"],
    "terminals": ["Node", "Investment cost", "Existing transfers"],
    "shipments": ["Order", "From", "To", "Weight (t)", "Earliest", "Deadline (h)"],
    "cities": ["Name", "Lat", "Lon"],
}


@pytest.fixture
def expected(tmp_path):
    return lambda **names: contents(read(save_folder(tmp_path / "clean", clean(**names)))[0])


def each_table(tables, change):
    return {name: change(rows) for name, rows in tables.items()}


def decimal_commas(tables):
    return each_cell(tables, lambda c: c.replace(".", ",") if is_figure(c) else c)


#: In an order in which they can be combined.
HABITS = {
    "other headers": lambda t: {n: [OTHER_HEADERS[n], *rows[1:]] for n, rows in t.items()},
    "decimal commas": decimal_commas,
    "capitals": lambda t: {n.title(): [[c.upper() for c in r[0]], *r[1:]] for n, r in t.items()},
    "stray spaces": lambda t: each_table(t, lambda r: [[f" {c}\xa0" for c in x] for x in r]),
    "reversed columns": lambda t: each_table(t, lambda rows: [row[::-1] for row in rows]),
    "extra column": lambda t: each_table(
        t, lambda rows: [[*rows[0], "Remark"], *([*row, "a, b; c"] for row in rows[1:])]
    ),
    "empty first column": lambda t: each_table(t, lambda rows: [["", *row] for row in rows]),
    "empty rows": lambda t: each_table(t, lambda r: [r[0], [], *r[1:], [""] * len(r[0]), []]),
    "title rows": lambda t: each_table(t, lambda r: [["Freight study, 2025"], [], *r]),
}


def test_the_clean_tables_are_read_as_written(tmp_path):
    problem, notices = read(save_folder(tmp_path, clean()))
    # Rail, road, rail: three links, two transfers, and the investment at Bern.
    per_ton = 1250.5 * 0.125 + 400 * 0.25 + 300 * 0.125 + 2 * 2.5
    assert solve(problem).total_cost == pytest.approx(12.5 * per_ton + 1500)
    assert problem.network.coordinates["Cork"] == (51.9, 2.47)
    assert notices == []


@pytest.mark.parametrize("save", [save_folder, save_workbook])
@pytest.mark.parametrize("habit", HABITS)
def test_each_habit(tmp_path, expected, habit, save):
    path = save(tmp_path / ("net.xlsx" if save is save_workbook else "net"), HABITS[habit](clean()))
    assert contents(read(path)[0]) == expected()


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *((e, GERMAN) for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        *((e, CHINESE) for e in ("utf-8", "utf-16", "utf-16-be", "gbk", "gb18030")),
    ],
)
def test_encodings(tmp_path, expected, encoding, names):
    problem, notices = read(save_folder(tmp_path / "net", clean(**names), encoding))
    assert contents(problem) == expected(**names)
    assert bool(notices) == (encoding in ("cp1252", "gbk", "gb18030"))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gbk", ("郑州", "楼兰", "芜湖", "洛阳")),
        ("cp1252", ("Århus", "Évry", "Tromsø", "São Paulo")),
        ("cp1252", ("Äänekoski", "Jyväskylä", "Öhringen", "Gießen")),
        ("cp1252", ("KÖLN", "MÜNCHEN", "L’Aquila", "Größe")),
    ],
)
def test_names_that_are_valid_in_another_encoding_too(tmp_path, expected, encoding, names):
    names = dict(zip(("Alba", "Bern", "Cork", "Dover"), names, strict=True))
    problem, _ = read(save_folder(tmp_path / "net", clean(**names), encoding))
    assert contents(problem) == expected(**names)


@settings(max_examples=60)
@given(
    st.sets(st.sampled_from(list(HABITS))),
    st.sampled_from(["utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(",;\t"),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_habits_together(tmp_path_factory, habits, encoding, delimiter, newline):
    folder, tables = tmp_path_factory.mktemp("forms"), clean(**GERMAN)
    wanted = contents(read(save_folder(folder / "clean", tables))[0])
    for name, habit in HABITS.items():
        tables = habit(tables) if name in habits else tables
    path = save_folder(folder / "net", tables, encoding, delimiter, newline)
    assert contents(read(path)[0]) == wanted


def test_a_workbook_with_numbers_stored_as_numbers(tmp_path, expected):
    tables = each_cell(clean(), lambda cell: float(cell) if is_figure(cell) else cell)
    assert contents(read(save_workbook(tmp_path / "net.xlsx", tables))[0]) == expected()


def test_a_city_typed_in_several_ways_is_one_city(tmp_path, expected):
    tables = clean(Alba="1", Bern="NA", Cork="None")
    tables["shipments"][1][1:3] = "1.0", " DOVER"
    tables["links"][2][:3] = "1.0", "na", "Rail"
    problem, _ = read(save_folder(tmp_path / "net", tables))
    assert problem.network.cities == ("1", "Dover", "NA", "None")
    assert contents(problem) == expected(Alba="1", Bern="NA", Cork="None")


@pytest.mark.parametrize(
    ("spelling", "links"),
    [
        *((yes, 5) for yes in ("yes", "Y", "TRUE", "1", "1.0", "x", "是")),
        *((no, 10) for no in ("no", "N", "False", "0", "", "否")),
    ],
)
def test_yes_and_no(tmp_path, spelling, links):
    tables = clean()
    header, *rows = tables["links"]
    tables["links"] = [[*header, "One-way"], *([*row, spelling] for row in rows)]
    assert len(read(save_folder(tmp_path, tables))[0].network.links) == links


@pytest.mark.parametrize("typed", ["1,200.0", "1 200", "1'200", "1.2e3", "1200 km", "１２００"])
def test_spellings_of_a_figure(tmp_path, expected, typed):
    tables = clean()
    tables["links"][1][3] = typed
    assert contents(read(save_folder(tmp_path / "net", tables))[0]) == expected()


def test_other_figures_settle_a_doubtful_one_with_a_notice(tmp_path, expected):
    tables = clean()
    tables["links"][1][3] = "1,200"
    problem, notices = read(save_folder(tmp_path / "net", tables))
    assert contents(problem) == expected()
    assert notices == [
        "links.csv: '1,200' is read as 1200, because other figures have decimal points"
    ]


@pytest.mark.parametrize(
    "names",
    [
        ("漯河", "亳州", "衢州", "濮阳"),
        ("武汉", "B站", "C站", "D站"),
        ("𠮷田", "深圳", "廣州", "厦门"),
    ],
)
def test_rare_names_in_a_short_table_are_read_right_or_refused(tmp_path, expected, names):
    names = dict(zip(("Alba", "Bern", "Cork", "Dover"), names, strict=True))
    folder = save_folder(tmp_path / "net", clean(**names), "gb18030")
    assert contents(read(folder, encoding="gb18030")[0]) == expected(**names)
    with suppress(InputError):
        assert contents(read(folder)[0]) == expected(**names)
