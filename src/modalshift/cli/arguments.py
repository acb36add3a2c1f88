"""The commands, and the arguments of each."""

import math
from argparse import (
    ArgumentParser,
    ArgumentTypeError,
    BooleanOptionalAction,
    Namespace,
    RawDescriptionHelpFormatter,
)
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple, NoReturn

from modalshift.analysis.tornado import DEFAULT_SHARE
from modalshift.model import InputError
from modalshift.solvers import PROVING, SOLVERS
from modalshift.solvers.limits import DEFAULT_MEMORY_LIMIT_MB, DEFAULT_TIME_LIMIT_S

_LONGEST_CURRENCY = 20
_FORMATS = {"plot": ".png, .pdf or .svg", "report": ".html or .xlsx"}


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


class _Command(NamedTuple):
    """A command is carried out by the function of its name, in a ``module`` of this package.

    Only that module is imported, which keeps the start of every command quick.
    """

    module: str
    add_arguments: Callable[[ArgumentParser], None]
    summary: str


def parse(words: list[str]) -> Namespace:
    """Parse the command line. ``handler`` is the module and function that carry it out."""
    parser = _Parser(
        prog="modalshift",
        description="Multimodal freight routing with time windows and a carbon tax.",
        epilog="Exit codes: 0 done, 1 runs failed or differ, 2 bad input, 3 no valid plan.",
    )
    parser.add_argument("--version", action="version", version=version("modalshift"))
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, command in _COMMANDS.items():
        subparser = subparsers.add_parser(
            name, help=command.summary, description=command.summary, allow_abbrev=False
        )
        subparser.set_defaults(handler=(command.module, name.replace("-", "_")))
        command.add_arguments(subparser)

    if not words:
        return parser.parse_args(["--help"])
    name = words[0]
    if name == "reproduce" and {"-h", "--help"} & set(words):
        from modalshift.cli.hydra_config import describe_groups

        subparsers.choices[name].epilog = describe_groups(words)
    if name in ("reproduce", "compare"):  # A flag may stand between two overrides, or two paths.
        return subparsers.choices[name].parse_intermixed_args(words[1:])
    return parser.parse_args(words)


def _init(parser: ArgumentParser) -> None:
    parser.add_argument("path", type=Path, help="a new folder, or a new workbook (.xlsx)")
    add = parser.add_mutually_exclusive_group().add_argument
    for name, text in (
        ("flows", "30 shipments instead of one"),
        ("timetable", "trains and ships that leave at set times"),
        ("scenarios", "uncertain demand and tax"),
        ("periods", "demand and a carbon price that rise over the years"),
        ("services", "trucks and trains that cost the same however full they are"),
        ("paper", "the paper's own tables"),
    ):
        add(f"--{name}", dest="example", action="store_const", const=name, help=text)
    add("--stand-in", type=int, metavar="LEGS", help="a generated corridor")
    add("--grid", metavar="SIZE", help="a generated network: small, medium or large")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of a generated one")
    parser.set_defaults(example="")


def _check(parser: ArgumentParser) -> None:
    add_network_flags(parser)
    parser.add_argument(
        "--remember",
        action="store_true",
        help="save the reading flags, --set and the closures in modalshift.toml",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def _solve(parser: ArgumentParser) -> None:
    add_problem_flags(parser, solvers=tuple(SOLVERS))
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="seed of the GA")
    add_output_flags(parser, csv="every leg", loads="each link's load", plot="the plan's map")


def _compare(parser: ArgumentParser) -> None:
    add_problem_flags(parser)
    parser.add_argument(
        "other",
        nargs="?",
        type=Path,
        help="the second case (default: the first, with --set and the closures)",
    )
    add_output_flags(parser, csv="the totals", plot="what moved")


def _price(parser: ArgumentParser) -> None:
    add_problem_flags(parser)
    add = parser.add_argument_group("plan").add_mutually_exclusive_group(required=True).add_argument
    add("--route", metavar="STOPS", help="cities and modes in turn: A,road,B,rail,C")
    add("--modes", help="on a corridor, a mode or its number for each leg: 3-1-1-4")
    add("--plan", type=Path, metavar="FILE", help="legs, as solve --csv saves them")
    parser.add_argument(
        "--invest",
        action="extend",
        nargs="*",
        metavar="CITY",
        help="cities invested in, or CITY=PERIOD (default: those needed)",
    )
    add_output_flags(parser, csv="every leg of the plan", plot="the plan on the network")


def _export(parser: ArgumentParser) -> None:
    add_network_flags(parser)
    parser.add_argument("file", type=Path, help="the model to write, as .mps or .lp")
    _add_shipment_flags(parser)
    _add_policy_flags(parser, with_tax=True)
    _add_limit_flags(parser.add_argument, "for finding when vehicles may leave", "for the model")


def _investments(parser: ArgumentParser) -> None:
    add_problem_flags(parser)
    _add_jobs_flag(parser)
    add_output_flags(parser, csv="the table", plot="each break-even beside its price")


def _sensitivity(parser: ArgumentParser) -> None:
    add_problem_flags(parser)
    parser.add_argument(
        "--by",
        type=share,
        default=DEFAULT_SHARE,
        metavar="SHARE",
        help=f"move each figure down and up by this (default {DEFAULT_SHARE:g})",
    )
    _add_jobs_flag(parser)
    add_output_flags(parser, csv="the table", plot="the tornado chart")


def _add_jobs_flag(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--jobs", type=int, metavar="N", help="solves at once (default: one a core, up to 8)"
    )


def _tax_curve(parser: ArgumentParser) -> None:
    add_problem_flags(parser, with_tax=False)
    parser.add_argument(
        "--max-tax", type=number, default=math.inf, metavar="PER_KG", help="stop at this tax per kg"
    )
    add_output_flags(parser, csv="the table", plot="the curve")


def _limit_curve(parser: ArgumentParser, with_tax: bool) -> None:
    add_problem_flags(parser, with_tax=with_tax)
    parser.add_argument(
        "--points",
        type=int,
        metavar="N",
        help="solve at N even steps (default: every plan for one shipment, 10 for many)",
    )
    add_output_flags(parser, csv="the table", plot="the curve")


_frontier = partial(_limit_curve, with_tax=False)
_deadline_curve = partial(_limit_curve, with_tax=True)


def _reproduce(parser: ArgumentParser) -> None:
    parser.formatter_class = RawDescriptionHelpFormatter
    add = parser.add_argument
    add(
        "overrides",
        nargs="*",
        metavar="KEY=VALUE",
        help="Hydra overrides, such as out=try or modes.highway.cost_per_tkm=0.25",
    )
    add("-m", "--multirun", action="store_true", help="sweep over values: carbon_tax=0,0.12,1")
    add("-c", "--cfg", choices=("job", "hydra", "all"), help="print the config, and run nothing")
    add("--resolve", action="store_true", help="with --cfg: fill in interpolations")
    add("-p", "--package", metavar="KEY", help="with --cfg: print only this section")
    add("-cd", "--config-dir", type=Path, metavar="DIR", help="more configs, such as experiment/")


def _redraw(parser: ArgumentParser) -> None:
    parser.add_argument("out", nargs="?", default=".", metavar="FOLDER", help="holds results/")


def _verify(parser: ArgumentParser) -> None:
    parser.add_argument("out", nargs="?", default=".", metavar="FOLDER", help="holds results/")
    parser.add_argument(
        "--experiment",
        metavar="NAME",
        help="run only this, or a group such as all (the default run)",
    )


_COMMANDS = {
    "init": _Command("init", _init, "write an example network to edit"),
    "check": _Command("check", _check, "show how the tables are understood, and solve nothing"),
    "solve": _Command("solve", _solve, "find the cheapest plan, and prove it"),
    "compare": _Command("compare", _compare, "solve two cases, and show what changes"),
    "price": _Command("price", _price, "price a plan of your own, and show its gap to the optimum"),
    "investments": _Command(
        "decisions", _investments, "what each terminal and link is worth, built or not"
    ),
    "sensitivity": _Command(
        "decisions", _sensitivity, "how the cost and the design move with each figure"
    ),
    "tax-curve": _Command(
        "curves", _tax_curve, "every carbon tax at which the optimal plan changes"
    ),
    "frontier": _Command("curves", _frontier, "the plans that trade cost against CO2"),
    "deadline-curve": _Command("curves", _deadline_curve, "the least cost at each deadline"),
    "export": _Command("export", _export, "write the MILP for another solver"),
    "reproduce": _Command("reproduce", _reproduce, "regenerate the tables, figures and report"),
    "redraw": _Command("reproduce", _redraw, "redraw tables, figures and report without solving"),
    "verify": _Command("reproduce", _verify, "run saved experiments again, and name what differs"),
}


def add_problem_flags(
    parser: ArgumentParser, solvers: tuple[str, ...] = PROVING, with_tax: bool = True
) -> None:
    """All that a command which solves is told: network, shipment, policy and solver."""
    add_network_flags(parser)
    _add_shipment_flags(parser)
    _add_policy_flags(parser, with_tax)
    _add_solver_flags(parser, solvers)


def add_network_flags(parser: ArgumentParser) -> None:
    """The path of the network, how to read it, and what to change in it."""
    parser.add_argument(
        "path", type=Path, help="a folder of tables, a workbook, a file of links, or paper"
    )
    add = parser.add_argument_group("reading (a modalshift.toml can hold these)").add_argument
    add_list = partial(add, action="append")
    add_list(
        "--table",
        metavar="NAME=ROLE",
        help="read a file or sheet as links, shipments, ..., as mode:rail, or ignore it",
    )
    add_list(
        "--header", metavar="NAME=FIELD,...", help="the columns of a table that has no header row"
    )
    add_list("--column", metavar="HEADER=FIELD", help="read a header as this field, or as ignore")
    add_list("--unit", metavar="HEADER=UNIT", help="a column's unit: m, mi, min, lb, ...")
    add("--tons-per-teu", type=number, metavar="X", help="where tables mix containers and tons")
    add("--encoding", metavar="NAME", help="of text files, such as cp1251")
    add("--one-way", action="store_true", help="each row of links is one direction")
    add_list("--no-link", type=number, metavar="N", help="a filler that means no link")

    what_if = parser.add_argument_group("what if (no file is changed)")
    add_list = partial(what_if.add_argument, action="append")
    add_list(
        "--set",
        metavar="TABLE.ROW.COLUMN=VALUE",
        help="change a cell: modes.rail.cost_per_tkm=-10%%; * is every row; policy.KEY works too",
    )
    add_list("--close", metavar="FROM,TO[,MODE]", help="close a link, both ways")
    add_list("--close-terminal", metavar="CITY", help="allow no change of mode or service there")


def add_output_flags(parser: ArgumentParser, **files: str) -> None:
    """What to print and to save. Each keyword is a flag for a file, and says what that holds."""
    add = parser.add_argument_group("output (a flag for a file can be repeated)").add_argument
    add("--json", action="store_true", help="print one JSON object")
    for flag, content in {**files, "report": "it all, for a colleague"}.items():
        text = f"save {content}, as {_FORMATS.get(flag, '.csv')}"
        add(f"--{flag}", type=Path, action="append", default=[], metavar="FILE", help=text)
    add(
        "--currency",
        type=_currency,
        metavar="NAME",
        help="labels amounts (default: the files' own)",
    )


def number(text: str) -> float:
    """The value of a flag that takes a number."""
    try:
        return float(text)
    except ValueError:
        raise ArgumentTypeError(f"'{text}' is not a number such as 12.5") from None


def _currency(text: str) -> str:
    if len(text) > _LONGEST_CURRENCY or not text.isprintable():
        raise ArgumentTypeError("give a short name or sign, such as EUR or £")
    return text.strip()


def share(text: str) -> float:
    """The value of a flag that takes 0.05 or 5%."""
    if text.endswith("%"):
        return number(text.removesuffix("%")) / 100
    return number(text)


def _add_shipment_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("shipment (default: the shipments table)").add_argument
    add("--from", dest="origin", metavar="CITY", help="with --to and --tons")
    add("--to", dest="destination", metavar="CITY")
    add("--commodity", metavar="NAME", help="of that shipment, if modes have rates by commodity")
    add("--tons", type=number, metavar="T", help="weight in metric tons")
    add(
        "--window",
        nargs=2,
        metavar=("EARLIEST", "LATEST"),
        help="arrival, in hours or as the tables write times; inf: none",
    )
    add(
        "--skip-unservable",
        action="store_true",
        help="plan the rest if some have no route, and list those",
    )


def _add_policy_flags(parser: ArgumentParser, with_tax: bool) -> None:
    policy = parser.add_argument_group("policy")
    parser.set_defaults(tax=None, tax_per_tonne=None, takes_a_tax=with_tax)
    if with_tax:
        add = policy.add_mutually_exclusive_group().add_argument
        add("--tax", type=number, metavar="PER_KG", help="carbon tax per kg of CO2 (default 0)")
        add("--tax-per-tonne", type=number, metavar="X", help="the same, per 1,000 kg")
    add = policy.add_argument
    add("--early-cost", type=number, metavar="X", help="allow early arrival, at X per ton and hour")
    add("--late-cost", type=number, metavar="X", help="allow late arrival, at X per ton and hour")
    add(
        "--wait-cost",
        type=number,
        metavar="X",
        help="waiting for a departure, per ton and hour",
    )
    add("--co2-cap", type=number, metavar="KG", help="limit on the total CO2")
    add(
        "--allowance",
        type=number,
        metavar="KG",
        help="CO2 that is free of the tax; what is left is sold",
    )
    add(
        "--sell-price",
        type=number,
        metavar="PER_KG",
        help="of that rest (default: the tax; 0 is offsetting)",
    )
    add("--fixed-routes", action="store_true", help="the same links in every scenario")
    add(
        "--max-regret",
        type=share,
        metavar="SHARE",
        help="most cost above each scenario's own optimum: 0.05 or 5%%",
    )
    add(
        "--door-mode",
        metavar="MODE",
        help="collect and deliver in this mode, or any (default: road, if an end has no terminal)",
    )
    add("--budget", type=number, metavar="X", help="limit on all investments together")
    add("--discount-rate", type=share, metavar="SHARE", help="a year, with periods: 0.04 or 4%%")
    add("--unserved-cost", type=number, metavar="X", help="freight may be left behind, at X a ton")
    add("--split", action="store_true", help="a shipment may be divided over several routes")
    add(
        "--schedule",
        action=BooleanOptionalAction,
        help="only loads that leave together share vehicles (default: if the releases differ)",
    )
    add("--ignore-capacity", action="store_true", help="every link and terminal takes any load")


def _add_solver_flags(parser: ArgumentParser, solvers: tuple[str, ...]) -> None:
    add = parser.add_argument_group("solver").add_argument
    add("--solver", choices=solvers, default="exact", help="default: exact")
    _add_limit_flags(add, "for the whole command", "for each solve")


def _add_limit_flags(add: Callable[..., object], time_scope: str, memory_scope: str) -> None:
    add(
        "--time-limit",
        type=number,
        default=DEFAULT_TIME_LIMIT_S,
        metavar="S",
        help=f"{time_scope} (default {DEFAULT_TIME_LIMIT_S:g})",
    )
    add(
        "--memory-limit",
        type=number,
        default=DEFAULT_MEMORY_LIMIT_MB,
        metavar="MB",
        help=f"{memory_scope} (default {DEFAULT_MEMORY_LIMIT_MB:g})",
    )
