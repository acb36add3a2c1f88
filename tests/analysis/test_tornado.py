"""Sensitivity, on paper and against ``--set``."""

import math
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import modalshift as ms
from modalshift.analysis import tornado
from modalshift.io.findings import Findings
from modalshift.io.load import read_network
from modalshift.io.reading import Reading
from tests.analysis.cases import FAR, HUB, problem_of, watch
from tests.services import service_problem

pytestmark = pytest.mark.filterwarnings("ignore:there is no carbon price")
#: The way via B saves 800, so this terminal is only just worth building.
CLOSE_CALL = FAR | {"terminals": "city,investment|B,750"}


def rows_of(problem, **options):
    return ms.sensitivity(problem, **options).set_index("change").to_dict("index")


def test_each_figure_moves_by_its_share_of_the_cost():
    # The plan pays 600 by road, 280 by rail, 120 to transfer, 300 to build and 250 in tax.
    table = ms.sensitivity(problem_of(HUB, carbon_tax=0.5), by=0.1)
    rises = table[table["by"] > 0].set_index("factor")["cost_difference"]
    assert list(rises[rises > 0].round(6).items()) == [
        ("demand", 125),
        ("road cost", 60),
        ("investment in terminals", 30),
        ("rail cost", 28),
        ("carbon price", 25),
        ("transfer cost", 12),
    ]
    assert table["proven"].all() and not table["design_changes"].any()


def test_what_keeping_the_design_costs():
    rows = rows_of(problem_of(CLOSE_CALL))
    dearer = rows["terminals.*.investment=+20%"]
    assert (dearer["total_cost"], dearer["closed"], dearer["investments"]) == (1600, "B", "")
    assert (dearer["cost_difference"], dearer["cost_of_keeping"]) == (50, 100)
    assert rows["terminals.*.investment=-20%"]["cost_of_keeping"] == 0


def test_a_design_that_is_kept_may_reroute():
    # At 48 t the train is too small, and the terminal stands idle.
    row = rows_of(problem_of(FAR).with_tons(40))["shipments.*.tons=+20%"]
    assert (row["total_cost"], row["cost_of_keeping"]) == (48 * 80, 300)


def test_a_design_that_cannot_be_kept():
    # The road takes 8 h, and then 9.6 h. Only the way via B, with 9.4 h, is still in time.
    problem = problem_of(FAR | {"terminals": "city,investment|B,900"}).with_deadline(9.5)
    row = rows_of(problem)["links.road.time_h=+20%"]
    assert (row["opened"], row["proven"], row["cost_of_keeping_low"]) == ("B", True, math.inf)


def test_a_change_that_leaves_no_plan_comes_first():
    table = ms.sensitivity(problem_of(FAR).with_deadline(8))
    assert table[["change", "status"]].head(2).to_numpy().tolist() == [
        ["links.road.time_h=-20%", "optimal"],
        ["links.road.time_h=+20%", "infeasible"],
    ]


def test_a_rise_in_a_price_that_is_not_paid_takes_no_solve(monkeypatch):
    solved = watch(monkeypatch, tornado)
    rows = rows_of(problem_of(FAR | {"terminals": "city,investment|B,9000"}))
    assert len(solved) == len(rows) - 3  # Rail, the transfer and the terminal.


def test_an_unproven_solve_gives_a_range(monkeypatch):
    def solve(problem, **options):
        result = ms.solve(problem, **options)
        return replace(result, status=ms.Status.FEASIBLE, bound=result.total_cost - 10)

    monkeypatch.setattr(tornado, "solve", solve)
    monkeypatch.setattr(tornado, "solve_even_if_empty", solve)
    row = rows_of(problem_of(CLOSE_CALL))["terminals.*.investment=+20%"]
    assert (row["status"], row["proven"]) == ("feasible", False)
    assert math.isnan(row["cost_difference"]) and math.isnan(row["cost_of_keeping"])
    assert (row["cost_difference_low"], row["cost_difference_high"]) == (40, 50)
    assert (row["cost_of_keeping_low"], row["cost_of_keeping_high"]) == (90, 110)


def test_a_missing_carbon_price_gets_a_notice():
    with pytest.warns(ms.InputNotice, match="no carbon price"):
        ms.sensitivity(problem_of(HUB))


@pytest.mark.parametrize("by", [0, 1, -0.2, 20, math.nan])
def test_a_share_out_of_range_is_refused(by):
    with pytest.raises(ms.InputError, match="above 0 and below 1"):
        ms.sensitivity(problem_of(HUB), by)


@settings(max_examples=settings().max_examples // 10)
@given(st.integers(0, 2**32).map(service_problem))
def test_each_row_is_what_solve_gives_with_its_change(drawn):
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", ms.InputNotice)

        def read(*changes):
            return read_network(Path(folder), Findings(Reading.of(set=changes)), drawn.policy)

        try:
            ms.save(drawn, folder)
        except ms.InputError:  # Two directions that are built together may differ.
            assume(False)
        for change, row in rows_of(read()).items():
            result = ms.solve(read(change), "milp")
            assert row["status"] == result.status, change
            if result.plan:
                size = result.evaluation.gross_cost
                assert row["total_cost"] == pytest.approx(result.total_cost, abs=1e-6 * size), (
                    change
                )
