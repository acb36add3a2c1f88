"""``modalshift price``."""

import itertools
from argparse import Namespace
from dataclasses import replace

from modalshift.analysis.comparison import HALF_A_CENT
from modalshift.analysis.pricing import evaluate_within
from modalshift.cli.common import checked_problem, searching, servable, solver_options
from modalshift.cli.outputs import circumstances, save_plan, save_report
from modalshift.cli.plan_view import show_plan, status_line
from modalshift.cli.scenario_view import show_scenarios
from modalshift.cli.terminal import DONE, NO_PLAN, exit_code, show, show_json
from modalshift.io.output.results import evaluation_data, result_data
from modalshift.io.problem.plans import read_plan
from modalshift.model import Evaluation, InputError, Network, Plan, Problem, Result, plan_from_legs
from modalshift.model.names import split_cells
from modalshift.pages.plan_words import money
from modalshift.solvers import solve
from modalshift.solvers.corridor import only_route

#: From, to and mode.
_Leg = tuple[str, str, str]


def price(arguments: Namespace) -> int:
    """Price the user's plan, list the rules it breaks, and compare it with the optimum."""
    problem, skipped = servable(arguments, checked_problem(arguments))
    plan = _plan_from(arguments, problem)
    if arguments.invest is not None:
        plan = replace(plan, investments=_cities_named(problem.network, arguments.invest))
    with searching(arguments) as clock:
        best = solve(problem, **solver_options(arguments))
        evaluation = evaluate_within(problem, plan, best.own_optima)
        save_plan(arguments, evaluation)
        if arguments.report:
            from modalshift.pages.report.plan import plan_report

            known = circumstances(arguments, clock, skipped, _against_optimum(evaluation, best))
            save_report(arguments, plan_report(evaluation, known))

    if arguments.json:
        show_json(
            {
                "status": "feasible" if evaluation.feasible else "invalid",
                "violations": evaluation.violations,
                **evaluation_data(evaluation),
                "gap_to_optimum": _gap(evaluation, best),
                "optimum": result_data(best),
            }
        )
    else:
        show("Your plan is valid." if evaluation.feasible else "Your plan is not valid:")
        for violation in evaluation.violations:
            show(f"  - {violation}")
        show_plan(evaluation)
        if evaluation.scenarios:
            show_scenarios(evaluation, analysis=None)
        show()
        for line in _against_optimum(evaluation, best):
            show(line)
    return exit_code(clock, DONE if evaluation.feasible else NO_PLAN)


def _extra_cost(evaluation: Evaluation, best: Result) -> float | None:
    """The cost above the best plan's; None if there is none, or only broken rules undercut it."""
    if best.total_cost is None:
        return None
    extra_cost = evaluation.total_cost - best.total_cost
    return None if extra_cost < 0 and not evaluation.feasible else extra_cost


def _gap(evaluation: Evaluation, best: Result) -> float | None:
    """The extra cost, as a share of the best plan's cost before any allowance is credited."""
    extra_cost = _extra_cost(evaluation, best)
    if extra_cost is None or best.evaluation is None or not best.evaluation.gross_cost:
        return None
    return extra_cost / best.evaluation.gross_cost


def _against_optimum(evaluation: Evaluation, best: Result) -> list[str]:
    if best.total_cost is None:
        return [status_line(best)]
    name = "The proven optimum" if best.proven else "The best plan found (not proven)"
    optimum = f"{name} costs {money(best.total_cost)}."
    extra_cost = _extra_cost(evaluation, best)
    if extra_cost is None:
        return [optimum]
    if abs(extra_cost) < HALF_A_CENT:
        return [optimum, "Your plan costs the same."]
    amount = money(abs(extra_cost))
    gap = _gap(evaluation, best)
    if gap is not None:
        amount += f" ({abs(gap):.2%})"
    return [optimum, f"Your plan costs {amount} {'more' if extra_cost > 0 else 'less'}."]


def _cities_named(network: Network, words: list[str]) -> frozenset[str]:
    """The cities of ``--invest``. Commas part them too, unless the whole word is a city."""
    names = []
    for word in words:
        names += [word] if word in network.position else word.split(",")
    return frozenset(network.find_city(name) for name in names)


def _plan_from(arguments: Namespace, problem: Problem) -> Plan:
    if arguments.plan:
        return read_plan(arguments.plan, problem)
    if len(problem.shipments) > 1:
        raise InputError("the network has several shipments; give their legs with --plan FILE")
    if arguments.route is not None:
        return plan_from_legs(problem, _legs_of_route(arguments.route))
    return plan_from_legs(problem, _legs_of_modes(arguments.modes, problem))


def _legs_of_route(text: str) -> list[_Leg]:
    """The legs of ``--route A,road,B,rail,C``."""
    names = split_cells(text)
    cities = names[::2]
    modes = names[1::2]
    if not modes or len(cities) != len(modes) + 1:
        raise InputError("--route needs cities and modes in turn, such as A,road,B,rail,C")
    return _legs(cities, modes)


def _legs_of_modes(text: str, problem: Problem) -> list[_Leg]:
    """The legs of ``--modes 3-1-1-4`` or ``--modes air,road,road,water``, on a line of cities."""
    network = problem.network
    (shipment,) = problem.shipments
    line = only_route(network, shipment.origin, shipment.destination)
    if line is None:
        raise InputError("--modes needs a single line of cities; name the cities with --route")
    names = text.split("," if "," in text else "-")
    if len(names) != len(line) - 1:
        raise InputError(f"--modes has {len(names)} mode(s), and the line has {len(line) - 1} legs")
    by_number = {str(number): mode for number, mode in enumerate(network.modes, 1)}
    modes = [name if name in network.modes else by_number.get(name.strip(), name) for name in names]
    return _legs([network.cities[city] for city in line], modes)


def _legs(cities: list[str], modes: list[str]) -> list[_Leg]:
    ends = itertools.pairwise(cities)
    return [(tail, head, mode) for (tail, head), mode in zip(ends, modes, strict=True)]
