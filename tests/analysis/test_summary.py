import math
from dataclasses import replace
from types import SimpleNamespace

import pandas as pd
import pytest

import modalshift as ms
from modalshift.analysis import summary
from tests.analysis.cases import FAR, FUTURES, HUB, problem_of


def split_of(problem):
    return summary.modal_split(ms.solve(problem).evaluation).shares


def test_the_modal_split_is_by_ton_km():
    # 30 t go 100 km by road, and 20 t go 350 km by rail.
    assert split_of(problem_of(HUB)) == {"road": 30, "rail": 70}


@pytest.mark.parametrize(
    ("road_km", "rail_km", "road_pct"),
    [(100, math.nan, 100), (math.nan, 350, 60), (0, 0, 60), (0, 350, 0), (1e-3, 1e-3, 60)],
)
def test_the_modal_split_is_by_tons_on_each_leg_if_most_have_no_distance(
    road_km, rail_km, road_pct
):
    problem = problem_of(HUB)
    distances = [(road_km, rail_km)[mode] for mode in problem.network.links["mode"]]
    problem = replace(problem, network=problem.network.with_links(distance_km=distances))
    assert split_of(problem) == pytest.approx({"road": road_pct, "rail": 100 - road_pct})


def test_the_modal_split_weighs_scenarios_by_their_probability():
    # Via B go 0.6 * 5 + 0.2 * 20 = 7 t, and by the direct road 0.2 * 60 = 12 t.
    road, rail = 7 * 100 + 12 * 400, 7 * 350
    assert split_of(problem_of(FUTURES, max_regret=0.3)) == pytest.approx(
        {"road": 100 * road / 7950, "rail": 100 * rail / 7950}
    )


def test_a_plan_that_carries_nothing_has_no_share():
    nothing = ms.evaluate(problem_of(HUB).with_shipments(), ms.Plan(()))
    assert summary.modal_split(nothing).shares == {"road": 0, "rail": 0}


@pytest.mark.parametrize(
    ("tables", "co2_kg", "last_cells"),
    [
        (FAR, 400, {"route": "A –road– B –rail– C"}),
        (HUB, 500, {"share_road_pct": 30, "share_rail_pct": 70}),
    ],
)
def test_a_plans_cells(tables, co2_kg, last_cells):
    problem = problem_of(tables)
    cells = summary.plan_cells(ms.solve(problem).evaluation)
    assert cells == {"co2_kg": co2_kg, "time_h": 9, "investments": "B", **last_cells}
    assert list(cells) == summary.plan_columns(problem)


@pytest.mark.parametrize(
    ("co2_kg", "cost"),
    [(3000, 30), (4999.5, 120_000), (5000, math.nan), (5000 - 1e-10, math.nan), (6000, math.nan)],
)
def test_the_cost_of_a_ton_avoided(co2_kg, cost):
    before = SimpleNamespace(untaxed_cost=100, co2_kg=5000)
    after = SimpleNamespace(untaxed_cost=160, co2_kg=co2_kg)
    assert summary.cost_per_ton_avoided(before, after) == pytest.approx(cost, nan_ok=True)


def test_nothing_is_avoided_where_nothing_was_emitted():
    clean = SimpleNamespace(untaxed_cost=100, co2_kg=0)
    assert math.isnan(summary.cost_per_ton_avoided(clean, clean))


def test_a_terminal_that_closes_and_opens_again_has_two_ranges():
    steps = [(0, 1, ""), (1, 2, "A; B"), (2, 3, "B"), (3, 5, "A; B"), (5, math.inf, "A")]
    curve = pd.DataFrame(steps, columns=["tax_from", "tax_to", "investments"])
    assert summary.terminal_ranges(curve).to_dict("list") == {
        "terminal": ["A", "B", "A"],
        "tax_from": [1, 1, 3],
        "tax_to": [2, 5, math.inf],
    }
    assert list(summary.terminal_ranges(curve[:1])) == ["terminal", "tax_from", "tax_to"]


@pytest.mark.parametrize(
    ("names", "cell"),
    [([], ""), (["A", 'B"'], 'A; B"'), (["A;B", '"C" D'], '"A;B"; """C"" D"')],
)
def test_names_in_one_cell(names, cell):
    assert summary.join_names(names) == cell
    assert summary.split_names(cell) == names


def test_a_blank_cell_of_a_saved_table_holds_no_name():
    assert summary.split_names(math.nan) == []
