"""From a command's path and flags to the problem that it asks about."""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from modalshift.analysis.summary import KG_PER_TON
from modalshift.cli.terminal import notify
from modalshift.io.figures.demand import doubt_about_tax
from modalshift.io.findings import Findings
from modalshift.io.load import network_path, read_network, with_doors
from modalshift.io.problem.assemble import doubt_about_commodities
from modalshift.io.reading import Reading
from modalshift.model import InputError, Policy, Problem, Shipment
from modalshift.model.cases import has_own_tax
from modalshift.replication.paper import HIGHEST_SWEPT_TAX, paper_problem

#: The fields of the policy whose flags have other names.
_FLAG_OF_FIELD = {"co2_cap_kg": "co2_cap", "allowance_kg": "allowance", "carbon_tax": "tax"}


def findings_for(arguments: Namespace, with_edits: bool = True) -> Findings:
    """The start of a reading under the flags. The edits are ``--set`` and the closures."""
    flags = {key: getattr(arguments, key) for key in vars(Reading())}
    if not with_edits:
        flags |= {"set": None, "close": None, "close_terminal": None}
    return Findings(Reading.of(**flags))


def problem_from(
    arguments: Namespace,
    path: Path | None = None,
    with_edits: bool = True,
    answered: set[tuple[str, str]] | None = None,
) -> Problem:
    """Load a network, apply the flags, and give notices about flags that look like mistakes.

    Parameters
    ----------
    arguments
        The parsed command line.
    path
        The network to load, in place of the command's first one.
    with_edits
        Whether ``--set`` and the closures apply. They do not in the base case of a comparison.
    answered
        The reading flags that have found their table or column so far. The two cases of a
        comparison share this set, as each flag need suit only one of them.
    """
    flags = policy_flags(arguments)
    of_flags = Policy(**flags)
    path = path or arguments.path
    if (arguments.origin is None) != (arguments.destination is None):
        raise InputError("--from and --to go together; give both")
    findings = findings_for(arguments, with_edits)
    if answered is not None:
        findings.answered = answered
        findings.is_one_of_two = not with_edits
    problem = read_network(
        network_path(path), findings, of_flags, [f"policy.{name}" for name in flags]
    )
    problem = with_doors(_with_shipment_flags(arguments, problem, path), findings)
    if problem.policy.allowance_kg is not None and not arguments.takes_a_tax:
        raise InputError(
            "this curve takes no allowance; leave out --allowance, or lift a saved one with "
            "--set policy.allowance_kg=none"
        )

    sets_a_shipment = any(key.lower().startswith("shipments.") for key, _ in findings.reading.set)
    if sets_a_shipment and (arguments.window or arguments.tons):
        notify("--from, --tons and --window replace what --set gives a shipment")
    for notice in _flags_without_effect(problem):
        notify(notice)
    if doubt := _tax_that_looks_per_tonne(arguments, of_flags, problem):
        notify(doubt)
    return problem.without_capacities() if arguments.ignore_capacity else problem


def policy_flags(arguments: Namespace) -> dict[str, Any]:
    """The fields of the policy that flags give. They overrule a settings file."""
    values = {name: getattr(arguments, _FLAG_OF_FIELD.get(name, name)) for name in vars(Policy())}
    if arguments.tax_per_tonne is not None:
        values["carbon_tax"] = arguments.tax_per_tonne / KG_PER_TON
    return {
        name: value
        for name, value in values.items()
        if value is not None and not (value is False and getattr(Policy, name) is False)
    }


def _with_shipment_flags(arguments: Namespace, problem: Problem, path: Path) -> Problem:
    """Apply ``--from``, ``--to``, ``--commodity``, ``--tons`` and ``--window``."""
    if arguments.origin is not None:
        if arguments.tons is None:
            raise InputError("--from and --to name a new shipment; give its weight with --tons")
        origin = problem.network.find_city(arguments.origin)
        destination = problem.network.find_city(arguments.destination)
        shipment = Shipment("1", origin, destination, arguments.tons, commodity=arguments.commodity)
        problem = problem.with_shipments(shipment)
        if doubt := doubt_about_commodities(problem):
            notify(f"--commodity: {doubt}")
    elif arguments.commodity is not None:
        raise InputError("--commodity goes with --from and --to; for a table, use its column")
    if not problem.shipments:
        raise InputError(
            f"{path} lists no shipment; add a shipments table, or give --from, --to and --tons"
        )
    if arguments.tons is not None:
        problem = problem.with_tons(arguments.tons)
    if arguments.window:
        earliest, latest = arguments.window
        problem = problem.with_window(earliest, latest)
    return problem


def _flags_without_effect(problem: Problem) -> Iterator[str]:
    """Notices about a tax, an allowance or a limit on regret that is unlikely to do anything."""
    policy = problem.policy
    if policy.carbon_tax and problem.overrules_the_tax:
        kind = "period" if any(map(has_own_tax, problem.periods)) else "scenario"
        yield (
            f"the tax given has no effect, as every {kind} has its own; --set "
            f"'{kind}s.*.carbon_tax=X' changes those"
        )
    is_taxed = any(case.policy.carbon_tax for case in problem.cases)
    if policy.allowance_kg is not None and not is_taxed:
        yield "the allowance has no effect without a tax; add --tax or --tax-per-tonne"
    if policy.max_regret is not None and policy.max_regret >= 1:
        yield (
            f"--max-regret is a share, so this allows {policy.max_regret:.0%}; 0.05 or 5% is "
            "five percent"
        )


def _tax_that_looks_per_tonne(
    arguments: Namespace, of_flags: Policy, problem: Problem
) -> str | None:
    tax = problem.policy.carbon_tax
    was_given_per_tonne = arguments.tax_per_tonne is not None and tax == of_flags.carbon_tax
    doubt = doubt_about_tax(tax)
    if not doubt or was_given_per_tonne or _is_papers_sweep(problem):
        return None
    return f"{doubt}; if {tax:.10g} is the price of a tonne, write --tax-per-tonne {tax:.10g}"


def _is_papers_sweep(problem: Problem) -> bool:
    """Whether this is the paper's network at a tax that its experiments try."""
    if problem.policy.carbon_tax > HIGHEST_SWEPT_TAX:
        return False
    return problem.network.fingerprint == paper_problem().network.fingerprint
