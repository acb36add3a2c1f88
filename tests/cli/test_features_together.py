"""Timetables, scenarios and what-if flags where they meet, on cases worked by hand."""

from datetime import date, datetime, time, timedelta
from pathlib import Path

import pandas as pd
import pytest

import modalshift as ms
from modalshift.solvers import exact
from tests.files import read, save_workbook, write

LINKS = "from,to,mode,cost_per_t,time_h,capacity_t,depart_from_h,depart_until_h,every_h,days"
ROAD = f"{LINKS}|A,B,road,100,5,,,,,"
ORDERS = "id,origin,destination,tons,release_h,latest_h"
RATES = "mode,cost_per_tkm,co2_kg_per_tkm,speed_kmh|road,0.2,0.1,80|rail,0.05,0.02,50"
TWO_LEGS = {
    "links": "from,to,mode,distance_km|A,B,road,80|B,C,rail,100|A,C,road,400",
    "modes": RATES,
    "shipments": "id,origin,destination,tons,latest_h|S,A,C,10,6",
    "transfers": "from_mode,to_mode,cost_per_t,time_h|road,rail,1,2:30",
}


@pytest.fixture
def ask(cli, tmp_path):
    """Writes some tables, and returns the JSON of a command on them."""

    def run(*words, **tables):
        command, *flags = words if words[:1] == ("price",) else ("solve", *words)
        return cli(command, write(tmp_path / "net", **tables), *flags, "--json").json

    return run


def proven_cost(answer):
    assert answer["status"] == "optimal", answer
    return pytest.approx(answer["total_cost"])


def said(answer):
    return " ".join([*answer["notices"], *answer.get("errors", ()), *answer.get("reasons", ())])


@pytest.mark.parametrize("solver", ["exact", "milp"])
def test_a_fixed_route_may_leave_on_another_day(ask, solver):
    answer = ask(
        *("--fixed-routes", "--solver", solver),
        links=f"{LINKS}|A,B,rail,10,2,10,18:00,,,daily",
        scenarios="scenario,probability|low,0.5|high,0.5",
        shipments=f"{ORDERS},scenario|S,A,B,10,Mon 08:00,Tue 23:00,"
        "|T,A,B,10,Mon 08:00,Mon 23:00,low|U,A,B,10,Tue 08:00,Tue 23:00,high",
    )
    assert proven_cost(answer) == 200


@pytest.mark.parametrize(
    ("rows", "wait_h"),
    [
        ("18:00,,,daily", 10),
        ("22:00,02:00,24,", 14),
        ("Mon 18:00,,,|A,B,rail,10,2,,Wed 18:00,,,", 34),
        ("Mon 18:00,,0,|A,B,rail,10,2,,Thu 08:00,,0,", 48),
    ],
)
def test_a_priced_route_takes_the_next_departure(ask, rows, wait_h):
    answer = ask(
        *("price", "--route", "A,rail,B", "--wait-cost", 1),
        links=f"{LINKS}|A,B,rail,10,2,,{rows}",
        shipments=f"{ORDERS}|S,A,B,10,Tue 08:00,Fri 12:00",
    )
    assert (answer["violations"], answer["total_cost"]) == ([], 100 + 10 * wait_h)


def test_saving_keeps_the_capacity_of_a_slot_over_midnight(tmp_path):
    folder = write(
        tmp_path / "net",
        links=f"{ROAD}|A,B,rail,10,5,10,22:00,02:00,24,",
        shipments=f"{ORDERS}|S,A,B,10,Mon 01:00,Mon 12:00|T,A,B,10,Mon 01:00,Mon 12:00",
    )
    problem, _ = read(folder)
    ms.save(problem, tmp_path / "saved")
    assert len(problem.network.links) == 3
    assert ms.solve(read(tmp_path / "saved")[0]).total_cost == ms.solve(problem).total_cost == 1100


@pytest.mark.parametrize(
    ("slot", "times"),
    [
        ("22,26,24,", "Mon 01:00,"),  # Plain hours name the first slot, and none before it.
        ("Sun 22:00,Mon 02:00,336,", "Mon 01:00,"),
        ("Fri 18:00 (week 2),inf,,Tue Fri", "Mon 01:00,"),
        ("0.1234,,24,", "100,50"),  # A deadline before the release stays there.
        ("Sun 22:00,Mon 02:00,,", "2026-03-02 01:00,"),
        ("2026-03-06 18:00,,,Tue Fri", "2026-03-02 01:00,"),
    ],
)
def test_saving_keeps_unusual_times(tmp_path, slot, times):
    clock = "" if "2026" in times else "|T,A,B,1,Tue 01:00,"
    folder = write(
        tmp_path / "net",
        links=f"{LINKS}|A,B,rail,10,5,10,{slot}",
        shipments=f"{ORDERS}|S,A,B,10,{times}{clock}",
    )
    problem, _ = read(folder)
    ms.save(problem, tmp_path / "saved")
    assert read(tmp_path / "saved")[0].fingerprint == problem.fingerprint


@pytest.mark.parametrize("keeps_slot", [True, False])
def test_a_saved_plan_is_valid_where_slots_touch(ask, keeps_slot):
    """The only way to fill both days is 5 + 5 and 4 + 3 + 3, which a greedy packing misses."""
    orders = "".join(f"|S{i},A,B,{tons},24,30" for i, tons in enumerate([5, 5, 4, 3, 3]))
    tables = {"links": f"{LINKS}|A,B,rail,10,5,10,0,24,24,", "shipments": ORDERS + orders}
    assert proven_cost(ask("--csv", "plan.csv", **tables)) == 200
    if not keeps_slot:
        pd.read_csv("plan.csv").drop(columns="slot").to_csv("plan.csv", index=False)
    assert ask("price", "--plan", "plan.csv", **tables)["violations"] == []


def test_a_plan_keeps_its_departure_when_days_are_added(tmp_path):
    folder = write(
        tmp_path / "net",
        links=f"{LINKS}|A,B,rail,10,2,,18:00,,,Tue Fri",
        shipments=f"{ORDERS}|S,A,B,10,Wed 08:00,",
    )
    result = ms.solve(ms.load(folder))
    more_days = ms.load(folder, set={"links.rail.days": "Mon-Fri"})
    assert ms.evaluate(more_days, result).time_h == result.evaluation.time_h == 4 * 24 + 20


def test_moving_the_examples_ship_equals_editing_its_cell(cli):
    cli("init", "net", "--timetable")
    moved = cli(
        "solve", "net", "--set", "links.Fuzhou,Shanghai,water.depart_from_h=06:00", "--json"
    )
    links = Path("net/links.csv")
    text = links.read_text(encoding="utf-8")
    links.write_text(
        text.replace("Fuzhou,Shanghai,water,920,18:00", "Fuzhou,Shanghai,water,920,06:00")
    )
    assert proven_cost(moved.json) == cli("solve", "net", "--json").json["total_cost"] == 66240


def test_a_departure_makes_a_row_one_way_and_says_so(ask):
    answer = ask(
        *("--set", "links.B,A,rail.depart_from_h=2", "--set", "links.B,A,rail.every_h=24"),
        links=f"{ROAD}|A,B,rail,10,5,,,,,",
        shipments=f"{ORDERS}|S,B,A,10,0,8",
    )
    assert proven_cost(answer) == 1000
    assert "no longer leads from B to A" in said(answer)


WIDE = {"links": "from,to,road,rail,capacity_t|A,B,200,200,50|B,C,100,9999,50"}
MATRICES = {"road": ",A,B,C|A,,200,|B,,,100|C,,,", "rail": ",A,B,C|A,,200,|B,,,9999|C,,,"}


@pytest.mark.parametrize("layout", [WIDE, MATRICES])
@pytest.mark.parametrize(
    ("change", "cost"),
    [
        ("links.A,B,rail.distance_km=0", 600),  # No link, so all by road.
        ("links.B,A,rail.distance_km=100", 50 + 200),
        ("links.rail.distance_km=-50%", 50 + 200),  # The filler stays a filler.
        ("links.rail.distance_km=100", 50 + 200),
        ("links.B,C,rail.distance_km=100", 100 + 50),
        ("links.A,B,rail.capacity_t=5", 600),  # The road beside it keeps its own.
        ("links.rail.cost_per_t=-50%", 50 + 200),
        ("links.B,C.cost_per_t=1", 100 + 10),
    ],
)
def test_set_finds_a_links_cells_in_every_layout(ask, layout, change, cost):
    answer = ask(
        *("--set", change, "--from", "A", "--to", "C", "--tons", 10),
        modes=RATES,
        transfers="from_mode,to_mode,cost_per_t|road,rail,0",
        **layout,
    )
    assert proven_cost(answer) == cost


def test_a_new_distance_changes_the_time_at_a_links_own_speed(ask):
    answer = ask(
        *("--set", "links.A,B,rail.distance_km=400"),
        links="from,to,mode,distance_km,link_speed|A,B,road,200,80|A,B,rail,200,50",
        modes=RATES,
        shipments="origin,destination,tons,latest_h|A,B,10,5",
    )
    assert proven_cost(answer) == 400


@pytest.mark.parametrize(
    ("changes", "cost"),
    [
        (["transfers.road,rail.time_h=+100%"], 0.5 * 800 + 0.5 * 2400),
        (["scenarios.lo.probability=-20%", "scenarios.hi.probability=+20%"], 0.4 * 220 + 0.6 * 660),
        (["scenarios.*.demand_factor=+100%"], 0.5 * 440 + 0.5 * 1320),
    ],
)
def test_a_share_of_a_time_a_percentage_and_a_blank_factor(ask, changes, cost):
    flags = [word for change in changes for word in ("--set", change)]
    scenarios = "scenario,probability,demand_factor|lo,50%,|hi,50%,3"
    assert proven_cost(ask(*flags, **TWO_LEGS, scenarios=scenarios)) == cost


@pytest.mark.parametrize("solver", ["exact", "milp"])
@pytest.mark.parametrize("row", ["rail", "A,B,rail"])
def test_an_unlimited_capacity_stays_unlimited(ask, solver, row):
    answer = ask(
        *("--set", f"links.{row}.capacity_t=-100%", "--solver", solver),
        links="from,to,mode,cost_per_t,capacity_t|A,B,road,100,|A,B,rail,10,|B,C,rail,10,50",
        shipments="origin,destination,tons|A,B,10",
    )
    assert proven_cost(answer) == 100
    assert "stay unlimited" in said(answer)


def test_a_value_is_in_the_fields_unit_and_a_notice_offers_the_columns(ask):
    tables = {**TWO_LEGS, "terminals": "city,investment (thousands)|B,0.1"}
    answer = ask("--set", "terminals.B.investment=0.2", **tables)
    assert proven_cost(answer) == 220.2
    assert "--set 'terminals.B.investment (thousands)=0.2'" in said(answer)
    assert proven_cost(ask("--set", "terminals.B.investment (thousands)=0.2", **tables)) == 420


def test_each_file_remembers_its_own_flags(cli, tmp_path):
    names = "net.2025.csv", "net.2026.csv", "net.csv"
    for name in names:
        Path(name).write_text("from,to,cost_per_t\nA,B,10\nB,C,inf\n")
    for name, cost in zip(names, (1, 2, 3), strict=True):
        flags = "--set", f"links.A,B.cost_per_t={cost}", "--no-link", "inf", "--remember"
        assert cli("check", name, *flags).code == 0
    order = "--from", "A", "--to", "B", "--tons", 1, "--json"
    assert [cli("solve", name, *order).json["total_cost"] for name in names] == [1, 2, 3]


def test_a_remembered_policy_holds_unless_a_flag_overrules_it(cli):
    cli("init", "net")
    cli("check", "net", "--set", "policy.carbon_tax=2", "--remember")
    flagged = cli("solve", "net", "--tax", 1, "--json").json
    assert (flagged["carbon_tax"], ms.load("net").policy.carbon_tax) == (1, 2)
    assert cli("solve", "net", "--tax", 0, "--json").json["carbon_tax"] == 0
    assert "applies --set policy.carbon_tax=2" in said(cli("solve", "net", "--json").json)
    shown = "reproduce", "instance=net", "--cfg", "job"
    assert "carbon_tax: 2.0" in cli(*shown).out
    assert "carbon_tax: 0.12" in cli(*shown, "carbon_tax=0.12").out


@pytest.mark.parametrize(
    ("header", "cells", "ready", "arrival_h"),
    [
        ("time_h,depart_from_h,days", "2,24:00,Fri", "Fri 12:00", 122),
        ("time_h,depart_from_h,depart_until_h,days", "2,24:00,24:00,Fri", "Sat 01:00", 290),
        ("time_h,depart_from_h", "2,25:30", "Thu 01:00", 75.5),
        ("time_h,depart_from_h", "2,25:30", "Mon 01:00", 3.5),
        ("time_h,depart_from_h", "2,Sun 25:30", "Tue 01:00", 171.5),
        ("time_h,depart_from_h,days", "2,18:00,0111110", "Mon 08:00", 44),
        ("time_h,depart_from_h,days", "2,Thu 18:00,Mon Thu", "Mon 08:00", 20),
        ("time_h,depart_from_h,depart_until_h", "2,5,inf", "600", 602),
        ("time_h,depart_from_h,depart_until_h", "2,Tue 05:00,inf", "Mon 00:00", 31),
        ("time_h,depart_from_h,depart_until_h,days", "2,18:00,Fri 06:00,Thu", "Fri 05:00", 103),
        ("departure time,arrival time", "22:00,04:00", "Mon 08:00", 28),
        ("departure time,arrival time", "22:00,04:00+2", "Mon 08:00", 52),
        ("departure time,arrival time", "Sat 22:00,Tue 04:00", "Mon 08:00", 196),
        ("departure time,arrival time", "22,28.5", "0", 28.5),
        ("departure time,arrival time,time_h", "22:00,04:00,30", "Mon 08:00", 52),
        ("departure,arrival", "2026-03-02 22:00,04:00", "2026-03-02 08:00", 28),
    ],
)
def test_times_as_timetables_mean_them(ask, header, cells, ready, arrival_h):
    answer = ask(
        links=f"from,to,cost_per_t,{header}|A,B,1,{cells}",
        shipments=f"origin,destination,tons,release_h|A,B,1,{ready}",
    )
    assert answer["shipments"][0]["time_h"] == arrival_h


@pytest.mark.parametrize(
    ("cells", "ready", "advice"),
    [
        ("Tue 18:00,,,Mon Thu", "Mon 08:00", "is a Tue, and the days are Mon Thu"),
        ("18:00,Tue 06:00,,Mon Thu", "Mon 08:00", "beside several days"),
        ("inf,,,", "0", "cannot be inf"),
        ("5,,,", "inf", "cannot be inf"),
        ("Tue 06:00,,336,", "2026-03-02 05:00", "needs one too"),
        ("06:00,,48,", "2026-03-02 05:00", "needs one too"),
        ("Tue 06:00,,0,", "2026-03-02 05:00", "needs one too"),
        ("Tue 06:00 (week 2),,,", "2026-03-02 05:00", "needs one too"),
        ("2026-03-02 06:00,,24,", "Mon 00:00", "needs one too"),
        ("Tue 2026-03-02 06:00,,24,", "2026-03-02 05:00", "is a Monday, not Tue"),
    ],
)
def test_times_that_contradict_each_other(ask, cells, ready, advice):
    answer = ask(links=f"{LINKS}|A,B,rail,1,1,,{cells}", shipments=f"{ORDERS}|S,A,B,1,{ready},")
    assert advice in answer["errors"][0]
    assert ", row 2, column " in answer["errors"][0]


def test_the_window_flag_reads_a_weekday_as_the_table_does(ask):
    answer = ask(
        *("--window", 0, "Mon 06:00"),
        links=f"{LINKS}|A,B,rail,10,5,,Sat 10:00,,,",
        shipments=f"{ORDERS}|S,A,B,10,Fri 18:00,",
    )
    assert proven_cost(answer) == 100


def test_a_workbooks_own_times_and_dates(tmp_path):
    links = [["from", "to", "cost_per_t", "time_h", "departure"]]
    links += [["A", "B", 1, time(2, 30), timedelta(hours=25, minutes=30)]]
    orders = [["origin", "destination", "tons", "release", "due"]]
    orders += [
        ["A", "B", 1, datetime(2026, 3, 2, 1), due]
        for due in (date(2026, 3, 3), datetime(2026, 3, 3))
    ]
    orders += [["A", "B", 1, datetime(2026, 3, 2, 1), datetime(2026, 3, 4, 12)]]
    problem, _ = read(save_workbook(tmp_path / "net.xlsx", {"links": links, "orders": orders}))
    assert ms.solve(problem).evaluation.time_h == 4
    assert [shipment.latest_h for shipment in problem.shipments] == [48, 24, 60]


@pytest.mark.parametrize("share", ["0.1666667", "0.166667", "16.6666%"])
def test_rounded_probabilities_keep_the_proof(ask, share):
    answer = ask(
        **TWO_LEGS,
        terminals="city,investment|B,300",
        scenarios="scenario,probability" + "".join(f"|s{i},{share}" for i in range(6)),
    )
    assert (answer["status"], answer["total_cost"]) == ("optimal", pytest.approx(520, rel=1e-12))


@pytest.mark.parametrize("solver", ["exact", "milp"])
def test_a_route_that_is_dearer_on_average_may_be_the_only_one_within_the_regret(ask, solver):
    """Water costs 120 or 160, against optima of 100 and 130. Rail's 130 is 30% above the first."""
    answer = ask(
        *("--fixed-routes", "--max-regret", 0.25, "--solver", solver),
        links="from,to,mode,cost_per_t,co2_kg_per_t|A,B,road,100,100|A,B,rail,130,0"
        "|A,B,water,120,40|A,B,air,129,1",
        scenarios="scenario,probability,carbon_tax|low,0.5,0|high,0.5,1",
        shipments="origin,destination,tons|A,B,10",
    )
    assert proven_cost(answer) == 1400


@pytest.mark.parametrize("solver", ["exact", "milp"])
def test_many_narrow_slots_do_not_cost_the_proof(ask, solver):
    """A millionth of an hour on each slot adds up, at a late charge of millions an hour."""
    answer = ask(
        *("--tax", 0.5, "--co2-cap", 225630561.479, "--allowance", 458501893.605),
        *("--fixed-routes", "--solver", solver),
        links="from,to,mode,one_way,cost_per_t,time_h,co2_kg_per_t,capacity_t,depart_from_h,"
        "depart_until_h,every_h|A,B,road,yes,35.81,2.4,43.38,,,,|A,B,road,yes,19.34,1.2,15.85,,,,"
        "|A,B,rail,yes,35.23,6.2,4.17,,2.1,2.1,12|B,C,rail,yes,7.57,1.5,3.46,2469146,14.6,22.6,36"
        "|B,C,road,yes,14.62,1.4,8.8,,,,|B,C,water,yes,6.47,8.1,1.29,4321005.5,12.2,12.2,24",
        scenarios="scenario,probability,demand_factor,carbon_tax|a,0.98,1.5,1|b,0.01,1,|c,0.01,1.5,1",
        shipments="origin,destination,tons,earliest_h,latest_h,release_h,early_cost,late_cost,"
        "scenario|A,C,1851859.5,,44.3,11,,,|A,C,1851859.5,2.6,2.6,,,,a"
        "|A,C,1234573,6.1,6.1,3.5,0.5,0.7,|A,C,2469146,,,,,0.7,a",
        terminals="city,investment|B,12345730",
        transfers="from_mode,to_mode,cost_per_t,time_h,co2_kg_per_t|road,rail,2.94,2.6,0.1"
        "|rail,water,1.73,1.3,3.7",
    )
    assert (answer["status"], round(answer["total_cost"], 2)) == ("optimal", 155_800_149.62)


def test_a_terminals_saving_counts_on_terminals_that_cost_nothing(ask):
    answer = ask(
        links="from,to,mode,cost_per_t|A,B,road,1|B,D,rail,1|A,C,road,2|C,D,rail,2",
        shipments="origin,destination,tons|A,D,10|A,D,10",
        terminals="city,investment|B,30|C,0",
        transfers="from_mode,to_mode,cost_per_t|road,rail,1",
    )
    (terminal,) = answer["terminals"]
    assert (terminal["city"], terminal["essential"], terminal["net_saving"]) == ("B", False, 10)


def test_no_plan_names_a_city_that_is_only_an_endpoint(ask):
    answer = ask(
        links="from,to,cost_per_t,capacity_t|A,B,1,|B,C,1,|A,C,1,5",
        cities="city,through|B,no",
        shipments="origin,destination,tons|A,C,10",
    )
    assert "set through to yes for B" in said(answer)


def test_the_deadline_curve_says_that_it_replaces_the_deadlines(cli, flows):
    outcome = cli("deadline-curve", flows, "--points", 2)
    assert "deadline for all shipments, in place of their own" in outcome.out
    assert "in place of the own deadline that 30 of them have" in outcome.err
    with pytest.warns(ms.InputNotice, match="one common deadline"):
        ms.deadline_curve(ms.load(flows), points=2)


@pytest.mark.parametrize(
    ("flags", "scenarios", "is_doubted"),
    [
        (["--tax", 85], "", True),
        (["--tax", 25], "", True),
        (["--set", "policy.carbon_tax=85"], "", True),
        ([], "carbon_tax|only,1,85", True),
        (["--tax", 2], "", False),
        (["--tax-per-tonne", 85_000], "", False),
        ([], "carbon tax (per tonne)|only,1,85", False),
    ],
)
def test_a_tax_that_looks_like_one_per_tonne(ask, flags, scenarios, is_doubted):
    more = {"scenarios": f"scenario,probability,{scenarios}"} if scenarios else {}
    assert ("--tax-per-tonne" in said(ask(*flags, **TWO_LEGS, **more))) == is_doubted


def test_the_papers_sweep_stays_quiet(cli):
    assert cli("solve", "paper", "--tax", 40, "--json").json["notices"] == []
    assert cli("solve", "paper", "--tax", 85, "--json").json["notices"] != []


@pytest.mark.parametrize(
    "words",
    [
        ["solve", "--max-regret", 0.5],
        ["solve", "--max-regret", 0],
        ["solve"],
        ["price", "--max-regret", 0.5, "--plan", "plan.csv"],
    ],
)
def test_each_scenarios_own_optimum_is_solved_once(cli, monkeypatch, words):
    cli("init", "net", "--scenarios")
    cli("solve", "net", "--csv", "plan.csv")
    cases, solved = ms.load("net").cases, []

    def run(problem, limits, **more):
        solved.append(problem.fingerprint)
        return real_run(problem, limits, **more)

    real_run = exact.run
    monkeypatch.setattr(exact, "run", run)
    cli(words[0], "net", *words[1:])
    assert [solved.count(case.fingerprint) for case in cases] == [1, 1, 1]


def test_the_scenarios_optima_keep_the_time_limit_of_a_function_of_your_own(cli):
    cli("init", "net", "--scenarios")
    problem = ms.load("net").with_policy(max_regret=0.5)
    result = ms.solve(problem, lambda problem, rng: None, time_limit_s=1e-9)
    assert [own.cost for own in result.own_optima] == [None] * 3


def test_too_many_shipments_in_all_scenarios_are_refused(ask, monkeypatch):
    monkeypatch.setattr("modalshift.model.cases.MOST_CARRIED", 5)
    tables = {
        "links": ROAD,
        "scenarios": "scenario,probability|a,1/3|b,1/3|c,1/3",
        "shipments": "origin,destination,tons,scenario|A,B,1,|A,B,1,a|A,B,1,b",
    }
    assert proven_cost(ask(**tables)) == 500 / 3
    tables["shipments"] += "|A,B,1,c"
    assert "carry 6 shipments in all, and the limit is 5" in said(ask(**tables))
