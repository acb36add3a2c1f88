import gzip
import random
from contextlib import suppress

import pytest
from openpyxl import load_workbook

from modalshift import InputError, from_frames, solve
from tests.files import clean, contents, faults, read, save_folder, save_workbook, write

MODES = "mode,cost_per_tkm,co2_kg_per_tkm,speed_kmh|road,0.5,0.1,50"
SHIPMENTS = "origin,destination,tons|A,B,2"


def link(problem, column):
    return problem.network.links[column].tolist()


@pytest.mark.parametrize(
    ("table", "column", "header", "factor"),
    [
        ("links", 3, "Distance (miles)", 1.609344),
        ("links", 3, "length_m", 0.001),
        ("links", 3, "Distance [nmi]", 1.852),
        ("links", 3, "Distance (ft)", 0.0003048),
        ("modes", 1, "Cost (¢/tkm)", 0.01),
        ("modes", 2, "CO2 (g/tkm)", 0.001),
        ("modes", 3, "speed_mph", 1.609344),
        ("transfers", 3, "Time (min)", 1 / 60),
        ("shipments", 3, "Weight (kg)", 0.001),
        ("shipments", 3, "Weight (lb)", 0.00045359237),
        ("shipments", 5, "Deadline (days)", 24),
    ],
)
def test_a_stated_unit_is_converted_and_said(tmp_path, table, column, header, factor):
    tables = clean()
    wanted = solve(read(save_folder(tmp_path / "clean", tables))[0].with_policy(carbon_tax=1))
    tables[table][0][column] = header
    for row in tables[table][1:]:
        row[column] = repr(float(row[column]) / factor)
    problem, notices = read(save_folder(tmp_path / "net", tables))
    plan = solve(problem.with_policy(carbon_tax=1)).evaluation
    assert (plan.total_cost, plan.time_h) == pytest.approx(
        (wanted.total_cost, wanted.evaluation.time_h)
    )
    assert problem.shipments[0].latest_h == pytest.approx(40)
    assert any("convert" in notice for notice in notices)


def test_a_bare_header_names_the_flag_that_settles_it(tmp_path):
    write(tmp_path, modes=MODES, links="u,v,length|A,B,1500")
    assert any("--unit length=" in notice for notice in read(tmp_path)[1])
    assert link(read(tmp_path, unit={"length": "m"})[0], "distance_km") == [1.5, 1.5]


@pytest.mark.parametrize(
    ("files", "advice"),
    [
        ({"modes": "mode,cost (per ton-mile)|road,1"}, "ton-mile"),
        ({"links": "from,to,km,time (m)|A,B,1,5"}, "min"),
        ({"links": "from,to,km,capacity_t|A,B,1,-1"}, "blank"),
        ({"links": "from,to,km,capacity (TEU)|A,B,1,5"}, "--tons-per-teu"),
        ({"links": "here,there,km|A,B,1"}, "--column"),
        ({"shipments": "origin,destination,tons,lastest_h|A,B,2,5"}, "latest_h"),
        ({"shipments": "origin,destination,tons,latest_h|A,B,2,03/04/2026 10:00"}, "two dates"),
        ({"scenarios": "scenario,probability|a,0.5|b,0.4"}, "0.9"),
        (
            {
                "scenarios": "scenario,probability|boom,1",
                "shipments": "origin,destination,tons,scenario|A,B,2,bom",
            },
            "did you mean 'boom'",
        ),
    ],
)
def test_what_could_be_misread_is_a_fault(tmp_path, files, advice):
    write(tmp_path, **{"modes": MODES, "links": "from,to,km|A,B,1", "shipments": SHIPMENTS} | files)
    assert advice in " ".join(faults(tmp_path))


@pytest.mark.parametrize(
    ("files", "advice"),
    [
        ({"links": "from,to,km|A,B,1|B,A,2|B,C,3|C,B,5"}, "each is one direction"),
        ({"shipments": SHIPMENTS + "|B,B,1"}, "skipped"),
        ({"links": "from,to,km,colour|A,B,1,red"}, "colour"),
        (
            {"modes": MODES + "|rail,0.1,0.1,40", "links": "from,to,mode,km|A,C,road,1|C,B,rail,1"},
            "transfers",
        ),
    ],
)
def test_a_doubt_gets_a_notice(tmp_path, files, advice):
    write(tmp_path, **{"modes": MODES, "links": "from,to,km|A,B,1", "shipments": SHIPMENTS} | files)
    assert advice in " ".join(read(tmp_path)[1])


def test_containers_stay_containers(tmp_path, cli):
    folder = write(
        tmp_path / "net",
        links="from,to,cost per TEU|A,B,70",
        shipments="origin,destination,TEU|A,B,3",
    )
    assert "3 TEU from A to B" in cli("solve", folder).out
    assert cli("solve", folder, "--json").json["total_cost"] == 210


def test_one_gzipped_file_of_links_with_spaces(tmp_path, cli):
    (path := tmp_path / "graph.txt.gz").write_bytes(
        gzip.compress(b"source target cost\n1 2 4\n2 3 5\n")
    )
    trip = "--from", "1", "--to", "3", "--tons", "1"
    assert cli("solve", path, *trip, "--json").json["total_cost"] == 9
    assert "needs travel times" in cli("solve", path, *trip, "--window", 0, 5).err


def test_an_osmnx_edge_list_is_directed_and_in_metres(tmp_path):
    edges = "u,v,key,osmid,highway,oneway,length|1,2,0,7,primary,False,1500"
    edges += "|2,1,0,7,primary,False,1500|2,3,0,8,primary,True,500"
    assert link(read(write(tmp_path, modes=MODES, edges=edges))[0], "distance_km") == [
        1.5,
        1.5,
        0.5,
    ]


def test_gmns_takes_its_units_from_its_config(tmp_path):
    write(
        tmp_path,
        modes=MODES,
        config="dataset_name,long_length,speed|x,mile,mph",
        link="link_id,from_node_id,to_node_id,directed,length|1,1,2,true,10|2,2,3,false,20",
        node="node_id,x_coord,y_coord|1,500000,4000000|2,516000,4000000|3,548000,4000000",
    )
    problem = read(tmp_path)[0]
    assert link(problem, "distance_km") == pytest.approx([16.09344, 32.18688, 32.18688])
    assert problem.network.projected


def test_tntp_asks_for_its_units_and_keeps_routes_out_of_zones(tmp_path):
    rows = "|".join(
        f"\t{a}\t{b}\t900\t{km}\t{km}\t0.15\t4\t0\t0\t1\t;"
        for a, b, km in ((1, 3, 1), (3, 2, 1), (1, 4, 3), (4, 2, 3))
    )
    header = "~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\t;"
    write(
        tmp_path,
        modes=MODES,
        town_net__tntp=(
            f"<NUMBER OF ZONES> 3|<FIRST THRU NODE> 4|<END OF METADATA>||{header}|{rows}"
        ),
        town_trips__tntp="<NUMBER OF ZONES> 3|<END OF METADATA>||Origin 1|  1 : 0.0;  2 : 10.0;",
    )
    assert "--unit length=" in " ".join(faults(tmp_path))
    problem = read(tmp_path, unit={"length": "km", "free_flow_time": "min"})[0]
    assert solve(problem).total_cost == 10 * 6 * 0.5


def test_workbook_oddities(tmp_path):
    path = save_workbook(tmp_path / "net.xlsx", clean())
    wanted, book = contents(read(path)[0]), load_workbook(path)
    book["terminals"].sheet_state = "hidden"
    book["links"]["XFD900000"].number_format = "0.00"
    book.save(path)
    problem, notices = read(path)
    assert contents(problem) == wanted
    assert any("is hidden" in notice for notice in notices)
    book["links"]["D2"] = "=600*2"
    book.save(path)
    assert "formula" in faults(path)[0]


def test_any_codec(tmp_path):
    save_folder(tmp_path, clean(Alba="Київ"), "koi8_u")
    assert "Київ" in read(tmp_path, encoding="koi8_u")[0].network.cities
    assert any("--encoding" in notice for notice in read(tmp_path)[1])


def test_answers_are_typed_once(tmp_path, cli):
    folder = write(
        tmp_path / "net", modes=MODES, links="here,there,length|A,B,1500|C,D,1", shipments=SHIPMENTS
    )
    flags = "--column", "here=from", "--column", "there=to", "--unit", "length=m"
    checked = cli("check", folder, *flags, "--remember")
    assert "2 disconnected parts" in checked.out
    assert cli("solve", folder, "--json").json["total_cost"] == 1.5


@pytest.mark.parametrize("kind", ["flows", "timetable", "scenarios"])
def test_frames_give_the_same_problem_back(cli, kind):
    cli("init", "net.xlsx", f"--{kind}")
    problem = read("net.xlsx")[0]
    assert from_frames(**problem.to_frames()).fingerprint == problem.fingerprint


@pytest.mark.parametrize("kind", ["timetable", "scenarios"])
def test_any_bytes_give_a_problem_or_an_input_error(tmp_path, cli, kind):
    cli("init", "net", f"--{kind}")
    rng, files, outcomes = random.Random(kind), sorted((tmp_path / "net").glob("*.csv")), 0
    junk = [
        b",",
        b"\n",
        b'"',
        b";",
        b" ",
        b"\t",
        b"-",
        b"%",
        b":",
        b"1e999",
        b"nan",
        b"\xff",
        b"\0",
        b"(mi)",
        b"Mon",
        b"2026-01-01",
        b"<",
        b"",
    ]
    for _ in range(300):
        file = rng.choice(files)
        changed = bytearray(original := file.read_bytes())
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(min(len(changed), rng.choice([80, 10**6])) + 1)
            changed[at : at + rng.choice([0, 1, 5, 60])] = rng.choice([*junk, rng.randbytes(3)])
        file.write_bytes(changed)
        with suppress(InputError):
            outcomes += bool(read(tmp_path / "net")[0].network.cities)
        file.write_bytes(original)
    assert 0 < outcomes < 300


def test_a_curly_apostrophe_names_the_same_city(tmp_path):
    write(tmp_path, modes=MODES, links="from,to,km|A,Xi'an,1|Xi’an,B,1")
    assert len(read(tmp_path)[0].network.cities) == 3
