"""What the commands on a user's network share: the problem, solver options and output files."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from modalshift.cli.terminal import ProgressLines, command_clock, compile_notice, say
from modalshift.io import load
from modalshift.io.files import columns_csv, require_writable, write_atomically
from modalshift.io.headers import mode_named, table_named
from modalshift.io.reading import Reading
from modalshift.model import Evaluation, InputError, Policy, Problem, Shipment
from modalshift.model.display import columns_of
from modalshift.model.plan_tables import leg_rows
from modalshift.replication.paper import PAPER
from modalshift.solvers.limits import Budget

_PLOT_FORMATS = (".png", ".pdf", ".svg")


def problem_from(arguments: Namespace) -> Problem:
    """Load the network, apply the flags, and check the output files before any solving."""
    policy = Policy(arguments.tax, arguments.co2_cap, arguments.early_cost, arguments.late_cost)
    if (arguments.origin is None) != (arguments.destination is None):
        raise InputError("--from and --to go together; give both")
    is_paper = str(arguments.path) == "paper" and not arguments.path.exists()
    loaded = load(
        PAPER if is_paper else arguments.path,
        **{key: getattr(arguments, key) for key in vars(Reading())},
    )
    network, shipments = loaded.network, loaded.shipments
    if arguments.origin is not None:
        if arguments.tons is None:
            raise InputError("--from and --to name a new shipment; give its weight with --tons")
        ends = network.find_city(arguments.origin), network.find_city(arguments.destination)
        shipments = (Shipment("1", *ends, arguments.tons),)
    if not shipments:
        raise InputError(
            f"{arguments.path} lists no shipment; add a shipments table, "
            "or give --from, --to and --tons"
        )
    problem = Problem(network, shipments, policy)
    if arguments.tons is not None:
        problem = problem.with_tons(arguments.tons)
    if arguments.window:
        problem = problem.with_window(*arguments.window)
    _check_outputs(arguments, network.modes)
    return problem.without_capacities() if arguments.ignore_capacity else problem


@contextmanager
def searching(arguments: Namespace, share: float = 1.0) -> Iterator[Budget]:
    """The part of a command that ``--time-limit`` covers. One solve takes ``share`` of the rest."""
    with compile_notice(), command_clock(arguments.time_limit, share) as clock:
        yield clock


def solver_options(arguments: Namespace) -> dict[str, Any]:
    """The keyword arguments of `solve` that the flags set."""
    return {
        "solver": arguments.solver,
        "time_limit_s": arguments.time_limit,
        "memory_limit_mb": arguments.memory_limit,
        "progress": ProgressLines(),
    }


def save_plan(arguments: Namespace, problem: Problem, plan: Evaluation, title: str) -> None:
    """Write the files that ``--csv`` and ``--plot`` ask for."""
    if arguments.csv:
        save(arguments.csv, columns_csv(columns_of(leg_rows(plan))))
    if arguments.plot:
        from modalshift.plot.network_map import draw_plan
        from modalshift.plot.style import save_figure

        title = f"{title}: cost {plan.total_cost:,.0f}, CO₂ {plan.co2_kg:,.0f} kg"
        title += f", {plan.time_h:,.1f} h" if len(plan.trips) == 1 else ""
        save_figure(
            lambda figure: draw_plan(figure, problem.network, plan, title), [arguments.plot]
        )
        say(f"Saved {arguments.plot}")


def save(path: Path, text: str) -> None:
    """Write a file, and say so."""
    write_atomically(path, text)
    say(f"Saved {path}")


def _check_outputs(arguments: Namespace, modes: tuple[str, ...]) -> None:
    if arguments.plot and arguments.plot.suffix.lower() not in _PLOT_FORMATS:
        raise InputError(f"--plot {arguments.plot}: end the name in {', '.join(_PLOT_FORMATS)}")
    source, taken = arguments.path.resolve(), set[Path]()
    taken.update(path.resolve() for path in (source, getattr(arguments, "plan", None)) if path)
    for flag in ("csv", "loads", "plot"):
        if (path := getattr(arguments, flag, None)) is None:
            continue
        place = f"--{flag} {path}"
        if path.is_dir():
            raise InputError(f"{place}: this is a folder; name a file")
        if flag != "plot" and path.suffix.lower() in (".xlsx", ".xls"):
            raise InputError(f"{place}: the file is CSV; end the name in .csv")
        is_table = flag != "plot" and (table_named(path.stem) or mode_named(path.stem, modes))
        if path.resolve() in taken or (path.resolve().parent == source and is_table):
            raise InputError(f"{place}: an input or another output has this name; choose another")
        require_writable(path.parent)
        taken.add(path.resolve())
