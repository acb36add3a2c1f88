"""``modalshift price``."""

from argparse import Namespace
from dataclasses import replace
from typing import Any

from modalshift.analysis.pricing import evaluate_within, gap_to_optimum
from modalshift.cli.inquiry import inquiry
from modalshift.cli.question import problem_from
from modalshift.cli.terminal import DONE, NO_PLAN
from modalshift.io.output.files import columns_csv
from modalshift.io.output.results import evaluation_data, result_data
from modalshift.io.problem.plans import read_plan
from modalshift.model import Evaluation, InputError, Plan, Problem, Result, evaluate, plan_from_legs
from modalshift.model.design import TERMINAL, Decision
from modalshift.model.display import columns_of
from modalshift.model.errors import require_choice
from modalshift.model.names import split_cells
from modalshift.model.plan_tables import leg_rows
from modalshift.pages.report.plan import priced_report
from modalshift.solvers import solve
from modalshift.solvers.corridor import only_route

#: From, to and mode.
_Leg = tuple[str, str, str]


def price(arguments: Namespace) -> int:
    """Price the user's plan, list the rules it breaks, and compare it with the optimum."""
    with inquiry(arguments, problem_from(arguments)) as asked:
        problem = asked.problem
        plan = _plan_from(arguments, problem)
        if arguments.invest is not None:
            plan = replace(plan, design=_design_from(arguments.invest, problem, plan))
        best = solve(problem, **asked.options)
        evaluation = evaluate_within(problem, plan, best.own_optima)
        road = asked.by_road(problem)
        return asked.answer(
            report=lambda known: priced_report(evaluation, known, road, best),
            data=lambda: _data(evaluation, best),
            csv=lambda: columns_csv(columns_of(leg_rows(evaluation))),
            pictured=evaluation,
            code=DONE if evaluation.feasible else NO_PLAN,
        )


def _data(evaluation: Evaluation, best: Result) -> dict[str, Any]:
    return {
        "status": "feasible" if evaluation.feasible else "invalid",
        "violations": evaluation.violations,
        **evaluation_data(evaluation),
        "gap_to_optimum": gap_to_optimum(evaluation, best),
        "optimum": result_data(best),
    }


def _design_from(words: list[str], problem: Problem, plan: Plan) -> tuple[Decision, ...]:
    """A plan's design with the terminals of ``--invest``, each as CITY or as CITY=PERIOD.

    Commas part them too, unless the whole word is a city. One without a period is built when the
    plan has it, or else at the start.
    """
    network = problem.network
    periods = [period.name for period in problem.periods]
    own = evaluate(problem, plan).design if periods else ()
    first_period = {decision.place: decision.period for decision in own}
    design = {decision.place: decision for decision in own if decision.kind != TERMINAL}
    for word in words:
        texts = [word] if word in network.position else word.split(",")
        for text in texts:
            name, _, period = text.partition("=") if periods else (text, "", "")
            city = network.find_city(name)
            if period and city in design:
                raise InputError(f"--invest names {city} twice; a terminal is built once")
            if period:
                require_choice("period", period, periods)
                first_period[city] = periods.index(period)
            design[city] = Decision(TERMINAL, city, first_period.get(city, 0))
    return tuple(design.values())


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
    return list(zip(cities[:-1], cities[1:], modes, strict=True))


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
    cities = [network.cities[city] for city in line]
    return list(zip(cities[:-1], cities[1:], modes, strict=True))
