"""The parts of branch and price, each alone. The MILP that follows it would hide their faults."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from modalshift import Problem, Shipment, evaluate
from modalshift.extensions.generators import many_shipments, with_timetable
from modalshift.model import Terminal, Transfer
from modalshift.solvers.exact.joint.branching import BranchAndPrice
from modalshift.solvers.exact.joint.candidates import candidates
from modalshift.solvers.exact.joint.closing import Closer
from modalshift.solvers.exact.joint.first_order import FirstOrderMaster
from modalshift.solvers.exact.joint.lagrangian import Lagrangian
from modalshift.solvers.exact.joint.master import Master, MasterSolution
from modalshift.solvers.exact.joint.pool import Pool, Standing
from modalshift.solvers.exact.joint.pricing import Pricer
from modalshift.solvers.exact.joint.rounding import round_plan
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.limits import Limits
from modalshift.solvers.milp.paths import PathFormulation
from tests.futures import optimum, timetabled, uncertain, valid_trips
from tests.solvers.test_head_start import facility_location, relaxation
from tests.support import network, problems
from tests.tuning import tune

fewer = settings(max_examples=settings().max_examples // 3)
joint_problems = st.one_of(problems((2, 3), (3, 5)), timetabled((2, 3), (3, 4)), uncertain()).map(
    lambda problem: problem.with_policy(fixed_routes=False, max_regret=None)
)


def pool_of(problem, **parameters):
    return Pool(Form(problem), False, tune(**parameters).most_threads)


def with_every_route(problem):
    pool = pool_of(problem)
    for number, demand in enumerate(pool.demands):
        (load,) = demand.loads
        case = problem.cases[load.case]  # The tests name their scenarios in order.
        for legs in valid_trips(case, load.shipment):
            pool.add(number, legs)
    return pool


def three_orders(capacity=5, **policy):
    """2, 3 and 4 t. Road costs 10 and emits 3. Rail costs 4, emits 1, and needs 5 of investment."""
    links = [
        ("A", "C", "road", 10, 1, 3),
        ("A", "B", "road", 0, 1),
        ("B", "C", "rail", 4, 1, 1, capacity),
    ]
    net = network(links, {(None, "road", "rail"): Transfer(0, 0, 0)}, {"B": Terminal(5)})
    orders = [Shipment(str(tons), "A", "C", tons) for tons in (2, 3, 4)]
    return Problem(net, orders).with_policy(**policy)


def by_rail(plan):
    return [bool(column.investments) for column in plan]


@fewer
@given(problem=joint_problems)
def test_branch_and_price_needs_no_help_from_the_milp(problem):
    best = optimum(problem)
    plan, cost, bound, _ = BranchAndPrice(pool_of(problem), Limits()).search()
    if best is None:
        assert (plan, bound) == (None, math.inf)
    else:
        assert [cost, bound] == pytest.approx([problem.before_credit(best)] * 2, abs=1e-6)
        assert evaluate(problem, plan).gross_cost == pytest.approx(cost, abs=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_branching_alone_closes_a_gap_that_only_investments_leave(seed):
    problem = facility_location(seed)
    outcome = BranchAndPrice(
        pool_of(problem, listing_steps=0, heuristic_nodes=0), Limits()
    ).search()
    net = problem.network
    best = math.inf
    for built in itertools.product([False, True], repeat=len(net.terminals)):
        sites = set(itertools.compress(net.terminals, built))
        cost = sum(net.terminals[site].investment for site in sites)
        for shipment in problem.shipments:
            links = [link for site in sites for link in net.links_between(shipment.origin, site)]
            cost += shipment.tons * min([60, *(net.links["cost_per_t"][links] + 1)])
        best = min(best, cost)
    assert [outcome.cost, outcome.bound] == pytest.approx([best, best])
    assert relaxation(problem) <= best + 1e-6


def written_out(pool):
    """The master's optimum over a pool, as docs/exact.md has it; None if it has none."""
    columns, choices = pool.columns, pool.choices
    count = len(columns) + len(choices)
    serves = np.zeros((len(pool.demands), count))
    uses = np.zeros((len(pool.resources) + len(pool.linking_rows) + 1, count))
    for number, column in enumerate(columns):
        serves[column.demand, number] = 1
        uses[list(column.rows), number] = column.amounts
        for investment in column.investments:
            row = len(pool.resources) + pool.linking_rows[column.demand, investment]
            uses[row, [number, len(columns) + investment]] = 1, -1
    uses[choices.terms.row, len(columns) + choices.terms.choice] = choices.terms.amount
    amounts = np.r_[choices.amounts, np.zeros(len(pool.linking_rows) + 1)]
    costs = [column.cost for column in columns] + choices.cost.tolist()
    bounds = [(0, 1)] * (len(columns) + choices.investments)
    bounds += [(0, None)] * (count - len(bounds))
    return linprog(costs, uses, amounts, serves, np.ones(len(serves)), bounds).fun


@fewer
@given(problem=joint_problems, interior=st.booleans())
def test_the_masters_duals_give_its_own_value_as_a_bound(problem, interior):
    pool = with_every_route(problem)
    assume(pool.demands and all(pool.numbers_of))
    best = written_out(pool)
    solution = Master(pool, typical_total=best or 1.0).solve(Limits(), interior)
    if best is None:
        assert solution is None
        return
    bound = Pricer(pool).price(Lagrangian(pool, solution, {}), Limits()).bound
    assert [solution.objective, bound] == pytest.approx([best, best], rel=1e-4, abs=1e-4)


def test_the_master_on_paper():
    pool = with_every_route(three_orders())
    solution = Master(pool, typical_total=100).solve(Limits())
    # The capacity is there only as far as the terminal is built, so all of that is.
    assert [solution.objective, *solution.built] == pytest.approx([5 * 4 + 4 * 10 + 5, 1], abs=1e-4)

    # An order that starts at B takes 1 t of the train, and needs no terminal.
    problem = three_orders(capacity=6)
    problem = problem.with_shipments([*problem.shipments, Shipment("at B", "B", "C", 1)])
    pool = with_every_route(problem)
    master = Master(pool, typical_total=100)
    solution = master.solve(Limits())
    # Each other order sends 5/9 of its tons by rail, so only that share of the terminal is built.
    assert solution.objective == pytest.approx(6 * 4 + 4 * 10 + 5 * 5 / 9, abs=1e-4)
    assert [*solution.built, *solution.doubt] == pytest.approx([5 / 9, 4 / 9])
    assert solution.resource_duals == pytest.approx([6 - 5 / 9])
    for is_built, cost in ((True, 69), (False, 94)):
        master.fix({0: is_built})
        lagrangian = Lagrangian(pool, master.solve(Limits()), {0: is_built})
        assert Pricer(pool).price(lagrangian, Limits()).bound == pytest.approx(cost, abs=1e-4)


def test_a_small_gap_with_too_many_routes_is_closed_in_steps():
    """Ten links of 1 t cost 1 to 10. The gap to the known plan admits all, and the best is 3."""
    net = network([("A", "B", "road", cost, 1, 0, 1) for cost in range(1, 11)])
    problem = Problem(net, [Shipment(name, "A", "B", 1) for name in "xy"])
    pool = pool_of(problem, small_gap=100, most_routes_for_milp=12)
    pricer, standing = Pricer(pool), Standing(pool, Limits())
    pricing = pricer.price(Lagrangian(pool, MasterSolution(), {}), Limits())
    standing.offer([pool.price(0, ((8,), (0,))), pool.price(1, ((9,), (0,)))])
    assert standing.cost == 19
    assert Closer(pricer, standing, Limits()).close(pricing)
    assert standing.cost == 3


def test_phase_one_proves_that_a_cap_cannot_be_kept():
    pool = with_every_route(three_orders(co2_cap_kg=14))  # The least is 5 x 1 + 4 x 3 kg.
    master = Master(pool, typical_total=100)
    assert master.solve(Limits()) is None
    master.seek_feasibility(True)
    solution = master.solve(Limits())
    bound = Pricer(pool).price(Lagrangian(pool, solution, {}, cost_weight=0), Limits()).bound
    assert [solution.objective, bound] == pytest.approx([0.25, 0.25], abs=1e-4)
    # With nothing listed, only phase one can end the search.
    alone = BranchAndPrice(pool_of(three_orders(co2_cap_kg=14), listing_steps=0), Limits())
    assert alone.search().bound == math.inf


@pytest.mark.parametrize(
    "policy", [{}, {"co2_cap_kg": 18}, {"carbon_tax": 2, "allowance_kg": 9, "sell_price": 0}]
)
def test_the_first_order_method_nears_the_masters_optimum(policy):
    pool = with_every_route(three_orders(**policy))
    master = FirstOrderMaster(pool)
    for _ in range(30):
        master.solve({}, 300, Limits())
    bound = Pricer(pool).price(Lagrangian(pool, master.solution, {}), Limits()).bound
    assert [master.solution.objective, bound] == pytest.approx([written_out(pool)] * 2, rel=1e-3)
    master.solve({0: False}, 300, Limits())
    assert master.solution.weights.tolist() == [float(not rail) for rail in by_rail(pool.columns)]


def test_rounding_takes_the_surest_and_heaviest_first():
    pool = with_every_route(three_orders())
    built, limits = np.ones(1, bool), Limits()
    assert by_rail(round_plan(pool, built, np.empty(0), limits)) == [False, False, True]
    weights = np.array(
        [(column.demand < 2) == bool(column.investments) for column in pool.columns], float
    )
    assert by_rail(round_plan(pool, built, weights, limits)) == [True, True, False]
    assert by_rail(round_plan(pool, ~built, weights, limits)) == [False] * 3


def test_rounding_routes_afresh_in_the_room_that_is_left():
    pool = pool_of(three_orders(capacity=6))
    plan = round_plan(pool, np.zeros(1, bool), np.empty(0), Limits())
    assert (by_rail(plan), pool.totals(plan)) == ([True, False, True], (24 + 30 + 5, 6 + 9, 5))
    assert round_plan(pool_of(three_orders()), np.zeros(1, bool), np.empty(0), Limits(1e-9)) is None


def test_set_partitioning_on_paper():
    pool = with_every_route(three_orders(carbon_tax=1, allowance_kg=10, sell_price=0))
    chosen, bound = PathFormulation(pool, pool.columns).cheapest(Limits(), None)
    assert (by_rail(chosen), bound) == ([True, True, False], pytest.approx(65 + 7))
    assert pool.choice_values(chosen).tolist() == [1, 7]
    all_by_rail = [column for column in pool.columns if column.investments]
    assert pool.passed_rows(all_by_rail) == [1]
    assert PathFormulation(pool, all_by_rail).cheapest(Limits(), None) == (None, math.inf)


def test_the_routes_within_a_gap():
    pool = pool_of(three_orders())
    pricing = Pricer(pool).price(Lagrangian(pool, MasterSolution(), {0: True}), Limits())
    assert (pricing.least_costs.tolist(), pricing.bound) == ([8, 12, 16], pytest.approx(41))
    for gap, by_road in ((11.9, []), (12.1, [0]), (24.1, [0, 1, 2])):
        listed = candidates(Pricer(pool), pricing, gap, Limits(), steps_each=99, most_routes=6)
        columns = listed.columns(pool, np.arange(len(listed.demand)))
        assert [column.demand for column in columns if not column.investments] == by_road
        assert sorted(listed.cost) == sorted(column.cost for column in columns)
    assert candidates(Pricer(pool), pricing, 99, Limits(), steps_each=99, most_routes=5) is None
    assert candidates(Pricer(pool), pricing, 99, Limits(), steps_each=1, most_routes=6) is None


def listed_routes(problem, gap, **parameters):
    pool = Pool(Form(problem), False, tune(**parameters).most_threads)
    pricing = Pricer(pool).price(Lagrangian(pool, MasterSolution(), {}), Limits())
    listed = candidates(Pricer(pool), pricing, gap, Limits(), steps_each=10**7, most_routes=10**6)
    return sorted(column[:2] for column in listed.columns(pool, np.arange(len(listed.demand))))


@pytest.mark.parametrize("has_timetable", [False, True])
def test_shared_trees_and_stages_list_the_same_routes_once(has_timetable):
    problem = many_shipments(9, 40, 0, capacity_share=0.1)
    if has_timetable:
        problem = with_timetable(problem, seed=0, days=2, capacity_t=60)
    routes = listed_routes(problem, gap=3000)
    assert len(set(routes)) == len(routes) > 1.5 * len(problem.shipments)
    assert routes == listed_routes(problem, gap=3000, batch_demands=1, first_gaps=())


@pytest.mark.parametrize(
    "parameters",
    [
        {"batch_work": 0},
        {"batch_demands": 7, "least_thread_work": 0},
        {"batch_states": 1, "most_threads": 1},
        {"large_network_links": 0, "fewest_sharing_trees": 3},
    ],
)
def test_pricing_gives_the_same_costs_in_any_batches(parameters):
    problem = many_shipments(16, 40, 0, capacity_share=0.1)
    costs = []
    for pool in (pool_of(problem), pool_of(problem, **parameters)):
        pricer = Pricer(pool)
        pricer.price(Lagrangian(pool, MasterSolution(), {}), Limits())
        duals = MasterSolution(resource_duals=np.full(len(pool.resources), 3.0))
        costs.append(pricer.price(Lagrangian(pool, duals, {}), Limits()).least_costs)
    assert costs[1] == pytest.approx(costs[0])
