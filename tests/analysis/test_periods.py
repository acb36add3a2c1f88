"""The analyses on random problems with periods, against plain solves."""

import math
from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import modalshift as ms
from modalshift.analysis.foresight import analyse_periods
from modalshift.analysis.variants import with_investment
from modalshift.io.problem.plans import read_plan
from tests.analysis.cases import problem_of
from tests.periods import service_periods

PROBLEMS = st.integers(0, 2**32).map(service_periods)


def share_of_examples(share):
    return settings(max_examples=int(share * settings().max_examples))


@share_of_examples(0.2)
@given(PROBLEMS)
def test_a_terminal_is_built_just_below_its_break_even_and_not_above(problem):
    problem = problem.with_policy(split=False)
    assume(problem.periods and problem.network.has_candidates)
    table = ms.investments(problem, jobs=1)
    assert table["proven"].all()
    for row in table[table["kind"] == "terminal"].dropna(subset="break_even").itertuples():
        step = 1e-3 * max(row.break_even, row.investment)
        for price in (row.break_even - step, row.break_even + step):
            if price > 0:
                network = with_investment(problem.network, [row.name], price)
                plan = ms.solve(replace(problem, network=network)).evaluation
                assert bool(plan and row.name in plan.investments) == (price < row.break_even)


@share_of_examples(0.3)
@given(PROBLEMS)
def test_no_simpler_way_to_plan_is_cheaper(problem):
    result = ms.solve(problem)
    assume(problem.periods and result.evaluation)
    for cost, saving, _ in analyse_periods(result):
        assert saving.proven
        assert cost.value >= result.total_cost - 2e-6 * result.evaluation.gross_cost
        if len(problem.periods) == 1:
            assert saving.value == pytest.approx(0, abs=2e-6 * result.evaluation.gross_cost)


@share_of_examples(0.4)
@given(problem=PROBLEMS)
def test_a_plan_is_saved_and_reported_or_its_absence_explained(tmp_path_factory, problem):
    folder = tmp_path_factory.mktemp("plan")
    result = ms.solve(problem)
    ms.save_report(result, folder / "plan.html")
    if result.evaluation is None:
        assert ms.explain(problem)
        return
    result.to_frames()["legs"].to_csv(folder / "plan.csv", index=False)
    unlimited = problem.with_policy(max_regret=None)
    priced = ms.evaluate(unlimited, read_plan(folder / "plan.csv", problem))
    assert priced.violations == ()
    size = result.evaluation.gross_cost
    assert priced.total_cost == pytest.approx(result.total_cost, abs=1e-9 * size)


@share_of_examples(0.05)
@given(PROBLEMS)
def test_keeping_the_programme_never_costs_less_than_the_optimum(problem):
    problem = problem.with_policy(max_regret=None, split=False)
    table = ms.sensitivity(problem, jobs=1)
    assume(len(table))
    assert table["proven"].all()
    kept = table[~table["design_changes"] & (table["total_cost"] < math.inf)]
    assert (kept["cost_of_keeping"] == 0).all()
    assert (table["cost_of_keeping_high"] >= 0).all()


@pytest.mark.parametrize("table", ["periods", "scenarios"])
@pytest.mark.parametrize(
    ("text", "factor", "rise"),
    [
        ("modes.rail.cost_per_tkm=0.03", "rail cost", 0.2 * (40 + 30)),
        ("links.rail.cost_per_t=3", "rail cost", 0.2 * (40 + 30)),
        ("shipments.S.tons=30", "demand", 0.2 * (40 + 120)),
        ("policy.carbon_tax=2", "carbon price", 0.2 * 20),
    ],
)
def test_sensitivity_moves_the_figures_that_a_set_replaces(table, text, factor, rise):
    head, weight = ("period,years", 1) if table == "periods" else ("scenario,probability", 0.5)
    tables = {
        "modes": "mode,cost_per_tkm,co2_kg_per_tkm|rail,0.04,0.01",
        "links": "from,to,mode,distance_km|A,B,rail,100",
        "shipments": "id,origin,destination,tons|S,A,B,10",
        table: f"{head},set|one,{weight},|two,{weight},{text}",
    }
    rows = ms.sensitivity(problem_of(tables), jobs=1)
    moved = rows[rows["factor"].str.startswith(factor)].sort_values("by")
    assert moved["cost_difference"].tolist() == pytest.approx([-weight * rise, weight * rise])
