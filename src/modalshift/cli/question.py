"""From a command's path and flags to the problem that it asks about."""

import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from modalshift.io.edits import relative_factor
from modalshift.io.findings import Findings
from modalshift.io.load import read_network
from modalshift.io.reading import Reading
from modalshift.model import InputError, InputNotice, Policy, Problem, Shipment
from modalshift.model.errors import require_choice
from modalshift.model.names import split_cells
from modalshift.replication.paper import PAPER

_FLAGS = {"co2_cap_kg": "co2_cap", "allowance_kg": "allowance", "carbon_tax": "tax"}
_SWITCH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def network_path(path: Path) -> Path:
    """``paper`` is the paper's case, unless a path of that name exists."""
    return PAPER if str(path) == "paper" and not path.exists() else path


def findings_for(arguments: Namespace, changed: bool = True) -> Findings:
    """A reading under the flags. The policy is no table, so its changes are left out."""
    flags = {key: getattr(arguments, key) for key in vars(Reading())}
    reading = Reading.of(**{**flags, "set": flags["set"] if changed else None})
    return Findings(
        replace(reading, set=tuple(pair for pair in reading.set if not _is_policy(pair[0])))
    )


def with_closures(problem: Problem, closures: Sequence[str] | None) -> Problem:
    """Apply each ``--close``."""
    for text in closures or ():
        if len(names := split_cells(text)) not in (2, 3):
            raise InputError(f"--close {text}: write it as FROM,TO or FROM,TO,MODE")
        try:
            problem = problem.without_link(*names)
        except InputError as error:
            raise InputError(f"--close {text}: {error}") from None
    return problem


def problem_from(
    arguments: Namespace,
    path: Path | None = None,
    changed: bool = True,
    answered: set[tuple[str, str]] | None = None,
) -> Problem:
    """Load the network and apply the flags; ``--set`` and ``--close`` only if ``changed``.

    Two networks share the reading flags that have been ``answered``, as each need suit only one.
    """
    policy, path = _policy(arguments, changed), path or arguments.path
    if (arguments.origin is None) != (arguments.destination is None):
        raise InputError("--from and --to go together; give both")
    findings = findings_for(arguments, changed)
    if answered is not None:
        findings.answered, findings.is_one_of_two = answered, not changed
    problem = replace(read_network(network_path(path), findings), policy=policy)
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
        problem = problem.with_window(*map(network.clock.hours, arguments.window))
    if (arguments.window or arguments.tons) and any(
        k.lower().startswith("shipments.") for k, _ in findings.reading.set
    ):
        warnings.warn(
            InputNotice("--from, --tons and --window replace what --set gives a shipment"),
            stacklevel=1,
        )
    for notice in _idle_policy(problem):
        warnings.warn(InputNotice(notice), stacklevel=1)
    problem = with_closures(problem, arguments.close if changed else None)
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


def _is_policy(key: str) -> bool:
    return key.lower().startswith("policy.")


def _policy(arguments: Namespace, changed: bool) -> Policy:
    values = {name: getattr(arguments, _FLAGS.get(name, name)) for name in vars(Policy())}
    if arguments.tax_per_tonne is not None:
        values["carbon_tax"] = arguments.tax_per_tonne / 1000
    for key, text in Reading.of(set=arguments.set).set if changed else ():
        if _is_policy(key):
            name = key.partition(".")[2]
            try:
                require_choice("policy key", name, values)
                values[name] = _policy_value(name, text, values[name])
            except InputError as error:
                raise InputError(f"--set {key}={text}: {error}") from None
    return Policy(**values)


def _policy_value(name: str, text: str, old: float | None) -> float | None:
    if text.lower() in ("", "none", "null"):
        default: float | None = getattr(Policy, name)
        return default
    if name == "fixed_routes":
        require_choice("value", text.lower(), _SWITCH)
        return _SWITCH[text.lower()]
    if (factor := relative_factor(text)) is not None:
        if not old:
            raise InputError("there is no figure to change by a share; give one")
        return old * factor
    try:
        return float(text)
    except ValueError:
        raise InputError(f"'{text}' is not a number such as 12.5") from None
