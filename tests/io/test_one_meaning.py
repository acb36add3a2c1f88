"""However a problem is written, changed or stored, it means the same."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import modalshift as ms
from modalshift.cli import main
from tests import freight_tables as tables
from tests.freight_tables import draw_freight, folder_of, problem_of, spelt

seeds = st.integers(0, 2**32)
spellings = st.sampled_from(tables.ONE_ROW_SPELLINGS)
clocks = st.sampled_from([tables.week_time, tables.date_time])
fewer = settings(max_examples=settings().max_examples // 4)

#: For each column, values to type into it.
NEW_CELLS = {
    "links": {
        "depart_from_h": ["19:00", "00:00", "25:30", "Tue 06:00", "8", ""],
        "depart_until_h": ["02:00", "24:00", "inf", ""],
        "every_h": ["12", "0", ""],
        "days": ["Tue Fri", "0000011", ""],
        "arrive_h": ["05:00"],
        "distance_km": ["0", "250", "-10%"],
        "capacity_t": ["15", "", "inf", "-100%", "+50%"],
        "time_h": ["3:15", "7", "+100%"],
        "cost_per_t": ["12.5", "-50%"],
        "one_way": ["yes"],
        "service": ["express"],
    },
    "modes": {"cost_per_tkm": ["0.3", "-50%"], "speed_kmh": ["+25%"]},
    "transfers": {"time_h": ["0:45", "+100%", "-100%"], "time_h_per_t": ["0.1"]},
    "terminals": {"investment": ["", "75", "+50%"]},
    "shipments": {
        "tons": ["+50%"],
        "release_h": ["Fri 18:00", "2026-03-01 12:00"],
        "latest_h": ["Mon 06:00", "inf", "2026-03-09"],
    },
    "scenarios": {"demand_factor": ["2", "+50%"], "carbon_tax": ["", "-50%"]},
}
ROW_NAMES = {
    "links": ("from", "to", "mode"),
    "modes": ("mode",),
    "transfers": ("from_mode", "to_mode"),
    "terminals": ("city",),
    "shipments": ("id",),
    "scenarios": ("scenario",),
}


def command(*words):
    out = io.StringIO()
    with redirect_stdout(out), redirect_stderr(io.StringIO()):
        main([*map(str, words), "--json"])
    return json.loads(out.getvalue())


def policy_flags(policy):
    return [word for key, value in policy.items() for word in ("--set", f"policy.{key}={value}")]


def cost_of(cells, policy):
    result = ms.solve(problem_of(cells, policy))
    assert result.proven
    return result.total_cost


def read_or_refused(cells, **reading):
    try:
        problem = problem_of(cells, {}, **reading)
    except ms.InputError:
        return "refused"
    links = problem.network.links
    columns = [name for name in links.dtype.names if name != "derived"]
    figures = np.nan_to_num(links[columns].tolist(), nan=-1, posinf=-2).round(9).tolist()
    others = problem.network.transfers, problem.network.terminals, problem.network.clock
    return figures, others, problem.shipments, problem.scenarios


def typed_by_hand(cells, table, row, column, value):
    """What a user would type to change a cell by a share."""
    if not value.endswith("%"):
        return value
    old = str(row.get(column, ""))
    rates = next((mode for mode in cells["modes"] if mode["mode"] == row.get("mode")), {})
    if ":" in old:
        old = int(old[:-3]) + int(old[-2:]) / 60
    elif not old and column == "demand_factor":
        old = 1
    elif not old and table == "links" and column == "cost_per_t":
        old = float(row["distance_km"]) * float(rates["cost_per_tkm"])
    elif not old and table == "links" and column == "time_h":
        old = float(row["distance_km"]) / float(rates["speed_kmh"])
    return old and float(old) * (1 + float(value[:-1]) / 100)


def draw_changes(data, cells):
    """Make some changes to the cells by hand, and return them as --set takes them."""
    changes = []
    drawn = data.draw(st.lists(st.sampled_from(sorted(cells)), max_size=2))
    # A share of a link's cost follows from the rates as they are after all their changes.
    for table in [*sorted(drawn, key="links".__eq__), "links"]:
        row = data.draw(st.sampled_from(cells[table]))
        column = data.draw(st.sampled_from(sorted(NEW_CELLS[table])))
        value = data.draw(st.sampled_from(NEW_CELLS[table][column]))
        typed = typed_by_hand(cells, table, row, column, value)
        if typed == "" and value.endswith("%") and column != "capacity_t":
            continue
        for other in cells[table]:
            other.setdefault(column, 0 if column == "time_h_per_t" else "")
        row[column] = typed
        changes.append(f"{table}.{','.join(row[key] for key in ROW_NAMES[table])}.{column}={value}")
    return changes


@given(
    seed=seeds, timetable=st.sampled_from(tables.ONE_ROW_SPELLINGS[:4]), time=clocks, data=st.data()
)
def test_set_equals_editing_the_cell(seed, timetable, time, data):
    freight = draw_freight(seed)
    edited = spelt(freight, timetable, time)
    changes = draw_changes(data, edited)
    assert read_or_refused(spelt(freight, timetable, time), set=changes) == read_or_refused(edited)


@fewer
@given(seed=seeds, time=clocks)
def test_every_spelling_of_a_timetable_gives_the_same_cost(seed, time):
    freight = draw_freight(seed)
    expected = pytest.approx(cost_of(spelt(freight), freight.policy))
    for timetable in tables.ONE_ROW_SPELLINGS:
        assert cost_of(spelt(freight, timetable, time), freight.policy) == expected
    if not freight.policy.get("fixed_routes"):  # A row of its own is a link of its own.
        for timetable in (tables.row_for_each_weekday, tables.row_for_each_departure):
            assert cost_of(spelt(freight, timetable), freight.policy) == expected


@fewer
@given(seed=seeds, timetable=spellings, time=clocks)
def test_saving_a_problem_changes_nothing(seed, timetable, time):
    freight = draw_freight(seed)
    with folder_of(spelt(freight, timetable, time)) as folder:
        problem = ms.load(folder)
        copies = [ms.from_frames(**problem.to_frames())]
        for name in ("saved", "saved.xlsx"):
            ms.save(problem, folder.with_name(name))
            copies.append(ms.load(folder.with_name(name)))
    for copy in copies:
        assert copy.network.clock == problem.network.clock
        assert (copy.shipments, copy.scenarios) == (problem.shipments, problem.scenarios)
        for column in problem.network.links.dtype.names:
            expected = pytest.approx(problem.network.links[column], rel=1e-14, nan_ok=True)
            assert copy.network.links[column] == expected, column


@fewer
@given(seed=seeds, data=st.data())
def test_remembering_changes_nothing(seed, data):
    freight = draw_freight(seed)
    changes = draw_changes(data, spelt(freight))
    changes += ["modes.*.cost_per_tkm=0.1", "modes.rail.cost_per_tkm=-50%"] * 2
    flags = [word for change in changes for word in ("--set", change)]
    flags += [*policy_flags(freight.policy), "--no-link", "inf", "--close", "C,D,road"]
    with folder_of(spelt(freight)) as folder:
        by_flags = command("solve", folder, *flags)
        if command("check", folder, *flags, "--remember")["status"] == "read":
            saved = command("solve", folder)
            assert saved["notices"].pop(0).startswith("modalshift.toml: applies --set ")
            assert saved == by_flags
            assert ms.solve(ms.load(folder)).total_cost == by_flags["total_cost"]
        else:
            assert by_flags["status"] == "error"


@fewer
@given(seed=seeds, timetable=spellings, time=clocks)
def test_a_saved_plan_is_priced_as_it_was_solved(seed, timetable, time):
    freight = draw_freight(seed)
    with folder_of(spelt(freight, timetable, time)) as folder:
        flags = folder, *policy_flags(freight.policy)
        plan = folder.with_name("plan.csv")
        solved = command("solve", *flags, "--csv", plan)
        if solved["status"] == "optimal":
            priced = command("price", *flags, "--plan", plan)
            assert (priced["violations"], priced["total_cost"]) == ([], solved["total_cost"])
            assert priced["shipments"] == solved["shipments"]


@settings(max_examples=settings().max_examples // 2)
@given(seed=seeds, with_modes=st.booleans())
def test_the_order_of_rows_changes_nothing(seed, with_modes):
    freight = draw_freight(seed)
    cells = spelt(freight)
    if not with_modes:  # The links then name the modes, and all of them tie.
        del cells["modes"]
        cells["links"] += [{"from": "A", "to": "B", "mode": mode} for mode in ("rail", "water")]
        for link in cells["links"]:
            link |= {"cost_per_t": 10, "time_h": 3, "co2_kg_per_t": 1}
    rng = np.random.default_rng(seed)
    shuffled = {name: [rows[i] for i in rng.permutation(len(rows))] for name, rows in cells.items()}

    def legs(cells):
        frame = ms.solve(problem_of(cells, freight.policy)).to_frames()["legs"]
        names = [c for c in ("scenario", "shipment", "leg", "to", "mode", "depart_h") if c in frame]
        return sorted(frame[names].to_numpy().tolist())

    assert legs(shuffled) == legs(cells)
