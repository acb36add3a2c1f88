"""The MILP's formulation and scaling, each alone. Its loop of cuts would hide a missing row."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from modalshift import Plan, evaluate
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.limits import Limits
from modalshift.solvers.milp.cuts import Taken, cuts_for
from modalshift.solvers.milp.flow import FlowFormulation
from modalshift.solvers.milp.highs import solve_highs
from modalshift.solvers.milp.linear import Domain, LinearModel, Solution
from modalshift.solvers.milp.paper import PaperFormulation
from modalshift.solvers.milp.proof import Judged, fewest_over, prove
from modalshift.solvers.milp.scaling import MARGIN, scale
from tests.futures import optimum, timetabled, uncertain
from tests.solvers.test_joint_parts import three_orders
from tests.support import network, one_shipment, problems


@settings(max_examples=settings().max_examples // 2)
@given(problem=st.one_of(problems((1, 3), (3, 5)), timetabled((1, 2), (3, 4)), uncertain()))
def test_the_flow_model_itself_has_the_optimum(problem):
    problem = problem.with_policy(max_regret=None)
    best = optimum(problem)
    formulation = FlowFormulation(Form(problem), Limits())
    if formulation.model.variables == 0:
        return
    scaled = scale(formulation.model.arrays(), math.inf)
    bound = scaled.bound(solve_highs(scaled.arrays, Limits(), None).bound)
    expected = math.inf if best is None else problem.before_credit(best)
    assert bound == pytest.approx(expected, rel=1e-3, abs=1e-2)


@pytest.mark.parametrize("window", [(0, 999), (20, 30), (70, 80), (150, 151)])
def test_the_papers_model_itself_has_the_optimum(base, window):
    problem = base.with_window(*window)
    formulation = PaperFormulation(problem)
    solution = solve_highs(formulation.model.arrays(), Limits(), None, presolve=True)
    priced = evaluate(problem, formulation.read(solution.values)[0])
    assert (priced.feasible, priced.total_cost) == (True, pytest.approx(solution.bound))


def test_only_a_users_hard_limits_are_widened():
    policy = {"co2_cap_kg": 20, "carbon_tax": 2, "allowance_kg": 9, "sell_price": 0.5}
    arrays = FlowFormulation(Form(three_orders(**policy)), Limits()).model.arrays()
    # The capacity of 5 t stands on the left, as a term of the terminal that opens it.
    assert arrays.row_upper[arrays.is_limit] == pytest.approx([0, 20], abs=2e-6)
    # The excess is counted in units of the dirtiest arc, 4 t x 3 kg, up to all arcs together.
    assert (arrays.cost[-1], arrays.upper[-1], arrays.kind[-1]) == (
        1.5 * 12,
        9 * 4 / 12,
        Domain.REAL,
    )


def knapsack():
    model = LinearModel()
    items = model.add_variables("item", [3e9, 5e9, 9e9, 1e9])
    weight = model.add_rows("weight", 1, upper=6e-6, is_limit=True)
    model.add_terms(weight, items, [4e-6, 1e-13, 2e-6, 7e-6])
    model.add_terms(model.add_rows("some", 1, lower=1), items)
    return model


def test_scaling_on_paper():
    scaled = scale(knapsack().arrays(), ceiling=8e9)
    arrays = scaled.arrays
    assert scaled.per_money == 2.0**21 / 2**32
    assert arrays.upper.tolist() == [1, 1, 0, 0]  # One is too dear, and one too heavy.
    assert (arrays.cost / scaled.per_money).tolist() == [3e9, 5e9, 0, 0]
    assert arrays.variable.tolist() == [0, 0, 1]  # The tiny weight has left its row.
    assert arrays.factor.tolist() == [4e-6 * 2**18, 1, 1]
    assert arrays.row_upper.tolist() == [6e-6 * 2**18 + MARGIN, math.inf]
    assert arrays.row_lower.tolist() == [-math.inf, 1]
    assert 3e9 * (1 - 1e-9) < scaled.bound(3e9 * scaled.per_money) < 3e9
    assert scaled.bound(0) == 0


def test_a_solution_that_is_judged_invalid_is_cut_off():
    def judge(values):
        item = int(values.argmax())
        cut = Taken(np.array([item]), np.array([item])).as_it_is
        return Judged(item, math.inf if item == 0 else 5e9, [cut])

    proof = prove(knapsack(), judge, solve_highs, Limits())
    assert (proof.answer, proof.cost, proof.bound) == (1, 5e9, pytest.approx(5e9, rel=1e-9))
    assert prove(knapsack(), judge, solve_highs, Limits(), known_cost=4e9)[:3] == (None, 4e9, 4e9)

    def at_its_limit(model, limits, start):
        return Solution(np.array([0, 1, 0, 0]), model.cost[0], finished=False, seconds=2.0)

    stopped = prove(knapsack(), judge, at_its_limit, Limits())
    assert stopped == (1, 5e9, pytest.approx(3e9), 2.0)


def test_the_fewest_users_that_pass_a_limit():
    uses = [(0, 1.0), (1, 4.0), (2, 3.0)]
    assert [fewest_over(uses, limit) for limit in (3, 4, 7, 8)] == [[1], [1, 2], [1, 2, 0], []]


@pytest.mark.parametrize(
    ("problem", "cut"),
    [
        (three_orders(), ([21, 11], 2)),  # The 4 t and the 3 t, on the rail link.
        (three_orders(9, co2_cap_kg=6), ([20, 21, 22, 10, 11, 12], 4)),  # The same, at any time.
        (three_orders(9), ([0, 1, 10, 11, 20, 21], 6)),  # A valid plan, and no other.
    ],
)
def test_a_cut_names_only_the_culprits(problem, cut):
    by_rail = (0, 2)
    taken = [Taken(first + np.arange(2), first + np.arange(3)) for first in (0, 10, 20)]
    (found,) = cuts_for(Form(problem), evaluate(problem, Plan((by_rail,) * 3)), taken)
    assert (found.variables.tolist(), found.too_many) == cut


def test_a_soft_deadline_is_missed_in_units_of_the_longest_step():
    net = network([("A", "B", "road", 1, 400), ("B", "C", "road", 1, 100)])
    late = one_shipment(net, "A", "C", (0, 300), tons=2, late_cost=3)
    arrays = FlowFormulation(Form(late), Limits()).model.arrays()
    assert (arrays.cost[-2], arrays.upper[-2]) == (2 * 3 * 400, 200 / 400)
