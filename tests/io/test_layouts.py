"""Flows and transfers as matrices, both ends in one cell, and transfers from flags."""

import pytest

from tests.files import cheapest, faults, links_of, read, write

ROAD = "mode,cost_per_tkm|road,1"
LINKS = "from,to,mode,cost_per_t|A,B,road,10|B,C,rail,10"


@pytest.mark.parametrize(
    ("matrix", "flows"),
    [
        (",A,B|A,0,5|B,3,0", [("A", "B", 5), ("B", "A", 3)]),
        ("O/D,A,B,Total|A,9,5,14|B,-,,0|Total,9,5,14", [("A", "B", 5)]),
        ("thousand tons in 2030,B,C|A,2,0.0", [("A", "B", 2000)]),
        ("Flows (kg)|,A,B|A,,500|B,,", [("A", "B", 0.5)]),
    ],
)
def test_flows_as_a_matrix(tmp_path, matrix, flows):
    problem, _ = read(write(tmp_path, links=LINKS, demand=matrix))
    assert [(s.origin, s.destination, s.tons) for s in problem.shipments] == flows


@pytest.mark.parametrize(
    ("matrix", "fault"),
    [
        (",A,B|A,0,5|B,-3,0", "demand.csv, row 3, column A: the figure is negative"),
        (",A,B|A,0,inf|B,3,0", "demand.csv, row 2, column B: the figure is missing"),
        (",A,D|A,0,5|D,0,0", "demand.csv, row 2, column D: unknown city 'D'"),
        ("km,A,B|A,0,5|B,3,0", "demand.csv: is a matrix of distances"),
        ("In thousands|,A,B|A,0,5|B,3,0", "demand.csv: a title says 'thousands'"),
    ],
)
def test_a_fault_in_a_matrix_of_flows_names_its_cell(tmp_path, matrix, fault):
    assert faults(write(tmp_path, links=LINKS, demand=matrix))[0].startswith(fault)


def test_flows_in_a_matrix_can_be_changed(tmp_path):
    write(tmp_path, links=LINKS, demand="kg,A,B|A,0,5000|B,3000,0")
    problem, _ = read(tmp_path, set={"shipments.*.tons": "+100%", "shipments.2.tons": 7})
    assert [shipment.tons for shipment in problem.shipments] == [10, 7]


@pytest.mark.parametrize(
    ("corner", "top", "side"),
    [
        ("km", "XY", "PQ"),
        ("", "XY", "PQ"),
        ("Depot", "XY", "PQ"),
        ("", "34", "12"),
        ("km", "XY", "12"),
    ],
)
def test_a_rectangular_matrix(tmp_path, corner, top, side):
    text = f"{corner},{top[0]},{top[1]}|{side[0]},100,-|{side[1]},150,120"
    problem, _ = read(write(tmp_path, modes=ROAD, road=text), one_way=True)
    ends = [(side[0], top[0]), (side[1], top[0]), (side[1], top[1])]
    assert links_of(problem) == [
        (*e, "road", km) for e, km in zip(ends, (100, 150, 120), strict=True)
    ]


def test_transfers_as_a_matrix(tmp_path):
    problem, _ = read(write(tmp_path, links=LINKS, transfers=",road,rail|road,0,2|rail,3,0"))
    assert (cheapest(problem, "A", "C"), cheapest(problem, "C", "A")) == (22, 23)
    problem, _ = read(write(tmp_path, transfers="EUR/kg,road,rail|road,,0.002|rail,,"))
    assert (cheapest(problem, "A", "C"), cheapest(problem, "C", "A")) == (22, 22)
    write(tmp_path, transfers="hours,road,rail|road,0,2|rail,3,0")
    assert "is a matrix of times" in faults(tmp_path)[0]


@pytest.mark.parametrize(
    "cell",
    [
        "{}-{}",
        "{} - {}",
        "{}→{}",
        "{} -> {}",
        "{}–{}",
        "{} to {}",
        '"({}, {})"',
        "{}/{}",
        "{}<->{}",
        "From {} to {}",
    ],
)
@pytest.mark.parametrize("header", ["Lane", "from-to", "Origin-Destination"])
def test_both_ends_in_one_cell(tmp_path, cell, header):
    links = f"{header},km|{cell.format('A', 'New B')},5|{cell.format('New B', 'C')},7"
    write(tmp_path, modes=ROAD, links=links, shipments=f"OD,tons|{cell.format('A', 'C')},2")
    problem, _ = read(tmp_path)
    assert cheapest(problem, problem.shipments[0].origin, problem.shipments[0].destination) == 12


def test_both_ends_beside_a_column_for_each_mode(tmp_path):
    write(tmp_path, modes=f"{ROAD}|rail,0.5", links="Arc,Road,Rail|1-2,10,30|2-3,10,-")
    assert cheapest(read(tmp_path)[0], "1", "3") == 20


def test_both_ends_under_an_unknown_header(tmp_path):
    write(tmp_path, modes=ROAD, links="Trecho,km|A-B,5|Baden-Baden - A,7")
    assert "there is no column from" in faults(tmp_path)[0]
    assert cheapest(read(tmp_path, column={"Trecho": "ends"})[0], "Baden-Baden", "B") == 12
    write(tmp_path, links="Lane,km|A-B,5|B-C,1|Baden-Baden-A,7")
    assert "row 4, column Lane: 'Baden-Baden-A' can be split in several" in faults(tmp_path)[0]


def test_a_code_is_not_two_ends(tmp_path):
    write(tmp_path, modes=ROAD, links="Lane,here,there,km|I-95,A,B,5|US-1,B,C,7")
    assert "there is no column from" in faults(tmp_path)[0]


@pytest.mark.parametrize(
    "text",
    [
        "from to\tkm|A\tB   100|B C\t50",
        "from\tto\tkm|A B 100|B\tC\t50",
        "from\tto\tkm|A B 100|B C 50",
    ],
)
def test_tabs_mixed_with_spaces(tmp_path, text):
    assert cheapest(read(write(tmp_path, modes=ROAD, links=text))[0], "A", "C") == 150


def test_spaces_between_tabs_stay_in_their_names(tmp_path):
    write(tmp_path, modes=ROAD, links="From City\tTo City\tkm|New York\tLos Angeles\t12")
    assert read(tmp_path)[0].network.cities == ("Los Angeles", "New York")
    write(tmp_path, links="from\tto\tkm|New York\tBoston\t10|Boston  Albany  5")
    assert cheapest(read(tmp_path)[0], "New York", "Albany") == 15


@pytest.mark.parametrize("row", ["road,rail", "rail/road", "*", "road,*", "Road,rail,B"])
@pytest.mark.parametrize("table", [None, "from_mode,to_mode,cost_per_t,time_h"])
def test_a_flag_adds_a_transfer(tmp_path, row, table):
    write(tmp_path, links=LINKS, **({"transfers": table} if table else {}))
    problem, notices = read(tmp_path, set={f"transfers.{row}.cost_per_t": 2})
    assert (cheapest(problem, "A", "C"), cheapest(problem, "C", "A")) == (22, 22)
    assert any("adds 1 transfer" in notice for notice in notices)


def test_a_transfer_added_for_a_city_starts_as_the_general_one(tmp_path):
    write(tmp_path, links=LINKS, transfers="from,to,cost_per_t,time (min)|road,rail,5,90")
    network = read(tmp_path, set={"transfers.rail,road,B.cost_per_t": 2})[0].network
    at_b, at_a = (network.transfer(city, "road", "rail")[0] for city in "BA")
    assert (at_b.cost_per_t, at_b.time_h, at_a.cost_per_t) == (2, 1.5, 5)


@pytest.mark.parametrize(
    ("change", "advice"),
    [
        ("transfers.road,rial.cost_per_t=2", "did you mean 'rail'?"),
        ("transfers.road,rail,Z.cost_per_t=2", "unknown city 'Z'"),
        ("transfers.road,rail.cost_per_t=+10%", "no such row"),
        ("transfers.road,rail.cost_per_t=-1", "is negative"),
    ],
)
def test_a_transfer_that_cannot_be_added(tmp_path, change, advice):
    (fault,) = faults(write(tmp_path, links=LINKS), set=change)
    assert fault.startswith(f"--set {change}: ")
    assert advice in fault


def test_a_rectangle_that_may_be_a_list_is_asked_about(tmp_path):
    write(tmp_path, modes=ROAD, road="Werk,X,Y|P,100,200|Q,150,120")
    assert "there is no column from" in faults(tmp_path)[0]
    assert cheapest(read(tmp_path, unit={"road": "km"})[0], "Q", "Y") == 120


def test_a_flag_gives_bare_links_their_cost(tmp_path):
    write(tmp_path, links="u,v|A,B|B,C", nodes="n,posx,posy|A,5e4,51e4|B,32e4,51e4|C,0,0")
    axes = {"n": "city", "posx": "longitude", "posy": "latitude"}
    problem, _ = read(tmp_path, set="links.*.cost_per_t=1", column=axes)
    assert (cheapest(problem, "A", "C"), problem.network.projected) == (2, True)


@pytest.mark.parametrize(
    "matrix",
    [
        "0,2,3|2,0,9|3,9,0",
        "3|0,2,3|2,0,9|3,9,0",
        "0,50,70|50,0,5|70,5,0",
        "0,1,2,3|1,0,2,3|2,2,0,9|3,3,9,0",
    ],
)
def test_a_symmetric_matrix_keeps_its_first_city(tmp_path, matrix):
    problem, _ = read(write(tmp_path, modes=ROAD, road=matrix))
    assert (problem.network.cities, cheapest(problem, "2", "3")) == (("1", "2", "3"), 5)


@pytest.mark.parametrize(
    "text",
    [
        "Bonn,0,50,70|Ulm,50,0,90|Kiel,70,90,0",
        "0,,,|10,0,,|20,15,0,|30,25,5,0",
        "0|10,0|20,15,0|30,25,5,0",
        "1,2,5|2,1,7|2,3,1",
    ],
)
def test_figures_in_no_known_shape_are_refused(tmp_path, text):
    assert "no header row found" in faults(write(tmp_path, modes=ROAD, road=text))[0]


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("P,Q|0,5|7,0", [("P", "Q", 5), ("Q", "P", 7)]),
        (",A,B|X,5,7", [("X", "A", 5), ("X", "B", 7)]),
        (",W,Supply|P,10,100|Demand,150,", [("P", "W", 10)]),
        ("city,lat,lon,P,Q|P,50,8,0,5|Q,51,9,,0", [("P", "Q", 5)]),
        (",P,Q|P,0,5000|Q,,0||All distances in metres", [("P", "Q", 5)]),
    ],
)
def test_what_stands_around_a_matrix(tmp_path, text, links):
    problem, _ = read(write(tmp_path, modes=ROAD, road=text), one_way=True)
    assert links_of(problem) == [(a, b, "road", km) for a, b, km in links]


@pytest.mark.parametrize("corner", ["pallets", "Trucks per day", "Trade in USD"])
def test_flows_in_something_else_than_tons(tmp_path, corner):
    write(tmp_path, links=LINKS, demand=f"{corner},A,B|A,0,5|B,0,0")
    assert len(faults(tmp_path)) == 1
    assert read(tmp_path, unit={"demand": "2 t"})[0].shipments[0].tons == 10


@pytest.mark.parametrize("top", ["To \\ From,A,B", "destination,A,B", ",From,|,A,B"])
def test_a_matrix_that_may_be_transposed(tmp_path, top):
    write(tmp_path, links=LINKS, demand=f"{top}|A,0,5|B,0,0")
    assert "--column demand=to" in faults(tmp_path)[0]
    assert read(tmp_path, column={"demand": "to"})[0].shipments[0].origin == "B"
    assert read(tmp_path, column={"demand": "from"})[0].shipments[0].origin == "A"
    write(tmp_path, modes=ROAD, links=f"{top}|A,0,5|B,7,0", demand=f"{top}|A,0,5|B,5,0")
    assert cheapest(read(tmp_path, column={"links": "to"})[0], "A", "B") == 7


def test_flows_without_labels_need_cities_that_are_numbered_alike(tmp_path):
    write(tmp_path, links="from,to,cost_per_t|0,1,1|1,2,1", demand="0,5,0|0,0,0|0,0,0")
    assert read(tmp_path)[0].shipments[0].origin == "0"
    write(tmp_path, links="from,to,cost_per_t|0,1,1|1,2,1|2,3,1")
    assert "has no labels" in faults(tmp_path)[0]


def test_a_full_matrix_of_transfers_has_no_one_way_entry(tmp_path):
    matrix = ",road,rail,sea|road,x,5,1|rail,n/a,x,|sea,1,,x"
    write(tmp_path, links=f"{LINKS}|C,D,sea,1", transfers=matrix)
    assert faults(tmp_path)[0].startswith("transfers.csv, row 2, column rail: has no entry")


def test_flags_give_each_direction_of_a_transfer_its_own_cost(tmp_path):
    changes = ["transfers.road,rail.cost_per_t=2", "transfers.rail,road.cost_per_t=4"]
    problem, _ = read(write(tmp_path, links=LINKS), set=changes)
    assert (cheapest(problem, "A", "C"), cheapest(problem, "C", "A")) == (22, 24)
