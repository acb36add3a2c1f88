"""From a command's path and flags to the problem that it asks about."""

import warnings
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from modalshift.io.findings import Findings
from modalshift.io.load import read_network
from modalshift.io.problem.doubts import doubt_about_tax
from modalshift.io.reading import Reading
from modalshift.model import InputError, InputNotice, Policy, Problem, Shipment
from modalshift.replication.paper import HIGHEST_SWEPT_TAX, PAPER, paper_problem

_FLAGS = {"co2_cap_kg": "co2_cap", "allowance_kg": "allowance", "carbon_tax": "tax"}


def network_path(path: Path) -> Path:
    """``paper`` is the paper's case, unless a path of that name exists."""
    return PAPER if str(path) == "paper" and not path.exists() else path


def findings_for(arguments: Namespace, changed: bool = True) -> Findings:
    """A reading under the flags, with ``--set`` and ``--close`` only if ``changed``."""
    flags = {key: getattr(arguments, key) for key in vars(Reading())}
    if not changed:
        flags |= {"set": None, "close": None}
    return Findings(Reading.of(**flags))


def problem_from(
    arguments: Namespace,
    path: Path | None = None,
    changed: bool = True,
    answered: set[tuple[str, str]] | None = None,
) -> Problem:
    """Load the network and apply the flags; ``--set`` and ``--close`` only if ``changed``.

    Two networks share the reading flags that have been ``answered``, as each need suit only one.
    """
    policy = _policy_of_flags(arguments)
    path = path or arguments.path
    if (arguments.origin is None) != (arguments.destination is None):
        raise InputError("--from and --to go together; give both")
    findings = findings_for(arguments, changed)
    if answered is not None:
        findings.answered, findings.is_one_of_two = answered, not changed
    problem = read_network(network_path(path), findings, policy)
    network = problem.network
    if arguments.origin is not None:
        if arguments.tons is None:
            raise InputError("--from and --to name a new shipment; give its weight with --tons")
        ends = network.find_city(arguments.origin), network.find_city(arguments.destination)
        problem = problem.with_shipments(Shipment("1", *ends, arguments.tons))
    if not problem.shipments:
        raise InputError(
            f"{path} lists no shipment; add a shipments table, or give --from, --to and --tons"
        )
    if arguments.tons is not None:
        problem = problem.with_tons(arguments.tons)
    if arguments.window:
        problem = problem.with_window(*arguments.window)
    if (arguments.window or arguments.tons) and any(
        k.lower().startswith("shipments.") for k, _ in findings.reading.set
    ):
        warnings.warn(
            InputNotice("--from, --tons and --window replace what --set gives a shipment"),
            stacklevel=1,
        )
    for notice in (*_idle_policy(problem), *_doubtful_policy(arguments, policy, problem)):
        warnings.warn(InputNotice(notice), stacklevel=1)
    return problem.without_capacities() if arguments.ignore_capacity else problem


def _idle_policy(problem: Problem) -> Iterator[str]:
    policy, scenarios = problem.policy, problem.scenarios
    if policy.carbon_tax and scenarios and all(s.carbon_tax is not None for s in scenarios):
        yield (
            "the tax given has no effect, as every scenario has its own; --set "
            "'scenarios.*.carbon_tax=X' changes those"
        )
    if policy.allowance_kg is not None and not any(
        case.policy.carbon_tax for case in problem.cases
    ):
        yield "the allowance has no effect without a tax; add --tax or --tax-per-tonne"
    if (policy.max_regret or 0) >= 1:
        yield (
            f"--max-regret is a share, so this allows {policy.max_regret:.0%}; 0.05 or 5% is "
            "five percent"
        )


def _doubtful_policy(arguments: Namespace, of_flags: Policy, problem: Problem) -> Iterator[str]:
    """A tax that is probably per tonne, and flags that a settings file overrules."""
    tax = problem.policy.carbon_tax
    is_per_tonne = arguments.tax_per_tonne is not None and tax == of_flags.carbon_tax
    if (doubt := doubt_about_tax(tax)) and not is_per_tonne and not _is_papers_sweep(problem):
        yield f"{doubt}; if {tax:.10g} is the price of a tonne, write --tax-per-tonne {tax:.10g}"
    typed = {key.partition(".")[2] for key, _ in Reading.of(set=arguments.set).set}
    for name, value in vars(of_flags).items():
        in_force = getattr(problem.policy, name)
        if value not in (getattr(Policy, name), in_force) and name not in typed:
            yield (
                f"the settings file makes policy.{name} {in_force}, whatever the flag says; "
                f"--set policy.{name}={value} comes after it"
            )


def _is_papers_sweep(problem: Problem) -> bool:
    """Whether this is the paper's network at a tax that its experiments try."""
    if problem.policy.carbon_tax > HIGHEST_SWEPT_TAX:
        return False
    return problem.network.fingerprint == paper_problem().network.fingerprint


def _policy_of_flags(arguments: Namespace) -> Policy:
    values = {name: getattr(arguments, _FLAGS.get(name, name)) for name in vars(Policy())}
    if arguments.tax_per_tonne is not None:
        values["carbon_tax"] = arguments.tax_per_tonne / 1000
    return Policy(**values)
