"""What each file and sheet is taken for, and that nothing goes unread in silence."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from modalshift import InputError, from_frames
from tests.files import cheapest, faults, links_of, read, save_workbook, sheets, write

ROAD = "mode,cost_per_tkm|road,1"
TWO_MODES = "mode,cost_per_tkm|road,1|rail,0.2"
LINKS = "from,to,mode,cost_per_t|A,B,road,10"
ANY_RATE = {"modes.*.cost_per_tkm": 1}


@settings(max_examples=100)
@given(
    st.sampled_from(["u,v", "from_id,to_id", "origin_port,destination_port", "i,j", "a,b"]),
    st.lists(st.tuples(*[st.integers(1, 5)] * 3), min_size=1, max_size=6),
    st.sampled_from(["{}", "N{}"]),
    st.sampled_from(["links", "road"]),
)
def test_a_list_is_never_a_matrix(tmp_path_factory, ends, rows, spelling, name):
    rows = [(spelling.format(a), spelling.format(a + step), km) for a, step, km in rows]
    text = "|".join([f"{ends},distance_km", *(f"{a},{b},{km}" for a, b, km in rows)])
    problem, _ = read(
        write(tmp_path_factory.mktemp("net"), modes=ROAD, **{name: text}), one_way=True
    )
    assert links_of(problem) == sorted((a, b, "road", km) for a, b, km in rows)


@pytest.mark.parametrize(
    "matrix",
    [
        ",A,B|A,0,7|B,7,0",
        "km,A,B|A,-,7|B,7,-",
        "Distances|From,A,B|A,,7|B,,",
        ",,Destination,|,,A,B|Origin,A,0,7|,B,7,0",
        "0,1,2|1,0,7|2,7,0",
        "0,7|7,0",
    ],
)
def test_a_matrix_is_known_by_its_shape(tmp_path, matrix):
    problem, _ = read(write(tmp_path, modes=ROAD, links=matrix))
    assert [link[3] for link in links_of(problem)] == [7, 7]


@pytest.mark.parametrize("rows", ["1,2,120|2,3,80|3,4,95", "1,2,3|2,3,5|3,4,2", "A,B,10|B,C,5"])
def test_a_list_without_a_header_is_asked_about(tmp_path, rows):
    write(tmp_path, modes=ROAD, links=rows)
    (fault,) = faults(tmp_path)
    assert fault.endswith(
        ("--header links=from,to,distance_km", "--header links=FIELD,FIELD,FIELD")
    )
    problem, _ = read(tmp_path, header={"links": "from,to,distance_km"})
    assert len(problem.network.links) == 2 * len(rows.split("|"))


def test_the_first_link_cannot_be_made_the_header(tmp_path):
    write(tmp_path, modes=ROAD, links="Alby,Dorn,50|Brill,Alby,40")
    answers = {"Alby": "from", "Dorn": "to", "50": "distance_km"}
    assert "--header" in faults(tmp_path, column=answers)[0]


@pytest.mark.parametrize(
    ("fields", "advice"),
    [
        ("from,to", "has 3 columns"),
        ("from,to,FIELD", "in place of FIELD"),
        ("from,to,ignore", "no column distance_km"),
    ],
)
def test_a_header_that_will_not_do(tmp_path, fields, advice):
    write(tmp_path, modes=ROAD, links="A,B,10")
    assert advice in faults(tmp_path, header={"links": fields})[0]


def test_rows_keep_their_numbers_under_a_given_header(tmp_path):
    write(tmp_path, modes=ROAD, links="2|x,A,B,10|y,B,C,-1")
    (fault,) = faults(tmp_path, header={"links": ["ignore", "from", "to", "distance (mi)"]})
    assert fault.startswith("links.csv, row 3, column distance (mi): the figure is negative")


@pytest.mark.parametrize(
    ("name", "table", "role"),
    [
        ("od_matrix", "tons,A,B|A,0,12|B,9,0", "shipments"),
        ("flows", ",A,B|A,0,12|B,9,0", "shipments"),
        ("y2030", "Freight in 1000 t|,A,B|A,0,12|B,9,0", "shipments"),
        ("march", "origin,destination,tons,cost_per_t|A,B,20,5", "shipments"),
        ("rail_orders", "origin,destination,weight,price|A,B,20,5", "shipments"),
        ("changes", "from,to,cost|road,rail,2", "transfers"),
        ("changes", ",road,rail|road,0,2|rail,2,0", "transfers"),
        ("hours", ",A,B|A,0,2|B,2,0", "ignore"),
    ],
)
def test_signs_of_another_role_stop_the_reading(tmp_path, name, table, role):
    write(tmp_path, road="from,to,cost_per_t|A,B,30", rail="from,to,cost_per_t|A,B,40")
    write(tmp_path, **{name: table})
    (fault,) = faults(tmp_path)
    assert fault.partition("--table ")[2].startswith(f"{name}={role}")
    problem, _ = read(tmp_path, table={name: role})
    assert sorted(problem.network.modes) == ["rail", "road"]
    assert bool(problem.shipments) == (role == "shipments")
    assert bool(problem.network.transfers) == (role == "transfers")


def test_a_mode_from_a_name_alone_gets_a_notice(tmp_path):
    write(tmp_path, feeder="from,to,cost_per_t|A,B,3", rail="from,to,cost_per_t,tons|A,B,4,900")
    problem, notices = read(tmp_path)
    assert problem.network.modes == ("feeder", "rail")
    assert sum("which only its name gives" in notice for notice in notices) == 2


def test_a_matrix_named_after_a_mode_must_hold_distances(tmp_path):
    write(tmp_path, modes=ROAD, road="tons,A,B|A,0,12|B,9,0")
    assert "is a matrix of tons" in faults(tmp_path)[0]


@pytest.mark.parametrize(
    "tables",
    [
        {"network": "from,to,mode,km|A,B,road,100|A,B,rail,110"},
        {"north": "from,to,mode,km|A,B,road,100", "south": "from,to,mode,km|A,B,rail,110"},
        {"road": ",A,B|A,0,100|B,100,0", "rail": "from,to,km|A,B,110"},
    ],
)
@pytest.mark.parametrize("in_workbook", [False, True])
def test_adding_the_modes_keeps_the_links(tmp_path, tables, in_workbook):
    if in_workbook:
        save_workbook(tmp_path / "data.xlsx", sheets(**tables))
    else:
        write(tmp_path, **tables)
    assert "add a table modes" in faults(tmp_path)[0]
    assert cheapest(read(write(tmp_path, modes=TWO_MODES))[0], "A", "B") == 22


def test_links_that_no_listed_mode_names_are_asked_about(tmp_path):
    write(tmp_path, modes=TWO_MODES, trucks="from,to,km|A,B,10", rail="from,to,km|A,B,110")
    assert "--table trucks=mode:MODE" in faults(tmp_path)[0]
    assert cheapest(read(tmp_path, table={"trucks": "mode:Road"})[0], "A", "B") == 10
    assert "unknown mode 'raod'" in faults(tmp_path, table={"trucks": "mode:raod"})[0]


def test_the_only_table_of_the_only_mode(tmp_path):
    write(tmp_path, modes=ROAD, grid="from,to,km|A,B,10")
    assert cheapest(read(tmp_path)[0], "A", "B") == 10


def test_every_sheet_of_a_workbook_in_a_folder(tmp_path):
    by_mode = sheets(road="from,to,km|A,B,100", rail="from,to,km|A,B,110", stock="site,n|A,1")
    save_workbook(write(tmp_path, modes=TWO_MODES) / "links.xlsx", by_mode)
    problem, notices = read(tmp_path)
    assert cheapest(problem, "A", "B") == 22
    assert any(n.startswith("links.xlsx, sheet stock: ignored") for n in notices)


def test_a_second_sheet_of_links_is_asked_about(tmp_path):
    save_workbook(tmp_path / "links.xlsx", sheets(North=LINKS, South=LINKS.replace("A,B", "B,C")))
    assert "--table links.xlsx:South=links" in faults(tmp_path)[0]
    assert cheapest(read(tmp_path, table={"links.xlsx:South": "links"})[0], "A", "C") == 20
    assert len(read(tmp_path, table={"South": "ignore"})[0].network.cities) == 2


def test_a_workbook_goes_by_its_files_name(tmp_path):
    for mode, km in (("road", 100), ("rail", 110)):
        book = sheets(Cover="Made in 2025", distances=f"from,to,km|A,B,{km}")
        save_workbook(write(tmp_path, modes=TWO_MODES) / f"{mode}.xlsx", book)
    assert cheapest(read(tmp_path)[0], "A", "B") == 22


def test_ordinary_names_of_sheets(tmp_path):
    tables = sheets(Lanes=f"{LINKS}|B,C,rail,10", Handling="from,to,cost|road,rail,2")
    tables |= sheets(Stock="site,month,min,max|A,1,500,900|B,1,900,900|A,2,900,500")
    tables["Order list"] = sheets(x="origin,destination,tons|A,C,5")["x"]
    problem, _ = read(save_workbook(tmp_path / "study.xlsx", tables))
    assert cheapest(problem, "A", "C") == 22
    assert problem.shipments[0].tons == 5


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("handling", "site,staff|A,3"),
        ("lanes", "from,to,mode,cost_per_t|A,B,road,1"),
        ("old", "from,to,mode,cost_per_t|A,B,road,1"),
        ("bookings", "origin,destination,tons,cost_per_t|A,B,20,5"),
        ("links__json", '[{"from": "A", "to": "B", "cost_per_t": 1}]'),
        ("links__bak", "from,to,mode,cost_per_t|A,B,road,1"),
        ("graph__graphml", "<graphml/>"),
        ("nodes__json", '[{"colour": "red"}]'),
        ("damaged__xlsx", "no workbook"),
    ],
)
def test_another_file_gets_a_notice_and_changes_nothing(tmp_path, name, text):
    problem, notices = read(write(tmp_path, links=LINKS, **{name: text}))
    assert cheapest(problem, "A", "B") == 10
    assert not problem.shipments
    (notice,) = notices
    assert notice.startswith(name.replace("__", "."))
    assert "ignored" in notice


def test_a_copy_of_the_network_beside_it_is_not_mixed_in(tmp_path):
    copy = sheets(links=LINKS.replace("10", "1"), shipments="origin,destination,tons|A,B,3")
    save_workbook(write(tmp_path, links=LINKS) / "backup.xlsx", copy)
    problem, notices = read(tmp_path)
    assert (cheapest(problem, "A", "B"), problem.shipments, len(notices)) == (10, (), 2)
    problem, _ = read(tmp_path, table={"backup.xlsx:shipments": "shipments"})
    assert (cheapest(problem, "A", "B"), len(problem.shipments)) == (10, 1)
    assert read(tmp_path, table={"backup": "ignore"})[1] == []


def test_documents_need_no_notice_and_a_folder_of_tables_does(tmp_path):
    write(tmp_path, links=LINKS, README__md="Hello", run__py="pass", about__txt="Made up.")
    write(tmp_path / "2030", links=LINKS)
    (notice,) = read(tmp_path)[1]
    assert notice.startswith("2030: ignored, as it is a folder")


def test_a_column_without_a_header_gets_a_notice(tmp_path):
    save_workbook(tmp_path / "a.xlsx", sheets(links="from,to,cost_per_t|A,B,10,,5"))
    assert "column 5 (no header)" in read(tmp_path / "a.xlsx")[1][0]


def test_saved_output_is_no_input_and_replaces_none(tmp_path, cli):
    write(tmp_path / "net", network=LINKS)
    solve = "solve", "net", "--from", "A", "--to", "B", "--tons", "1"
    for _ in range(2):
        saved = cli(*solve, "--csv", "net/lanes.csv", "--report", "net/out.xlsx", "--json")
        assert saved.json["total_cost"] == 10
    assert "an input" in cli(*solve, "--csv", "net/network.csv").err
    assert len(read(tmp_path / "net")[0].network.links) == 2


def test_the_users_word_comes_before_a_name(tmp_path):
    write(tmp_path, links=LINKS, shipments="origin,destination,tons|A,B,1")
    write(tmp_path, march="origin,destination,tons|A,B,3", more=LINKS.replace("A,B", "B,C"))
    problem, notices = read(tmp_path, table=["march=shipments", "more=links"])
    assert (problem.shipments[0].tons, cheapest(problem, "A", "C")) == (3, 20)
    assert any(n.startswith("shipments.csv: ignored, as march.csv is read") for n in notices)
    assert any(n.startswith("links.csv: is read as links, beside more.csv") for n in notices)


@pytest.mark.parametrize(
    ("answers", "advice"),
    [
        ({"table": {"linsk": "links"}}, "did you mean 'links'?"),
        ({"table": {"links": "shipment"}}, "did you mean 'shipments'?"),
        ({"table": {"links": "mode:"}}, "unknown role"),
        ({"header": {"edges": "from,to"}}, "unknown file or sheet 'edges'"),
        ({"table": {"links": "ignore"}}, "there is no table named links"),
    ],
)
def test_an_answer_that_fits_nothing(tmp_path, answers, advice):
    assert advice in faults(write(tmp_path, links=LINKS), **answers)[0]


def test_check_shows_each_role_and_remembers_the_answers(tmp_path, cli):
    write(tmp_path / "net", modes=ROAD, road=",A,B|A,0,7|B,7,0", x="A,B,2", old="a,b|c,d")
    flags = "--table", "x=shipments", "--header", "x=origin,destination,tons"
    assert "named after a mode" in cli("check", "net", *flags, "--remember").out
    tables = {each["source"]: each for each in cli("check", "net", "--json").json["tables"]}
    roles = {source: each["role"] for source, each in tables.items()}
    assert roles == {
        "modes.csv": "modes",
        "road.csv": "mode:road",
        "x.csv": "shipments",
        "old.csv": "ignore",
    }
    assert "a matrix" in tables["road.csv"]["evidence"]
    assert cli("solve", "net", "--json").json["total_cost"] == 14


@pytest.mark.filterwarnings("ignore::modalshift.InputNotice")
def test_data_frames_in_the_shape_of_matrices():
    problem = from_frames(
        links={"road": pd.DataFrame([[100, 200]], ["P"], ["X", "Y"])},
        shipments=pd.DataFrame([[0, 4]], ["P"], ["X", "Y"]),
        set=ANY_RATE,
    )
    assert cheapest(problem, "P", "Y") == 200
    assert [(s.origin, s.destination, s.tons) for s in problem.shipments] == [("P", "Y", 4)]


@pytest.mark.filterwarnings("ignore::modalshift.InputNotice")
def test_a_data_frame_without_names_takes_a_header():
    frame = pd.DataFrame([[0, 1, 4], [1, 2, 5], [0, 2, 15]])
    with pytest.raises(InputError, match="--header"):
        from_frames(links=frame)
    assert cheapest(from_frames(links=frame, header={"links": "from,to,cost_per_t"}), "0", "2") == 9
