"""The groups of flags that several commands share."""

from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path

from modalshift.solvers import PROVING
from modalshift.solvers.limits import DEFAULT_MEMORY_LIMIT_MB, DEFAULT_TIME_LIMIT_S

_LONGEST_CURRENCY = 20
_FORMATS = {"plot": ".png, .pdf or .svg", "report": ".html or .xlsx"}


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
    add("--tons-per-teu", type=number, metavar="X", help="where tables mix containers and tons")
    add("--encoding", metavar="NAME", help="of text files, such as cp1251")
    add("--one-way", action="store_true", help="each row of links is one direction")
    add("--no-link", action="append", type=number, metavar="N", help="a filler that means no link")

    add = parser.add_argument_group("what if (no file is changed)").add_argument
    add(
        "--set",
        action="append",
        metavar="TABLE.ROW.COLUMN=VALUE",
        help="change a cell: modes.rail.cost_per_tkm=-10%%; * is every row; policy.KEY works too",
    )
    add("--close", action="append", metavar="FROM,TO[,MODE]", help="close a link, both ways")
    add(
        "--close-terminal",
        action="append",
        metavar="CITY",
        help="allow no change of mode or service there",
    )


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
    add("--split", action="store_true", help="a shipment may be divided over several routes")
    add("--ignore-capacity", action="store_true", help="every link and terminal takes any load")


def _add_solver_flags(parser: ArgumentParser, solvers: tuple[str, ...]) -> None:
    add = parser.add_argument_group("solver").add_argument
    add("--solver", choices=solvers, default="exact", help="default: exact")
    add(
        "--time-limit",
        type=number,
        default=DEFAULT_TIME_LIMIT_S,
        metavar="S",
        help=f"for the whole command (default {DEFAULT_TIME_LIMIT_S:g})",
    )
    add(
        "--memory-limit",
        type=number,
        default=DEFAULT_MEMORY_LIMIT_MB,
        metavar="MB",
        help=f"for each solve (default {DEFAULT_MEMORY_LIMIT_MB:g})",
    )
