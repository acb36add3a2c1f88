"""The table of periods, and the column ``set``: it must mean what ``--set`` means."""

import itertools

import numpy as np
import pytest

import modalshift as ms
from modalshift.model.links import FIGURES
from tests.files import faults, read, write
from tests.periods import GROWTH

NETWORK = {
    "modes": "mode,commodity,cost_per_tkm,co2_kg_per_tkm,speed_kmh,vehicle_t,cost_per_vehicle_km"
    "|road,,0.2,0.1,80,24,1|rail,,0.05,0.02,50,,|rail,steel,0.04,,,,",
    "links": "from,to,mode,distance (miles),capacity_t,time_h,investment"
    "|A,B,road,100,,,|B,C,rail,300,50,,200|A,C,road,350,,9,|B,C,road,320,,,",
    "transfers": "from_mode,to_mode,cost_per_t,time_h,city|road,rail,2,1,|road,rail,3,2:30,B",
    "terminals": "city,investment,capacity_t|B,100,80",
    "shipments": "id,origin,destination,tons,latest_h,commodity|S,A,C,20,30,steel|T,C,A,10,,",
}
EDITS = [
    "modes.road.co2_kg_per_tkm=-50%",
    "modes.*.speed_kmh=40",
    "modes.Rail.cost_per_tkm=+100%",
    "modes.rail,steel.cost_per_tkm=0.5",
    "modes.road.vehicle_t=5",
    "modes.road.cost_per_vehicle_km=+50%",
    "links.B,C,rail.capacity_t=0",
    "links.c,b,rail.capacity_t=15",
    "links.C,B.capacity_t=",
    "links.road.time_h=+20%",
    "links.A,C,road.cost_per_t=7",
    "links.B,C,rail.distance_km=100",
    "links.*.distance (miles)=-10%",
    "links.A,B,road.vehicle_cost=+10%",
    "transfers.road,rail.cost_per_t=9",
    "transfers.*.time_h=+100%",
    "transfers.rail,road,B.cost_per_t=0",
    "terminals.B.capacity_t=0",
    "terminals.C.capacity_t=5",
    "shipments.S.tons=+50%",
    "shipments.*.latest_h=12",
    "shipments.T.unserved_cost=3",
    "policy.carbon_tax=2",
    "policy.co2_cap_kg=900",
]


def figures(problem):
    """All that a case is made of, whatever the order of its links."""
    network = problem.network
    rows = []
    for commodity in (None, "steel"):
        links = network.links_for(commodity)
        for link in range(len(links)):
            numbers = [links[name][link] for name in (*FIGURES, "capacity_t")]
            numbers += [network.fleet.size_t[link], network.fleet.cost[link]]
            rows.append((str(commodity), network.names_of(link), np.round(numbers, 8).tolist()))
    changes = network.index.changes.tolist()
    return sorted(rows), changes, network.index.capacity_t.tolist(), problem.shipments


def assert_same_as_flags(folder, edits, period_edits=(), flags=()):
    cases = {
        "periods": f'period,years,set|first,1,"{"; ".join(period_edits)}"|second,1,',
        "scenarios": f'scenario,probability,set|one,0.5,"{";".join(edits)}"|two,0.5,',
    }
    doors = ["policy.door_mode=any"]
    problem, _ = read(write(folder / "cases", **NETWORK, **cases), set=[*doors, *flags])
    plain = write(folder / "plain", **NETWORK)
    own_edits = ([*period_edits, *edits], period_edits, edits, [])
    for case, own in zip(problem.cases, own_edits, strict=True):
        expected, _ = read(plain, set=[*doors, *flags, *own])
        assert figures(case) == figures(expected)
        assert case.with_policy(schedule=None).policy == expected.policy
    return problem


@pytest.mark.parametrize("edit", EDITS)
def test_a_set_does_what_the_flag_does_in_its_case_alone_and_is_saved(tmp_path, edit):
    problem = assert_same_as_flags(tmp_path, [edit])
    assert (figures(problem.cases[0]), problem.cases[0].policy) != (
        figures(problem.cases[1]),
        problem.cases[1].policy,
    )
    ms.save(problem, tmp_path / "saved.xlsx")
    for again in (read(tmp_path / "saved.xlsx")[0], ms.from_frames(**problem.to_frames())):
        assert list(map(figures, again.cases)) == list(map(figures, problem.cases))


def test_edits_come_in_the_order_flags_period_scenario(tmp_path):
    edits = ["modes.rail.speed_kmh=30", "modes.rail.speed_kmh=+50%", "links.rail.time_h=+10%"]
    for number, order in enumerate(itertools.permutations(edits)):
        (tmp_path / str(number)).mkdir()
        assert_same_as_flags(tmp_path / str(number), order[2:], order[:2])
    assert_same_as_flags(tmp_path, edits[1:2], edits[2:], flags=edits[:1])


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        ("links.A,D,road.capacity_t=0", "'D'"),
        ("links.A,B,rail.capacity_t=0", "there is no link A,B,rail"),
        ("shipments.U.tons=1", "'U'"),
        ("terminals.B.investment=5", "an investment costs the same in every period"),
        ("links.rail.investment=-10%", "an investment costs the same in every period"),
        ("transfers.road,road.cost_per_t=1", "a set cannot add one"),
        ("links.rail.every_h=24", "a timetable is the same in every period"),
        ("policy.budget=5", "a set cannot change budget"),
        ("links.rail.cost_per_t=-4", "must be 0 or more"),
        ("links.rail.cost_per_t=soon", "'soon'"),
        ("rail is closed", "write it as TABLE.ROW.COLUMN=VALUE"),
    ],
)
def test_a_bad_set_gets_its_file_row_and_cause(tmp_path, edit, cause):
    periods = f'period,years,set|first,1,|second,1,"{edit}"'
    (fault,) = faults(write(tmp_path, **NETWORK, periods=periods))
    assert "periods.csv, row 3, column set" in fault
    assert cause in fault


@pytest.mark.parametrize(
    ("tables", "fault"),
    [
        (
            {"periods": "period,years|now,5|later,0"},
            "periods.csv, row 3, column years: a period of 0 years",
        ),
        ({"periods": "period,years|a,2025|b,5"}, "row 2, column years: give its length"),
        ({"periods": "period,years|now,5|Now,5"}, "row 3, column period: an earlier row has"),
        (
            {"shipments": "origin,destination,tons,period|A,B,1,now|A,B,1,soon"},
            "shipments.csv, row 3, column period: unknown period 'soon'",
        ),
        (
            {
                "periods": "period,years,carbon_tax|now,5,|later,5,1",
                "scenarios": "scenario,probability,carbon_tax|only,1,2",
            },
            "periods.csv, row 3, column carbon_tax: the scenarios have a carbon tax too",
        ),
        (
            {"links": "from,to,mode,cost_per_t,Investment (EUR/year)|A,B,rail,4,500"},
            "is per year; with periods, give the whole investment",
        ),
        (
            {"shipments": "origin,destination,Weight (t/week)|A,B,10"},
            "is per week; with periods, give the tons of a year",
        ),
    ],
)
def test_bad_periods_get_their_place_and_cause(tmp_path, tables, fault):
    assert fault in " ".join(faults(write(tmp_path, **GROWTH | tables)))


def test_periods_times_scenarios_times_shipments_count_towards_the_limit(tmp_path):
    tables = {
        "periods": "period,years|" + "|".join(f"p{n},1" for n in range(50)),
        "scenarios": "scenario,probability|" + "|".join(f"s{n},1%" for n in range(100)),
        "shipments": "origin,destination,tons" + "|A,B,1" * 41,
    }
    (fault,) = faults(write(tmp_path, **GROWTH | tables))
    assert "50 periods times 100 scenarios carry 205,000 shipments in all" in fault


def test_a_shipment_may_have_a_row_for_each_period(tmp_path):
    shipments = "id,origin,destination,tons,period|S,A,B,10,2025|S,A,B,7,2030.0|T,B,A,1,"
    periods = "period,years,demand_factor|2025,5,|2030,5,2"
    problem, _ = read(write(tmp_path, **GROWTH | {"shipments": shipments, "periods": periods}))
    assert [[each.tons for each in case.shipments] for case in problem.cases] == [[10, 1], [14, 2]]


@pytest.mark.parametrize("table", ["periods", "scenarios"])
@pytest.mark.parametrize(
    ("header", "cell", "cause"),
    [
        ("Demand (%)", "300", "must hold factors"),
        ("Demand factor (%)", "100", "must hold factors"),
        ("Demand (2030=100)", "5", "must hold factors"),
        ("Demand (t)", "5", "must hold factors"),
        ("Demand", "300", "would multiply the tons"),
        ("Discount rate", "0.04", "is not read"),
        ("Capital budget", "500", "is not read"),
        ("growth", "2%", "is not read"),
        ("co2_cap_kg", "90", "is not read"),
        ("Changes", "links.rail.capacity_t=0", "holds changes"),
    ],
)
def test_no_figure_of_a_case_is_misread_or_passed_over(tmp_path, table, header, cell, cause):
    head = "period,years" if table == "periods" else "scenario,probability"
    (fault,) = faults(write(tmp_path, **GROWTH | {table: f"{head},{header}|one,1,{cell}"}))
    assert f"{table}.csv, row 1, column {header}: {cause}" in fault


@pytest.mark.parametrize("unit", ["months", "days", "weeks", "quarters"])
def test_a_length_in_another_unit_is_refused(tmp_path, unit):
    (fault,) = faults(write(tmp_path, **GROWTH | {"periods": f"period,Duration ({unit})|now,60"}))
    assert "must hold a number of years" in fault


def test_plain_headers_are_read_and_labels_passed_over(tmp_path):
    periods = "Period,Length (years),Demand,CO2 price (EUR/t),Ends,Note|2030,5,1.5,80,2034,1st"
    (period,) = read(write(tmp_path, **GROWTH | {"periods": periods}))[0].periods
    assert period == ms.Period("2030", 5, demand_factor=1.5, carbon_tax=0.08)


@pytest.mark.parametrize(
    ("rows", "flags", "notice"),
    [
        ("2030,5,|2035,5,", [], None),
        ("2035,5,|2030,5,", [], "2030 is taken to start 5 year(s) after 2035"),
        ("2030,1,|2040,1,", [], "2040 is taken to start 1 year(s) after 2030"),
        ("", [], "has no row"),
        ("a,1,links.rail.cost_per_t=3", ["links.A,B,rail.cost_per_t=+50%"], "overrules --set"),
        ("a,1,links.rail.cost_per_t=3", ["links.road.cost_per_t=+50%"], None),
        ("a,1,links.rail.cost_per_t=-10%", ["links.rail.cost_per_t=5"], None),
    ],
)
def test_likely_slips_in_the_periods_get_a_notice(tmp_path, rows, flags, notice):
    folder = write(tmp_path, **GROWTH | {"periods": f"period,years,set|{rows}"})
    notices = [each for each in read(folder, set=flags)[1] if each.startswith("periods.csv")]
    assert [notice in each for each in notices] == ([True] if notice else [])
