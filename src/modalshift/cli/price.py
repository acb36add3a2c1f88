"""``modalshift price``."""

import itertools
import re
from argparse import Namespace
from dataclasses import replace

from modalshift.analysis.pricing import evaluate_within
from modalshift.cli.common import checked_problem, searching, servable, solver_options
from modalshift.cli.outputs import save_plan, save_report
from modalshift.cli.plan_view import closing_lines, show_plan, status_line
from modalshift.cli.scenario_view import show_outlook
from modalshift.cli.terminal import DONE, INTERRUPTED, NO_PLAN, money, show, show_json
from modalshift.io.output.results import evaluation_data, result_data
from modalshift.io.problem.plans import read_plan
from modalshift.model import InputError, Plan, Problem, plan_from_legs
from modalshift.model.names import split_cells
from modalshift.solvers import solve
from modalshift.solvers.corridor import only_route


def price(arguments: Namespace) -> int:
    """Price the user's plan, list the rules it breaks, and compare it with the optimum."""
    problem = servable(arguments, checked_problem(arguments))[0]
    plan = _plan_from(arguments, problem)
    if arguments.invest is not None:
        known = problem.network.position
        names = [
            n for text in arguments.invest for n in ([text] if text in known else text.split(","))
        ]
        plan = replace(plan, investments=frozenset(map(problem.network.find_city, names)))
    with searching(arguments) as clock:
        best = solve(problem, **solver_options(arguments))
        own = evaluate_within(problem, plan, best.own_optima)
    code = INTERRUPTED if clock.interrupted else DONE if own.feasible else NO_PLAN
    extra = None if best.total_cost is None else own.total_cost - best.total_cost
    if extra is not None and extra < 0 and not own.feasible:
        extra = None  # It is cheaper only by breaking the rules.
    size = best.evaluation.gross_cost if best.evaluation else 0.0
    gap = extra / size if extra is not None and size else None
    save_plan(arguments, own)
    validity = "Your plan is valid." if own.feasible else "Your plan is not valid:"
    save_report(arguments, own, [validity, *own.violations, *closing_lines(own)], {})
    if arguments.json:
        verdict = {
            "status": "feasible" if own.feasible else "invalid",
            "violations": own.violations,
        }
        compared = {"gap_to_optimum": gap, "optimum": result_data(best)}
        show_json({**verdict, **evaluation_data(own), **compared})
        return code

    show(validity)
    for violation in own.violations:
        show(f"  - {violation}")
    show_plan(own)
    if own.scenarios:
        show_outlook(own, None)
    show()
    if best.total_cost is None:
        show(status_line(best))
    else:
        name = "The proven optimum" if best.proven else "The best plan found (not proven)"
        show(f"{name} costs {money(best.total_cost)}.")
    if extra is not None:
        share = "" if gap is None else f" ({abs(gap):.2%})"
        yours = f"{money(abs(extra))}{share} {'more' if extra > 0 else 'less'}"
        show(f"Your plan costs {yours if abs(extra) >= 0.005 else 'the same'}.")
    return code


def _plan_from(arguments: Namespace, problem: Problem) -> Plan:
    if arguments.plan:
        return read_plan(arguments.plan, problem)
    if len(problem.shipments) > 1:
        raise InputError("the network has several shipments; give their legs with --plan FILE")
    if arguments.route is not None:
        stops = split_cells(arguments.route)
        if len(stops) < 3 or len(stops) % 2 == 0:
            raise InputError("--route needs cities and modes in turn, such as A,road,B,rail,C")
        return plan_from_legs(problem, zip(stops[:-1:2], stops[2::2], stops[1::2], strict=True))

    network, shipment = problem.network, problem.shipments[0]
    line = only_route(network, shipment.origin, shipment.destination)
    if line is None:
        raise InputError("--modes needs a single line of cities; name the cities with --route")
    numbered = {str(number): mode for number, mode in enumerate(network.modes, 1)}
    names = re.split("," if "," in arguments.modes else "-", arguments.modes)
    if len(names) != len(line) - 1:
        raise InputError(f"--modes has {len(names)} mode(s), and the line has {len(line) - 1} legs")
    modes = [name if name in network.modes else numbered.get(name.strip(), name) for name in names]
    ends = itertools.pairwise(network.cities[city] for city in line)
    return plan_from_legs(problem, [(*pair, mode) for pair, mode in zip(ends, modes, strict=True)])
