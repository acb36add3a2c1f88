"""Wide tables and matrices must give the links of the long table."""

import pandas as pd
import pytest

from modalshift import InputError, from_frames
from tests.files import clean, contents, faults, read, save_folder, save_workbook

CITIES = ["Alba", "Bern", "Cork", "Dover"]
BLANKS, FILLERS = ["", "-", "—", "inf", "N/A"], ["0", "99999", "1000000000"]
KM = {(a, b, mode): km for a, b, mode, km in clean()["links"][1:]}


@pytest.fixture
def expected(tmp_path):
    return contents(read(save_folder(tmp_path / "clean", clean()))[0])


def wide_rows(none):
    pairs = dict.fromkeys(key[:2] for key in KM)
    return [[*pair, *(KM.get((*pair, mode), none) for mode in ("road", "rail"))] for pair in pairs]


def matrix(mode, none, keep=lambda row, column: True):
    def entry(i, j):
        a, b = sorted((CITIES[i], CITIES[j]))
        return "0" if i == j else KM.get((a, b, mode), none) if keep(i, j) else ""

    return [["", *CITIES], *([CITIES[i], *(entry(i, j) for j in range(4))] for i in range(4))]


def with_matrices(none, **options):
    tables = clean()
    del tables["links"]
    return tables | {mode: matrix(mode, none, **options) for mode in ("road", "rail")}


@pytest.mark.parametrize("none", BLANKS + FILLERS)
def test_wide_table(tmp_path, expected, none):
    tables = clean() | {"links": [["From", "To", "Road (km)", "RAIL"], *wide_rows(none)]}
    problem, notices = read(save_folder(tmp_path / "net", tables))
    assert contents(problem) == expected
    assert len([n for n in notices if "is read as km" not in n]) == (none in FILLERS)


@pytest.mark.parametrize("none", BLANKS + FILLERS)
@pytest.mark.parametrize("keep", [lambda i, j: True, int.__lt__, int.__gt__])
@pytest.mark.parametrize("name", ["net", "net.xlsx"])
def test_matrices(tmp_path, expected, none, keep, name):
    save = save_folder if name == "net" else save_workbook
    problem, notices = read(save(tmp_path / name, with_matrices(none, keep=keep)))
    assert contents(problem) == expected
    assert len([n for n in notices if "is read as km" not in n]) == (none in FILLERS)


def test_a_matrix_below_a_title_with_a_named_corner(tmp_path, expected):
    tables = with_matrices("-")
    tables["rail"][0][0] = "from \\ to"
    tables["Rail distances (km)"] = [["Rail, 2025"], [], *tables.pop("rail")]
    assert contents(read(save_folder(tmp_path / "net", tables, delimiter=";"))[0]) == expected


def test_a_matrix_with_its_origins_on_the_right(tmp_path, expected):
    tables = with_matrices("-")
    tables["road"] = [row[::-1] for row in tables["road"]]
    assert contents(read(save_folder(tmp_path / "net", tables))[0]) == expected


def test_a_matrix_with_totals(tmp_path, expected):
    tables = with_matrices("-")
    header, *rows = tables["road"]
    tables["road"] = [[*header, "Total"], *([*row, "77"] for row in rows), ["Total", *["77"] * 5]]
    assert contents(read(save_folder(tmp_path / "net", tables))[0]) == expected


def test_a_matrix_of_something_else_than_km(tmp_path):
    tables = with_matrices("-")
    tables["road"].insert(0, ["Distances (miles)"])
    assert read(save_folder(tmp_path, tables))[0].network.links[
        "distance_km"
    ].max() == pytest.approx(1931.2128)
    tables["road"][0] = ["Travel time in hours"]
    assert "is a matrix of times" in faults(save_folder(tmp_path, tables))[0]


def test_a_wide_table_whose_way_back_differs(tmp_path):
    rows = [["Alba", "Bern", "3"], ["Bern", "Alba", "5"]]
    tables = {"modes": clean()["modes"], "links": [["from", "to", "road"], *rows]}
    assert read(save_folder(tmp_path, tables))[0].network.links["distance_km"].tolist() == [3, 5]


def test_a_single_mode_needs_no_column(tmp_path):
    tables = {"modes": clean()["modes"][:2], "links": [["from", "to", "km"], ["A", "B", "4"]]}
    assert read(save_folder(tmp_path, tables))[0].network.links["cost_per_t"].tolist() == [1, 1]


def test_chinese_headers(tmp_path):
    tables = clean(road="公路", rail="铁路")
    del tables["terminals"]
    wanted = contents(read(save_folder(tmp_path / "clean", tables))[0])
    tables["modes"][0] = [
        "运输方式",
        "单位运输成本(元/吨公里)",
        "碳排放因子(kg/t·km)",
        "平均速度(km/h)",
    ]
    tables["shipments"][0] = ["编号", "起点", "终点", "运量（吨）", "最早到达时间", "最晚到达时间"]
    tables["links"] = [["起点", "终点", "公路距离", "铁路里程(公里)"], *wide_rows("")]
    assert contents(read(save_folder(tmp_path / "net", tables, "gbk"))[0]) == wanted


def test_a_full_matrix_with_one_entry_missing_has_a_one_way_link(tmp_path):
    tables = with_matrices("")
    tables["road"][2][1] = ""
    problem, notices = read(save_folder(tmp_path, tables))
    assert len(problem.network.links) == 9
    assert any("read as one-way, such as Alba to Bern" in notice for notice in notices)


def frames(tables):
    return {name: pd.DataFrame(rows[1:], columns=rows[0]) for name, rows in tables.items()}


def test_data_frames(tmp_path, expected):
    typed = {path.stem: pd.read_csv(path) for path in (tmp_path / "clean").iterdir()}
    assert contents(from_frames(**typed)) == expected


def test_data_frames_as_matrices(expected):
    tables = frames(with_matrices(None))
    links = {mode: tables.pop(mode).set_index("") for mode in ("road", "rail")}
    assert contents(from_frames(links=links, **tables)) == expected


def test_a_fault_in_a_data_frame_names_its_row():
    tables = frames(clean())
    tables["links"].loc[2, "distance_km"] = "-4"
    with pytest.raises(InputError, match="links, row 2, column distance_km: the figure is neg"):
        from_frames(**tables)
