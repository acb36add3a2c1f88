"""The commands and their flags."""

import argparse
import math
from importlib.metadata import version
from pathlib import Path
from typing import Any, NoReturn

from modalshift.model import InputError
from modalshift.solvers import PROVING, SOLVERS
from modalshift.solvers.limits import DEFAULT_MEMORY_LIMIT_MB, DEFAULT_TIME_LIMIT_S


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def parse(words: list[str]) -> argparse.Namespace:
    """Parse the command line. ``handler`` is the module and function that carry it out."""
    parser = _Parser(
        prog="modalshift",
        description="Multimodal freight routing with time windows and a carbon tax.",
        epilog="Exit codes: 0 done, 1 runs failed or differ, 2 bad input, 3 no valid plan.",
    )
    parser.add_argument("--version", action="version", version=version("modalshift"))
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, module: str, summary: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.set_defaults(handler=(module, name.replace("-", "_")))
        return sub

    init = command("init", "init", "write an example network to edit")
    init.add_argument("path", type=Path, help="a new folder, or a new workbook (.xlsx)")
    kind = init.add_mutually_exclusive_group()
    for name, text in (
        ("flows", "30 shipments instead of one"),
        ("timetable", "trains and ships that leave at set times"),
        ("scenarios", "uncertain demand and tax"),
        ("paper", "the paper's own tables"),
    ):
        kind.add_argument(f"--{name}", dest="example", action="store_const", const=name, help=text)
    kind.add_argument("--stand-in", type=int, metavar="LEGS", help="a generated corridor")
    init.add_argument("--seed", type=int, default=0, metavar="N", help="of that corridor")
    init.set_defaults(example="")

    check = command("check", "check", "show how the tables are understood, and solve nothing")
    _network_flags(check)
    check.add_argument(
        "--remember",
        action="store_true",
        help="save the reading flags, --set and --close in modalshift.toml",
    )
    check.add_argument("--json", action="store_true", help="print one JSON object")

    solve = command("solve", "solve", "find the cheapest plan, and prove it")
    _problem_flags(solve, tuple(SOLVERS))
    solve.add_argument("--seed", type=int, default=0, metavar="N", help="seed of the GA")
    _output_flags(solve, "every leg of every route", "the plan on the network")
    solve.add_argument("--loads", type=Path, metavar="FILE", help="save the link loads as CSV")

    compare = command("compare", "compare", "solve two cases, and show what changes")
    _problem_flags(compare)
    compare.add_argument(
        "other",
        nargs="?",
        type=Path,
        help="the second case (default: the first, with --set and --close)",
    )
    _output_flags(compare, "the totals", "what moved")

    price = command("price", "price", "price a plan of your own, and show its gap to the optimum")
    _problem_flags(price)
    plan = price.add_argument_group("plan").add_mutually_exclusive_group(required=True)
    plan.add_argument("--route", metavar="STOPS", help="cities and modes in turn: A,road,B,rail,C")
    plan.add_argument("--modes", help="on a corridor, a mode or its number for each leg: 3-1-1-4")
    plan.add_argument("--plan", type=Path, metavar="FILE", help="legs, as solve --csv saves them")
    price.add_argument(
        "--invest", nargs="*", metavar="CITY", help="cities invested in (default: those needed)"
    )
    _output_flags(price, "every leg of the plan", "the plan on the network")

    for sub in (solve, compare, price):
        sub.add_argument(
            "--report",
            type=Path,
            metavar="FILE",
            help="save all of it for a colleague: .html or .xlsx",
        )

    for name, summary in (
        ("tax-curve", "every carbon tax at which the optimal plan changes"),
        ("frontier", "the plans that trade cost against CO2"),
        ("deadline-curve", "the least cost at each deadline"),
    ):
        curve = command(name, "curves", summary)
        _problem_flags(curve, tax=name == "deadline-curve")
        if name == "tax-curve":
            curve.add_argument(
                "--max-tax", type=_number, default=math.inf, metavar="PER_KG", help="stop here"
            )
        else:
            curve.add_argument(
                "--points",
                type=int,
                metavar="N",
                help="solve at N even steps (default: every plan for one shipment, 10 for many)",
            )
        _output_flags(curve, "the table", "the curve")

    reproduce = command("reproduce", "reproduce", "regenerate the tables, figures and report")
    reproduce.add_argument(
        "overrides",
        nargs="*",
        metavar="KEY=VALUE",
        help="Hydra overrides, such as out=try or modes.highway.cost_per_tkm=0.25",
    )
    add = reproduce.add_argument
    add("-m", "--multirun", action="store_true", help="sweep over values: carbon_tax=0,0.12,1")
    add("-c", "--cfg", choices=("job", "hydra", "all"), help="print the config, and run nothing")
    add("--resolve", action="store_true", help="with --cfg: fill in interpolations")
    add("-p", "--package", metavar="KEY", help="with --cfg: print only this section")
    add("-cd", "--config-dir", type=Path, metavar="DIR", help="more configs, such as experiment/")
    reproduce.formatter_class = argparse.RawDescriptionHelpFormatter
    if words[:1] == ["reproduce"] and {"-h", "--help"} & set(words):
        from modalshift.cli.hydra_config import describe_groups

        reproduce.epilog = describe_groups(words)
    redraw = command("redraw", "reproduce", "redraw tables, figures and report without solving")
    redraw.add_argument("out", nargs="?", default=".", help="holds results/; out=FOLDER works too")
    verify = command("verify", "verify", "run saved experiments again, and name what differs")
    verify.add_argument("out", nargs="?", default=".", metavar="FOLDER", help="holds results/")
    verify.add_argument(
        "--experiment",
        metavar="NAME",
        help="run only this, or a group such as all (the default run)",
    )

    if words[:1] == ["reproduce"]:  # Lets -m stand between two overrides.
        return reproduce.parse_intermixed_args(words[1:])
    if words[:1] == ["compare"]:  # Lets flags stand between the two paths.
        return compare.parse_intermixed_args(words[1:])
    return parser.parse_args(words or ["--help"])


def _problem_flags(
    parser: argparse.ArgumentParser, solvers: tuple[str, ...] = PROVING, tax: bool = True
) -> None:
    def figure(
        group: Any, flag: str, metavar: str | tuple[str, str], text: str, **more: Any
    ) -> None:
        group.add_argument(flag, type=_number, metavar=metavar, help=text, **more)

    _network_flags(parser)
    shipment = parser.add_argument_group("shipment (default: the shipments table)")
    shipment.add_argument("--from", dest="origin", metavar="CITY", help="with --to and --tons")
    shipment.add_argument("--to", dest="destination", metavar="CITY")
    figure(shipment, "--tons", "T", "weight in metric tons")
    shipment.add_argument(
        "--window",
        nargs=2,
        metavar=("EARLIEST", "LATEST"),
        help="arrival, in hours or as the tables write times; inf: none",
    )
    shipment.add_argument(
        "--skip-unservable",
        action="store_true",
        help="plan the rest if some have no route, and list those",
    )
    policy = parser.add_argument_group("policy")
    parser.set_defaults(tax=0.0, tax_per_tonne=None)
    if tax:
        rate = policy.add_mutually_exclusive_group()
        figure(rate, "--tax", "PER_KG", "carbon tax per kg of CO2 (default 0)")
        figure(rate, "--tax-per-tonne", "X", "the same, per 1,000 kg")
    figure(policy, "--early-cost", "X", "allow early arrival, at X per ton and hour")
    figure(policy, "--late-cost", "X", "allow late arrival, at X per ton and hour")
    figure(policy, "--wait-cost", "X", "waiting for a departure, per ton and hour", default=0.0)
    figure(policy, "--co2-cap", "KG", "limit on the total CO2")
    figure(policy, "--allowance", "KG", "CO2 that is free of the tax; what is left is sold")
    figure(policy, "--sell-price", "PER_KG", "of that rest (default: the tax; 0 is offsetting)")
    policy.add_argument(
        "--fixed-routes", action="store_true", help="the same links in every scenario"
    )
    policy.add_argument(
        "--max-regret",
        type=_share,
        metavar="SHARE",
        help="most cost above each scenario's own optimum: 0.05 or 5%%",
    )
    policy.add_argument("--ignore-capacity", action="store_true", help="every link takes any load")
    search = parser.add_argument_group("solver")
    search.add_argument("--solver", choices=solvers, default="exact", help="default: exact")
    for flag, unit, scope, default in (
        ("--time-limit", "S", "the whole command", DEFAULT_TIME_LIMIT_S),
        ("--memory-limit", "MB", "each solve", DEFAULT_MEMORY_LIMIT_MB),
    ):
        figure(search, flag, unit, f"for {scope} (default {default:g})", default=default)


def _network_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "path", type=Path, help="a folder of tables, a workbook, a file of links, or paper"
    )
    add = parser.add_argument_group("reading (a modalshift.toml can hold these)").add_argument
    add(
        "--table",
        action="append",
        metavar="NAME=ROLE",
        help="read a file or sheet as links, shipments, ..., as mode:rail, or ignore it",
    )
    add(
        "--header",
        action="append",
        metavar="NAME=FIELD,...",
        help="the columns of a table that has no header row",
    )
    add(
        "--column",
        action="append",
        metavar="HEADER=FIELD",
        help="read a header as this field, or as ignore",
    )
    add(
        "--unit",
        action="append",
        metavar="HEADER=UNIT",
        help="a column's unit: m, mi, min, lb, ...",
    )
    add("--tons-per-teu", type=_number, metavar="X", help="where tables mix containers and tons")
    add("--encoding", metavar="NAME", help="of text files, such as cp1251")
    add("--one-way", action="store_true", help="each row of links is one direction")
    add("--no-link", action="append", type=_number, metavar="N", help="a filler that means no link")
    add = parser.add_argument_group("what if (no file is changed)").add_argument
    add(
        "--set",
        action="append",
        metavar="TABLE.ROW.COLUMN=VALUE",
        help="change a cell: modes.rail.cost_per_tkm=-10%%; * is every row; policy.KEY works too",
    )
    add("--close", action="append", metavar="FROM,TO[,MODE]", help="close a link, both ways")


def _output_flags(parser: argparse.ArgumentParser, table: str, picture: str) -> None:
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="print one JSON object")
    output.add_argument("--csv", type=Path, metavar="FILE", help=f"save {table}")
    output.add_argument("--plot", type=Path, metavar="FILE", help=f"draw {picture}: png, pdf, svg")


def _share(text: str) -> float:
    return _number(text[:-1]) / 100 if text.endswith("%") else _number(text)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a number such as 12.5") from None
