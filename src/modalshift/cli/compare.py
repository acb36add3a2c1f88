"""``modalshift compare``."""

from argparse import Namespace
from dataclasses import dataclass, field
from typing import Any

from modalshift import analysis
from modalshift.analysis.comparison import HALF_A_CENT, Comparison
from modalshift.cli.cells import MOST_ROWS
from modalshift.cli.common import searching, servable, solver_options
from modalshift.cli.follow_up import examine, no_plan_data, notify_of_doors, plan_data, reasons_for
from modalshift.cli.outputs import check_outputs, save, save_comparison_map, save_report
from modalshift.cli.plan_view import status_line
from modalshift.cli.question import problem_from
from modalshift.cli.terminal import (
    DONE,
    NO_PLAN,
    Column,
    exit_code,
    money,
    show,
    show_json,
    show_table,
)
from modalshift.io.output.files import columns_csv
from modalshift.model import InputError, Problem, Result
from modalshift.model.display import Columns, columns_of
from modalshift.model.plan_tables import carbon_text
from modalshift.solvers.limits import Budget


@dataclass
class _Side:
    """The base or the changed case.

    ``skipped`` has the shipments that were left out. Once the case is solved, ``lines`` has its
    status in words, and ``data`` its object for JSON.
    """

    name: str
    problem: Problem
    skipped: list[dict[str, str]] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    data: dict[str, Any] = field(default_factory=dict)


def compare(arguments: Namespace) -> int:
    """Solve the base and the changed case, and show what differs."""
    base, changed = _read_sides(arguments)
    check_outputs(arguments, base.problem)
    with searching(arguments) as clock:
        for side in (base, changed):
            where = f" of the {side.name} case"
            side.problem, side.skipped = servable(arguments, side.problem, where)
        comparison = analysis.compare(base.problem, changed.problem, **solver_options(arguments))
        _describe(base, comparison.base, arguments, clock)
        _describe(changed, comparison.changed, arguments, clock)
    has_plans = comparison.cost_difference is not None
    tables = comparison.tables()
    statuses = base.lines + changed.lines
    summary = comparison.summary() if has_plans else []
    summary += _caveats(base, changed)

    if arguments.csv:
        save(arguments.csv, columns_csv(tables["totals"]))
    if arguments.plot and has_plans:
        save_comparison_map(arguments.plot, comparison)
    if arguments.report:
        save_report(arguments, comparison, summary + statuses, _left_out(base, changed))
    if arguments.json:
        show_json({"base": base.data, "changed": changed.data, **_data(comparison, tables)})
    else:
        for line in statuses:
            show(line)
        show()
        _show_totals(tables["totals"])
        if has_plans:
            _show_changes("Terminals", _rows(tables["terminals"]), "city")
            if "links" in tables:
                _show_changes("Links", _rows(tables["links"]), "link")
            _show_routes(_rows(tables["shipments"]))
        for line in summary:
            show(line)
    return exit_code(clock, DONE if has_plans else NO_PLAN)


def _read_sides(arguments: Namespace) -> tuple[_Side, _Side]:
    if not (arguments.other or arguments.set or arguments.close or arguments.close_terminal):
        raise InputError(
            "there is nothing to compare; name a second network, or add --set, --close or "
            "--close-terminal"
        )
    answered = set[tuple[str, str]]()
    base = problem_from(arguments, with_edits=False, answered=answered)
    changed = problem_from(arguments, arguments.other, answered=answered)
    return _Side("base", base), _Side("changed", changed)


def _describe(side: _Side, result: Result, arguments: Namespace, clock: Budget) -> None:
    """Fill in a side's lines and data. Only JSON needs the details of a plan."""
    tax = carbon_text(side.problem)
    side.lines = [f"{side.name.capitalize()}: {status_line(result)} Carbon tax: {tax}."]
    if result.plan is None:
        reasons = reasons_for(side.problem, result, clock)
        side.lines += [f"Why: {reason}." for reason in reasons]
        side.data = no_plan_data(result, reasons)
    elif arguments.json:
        side.data = plan_data(result, examine(result, clock))
    elif result.evaluation:
        notify_of_doors(result.evaluation)
    if arguments.skip_unservable:
        side.data["skipped"] = side.skipped


def _caveats(base: _Side, changed: _Side) -> list[str]:
    """Sentences on what makes the two cases hard to compare."""
    caveats = []
    if [row["shipment"] for row in base.skipped] != [row["shipment"] for row in changed.skipped]:
        caveats.append(
            "The two cases leave out different shipments, so they do not carry the same freight."
        )
    if base.problem.network.load_unit != changed.problem.network.load_unit:
        caveats.append(
            "One case counts tons and the other TEU; --tons-per-teu makes them comparable."
        )
    return caveats


def _left_out(*sides: _Side) -> dict[str, Columns]:
    """The report's table of the shipments that were left out, if there are any."""
    rows = [{"case": side.name, **row} for side in sides for row in side.skipped]
    return {"left out": columns_of(rows)} if rows else {}


def _data(comparison: Comparison, tables: dict[str, Columns]) -> dict[str, Any]:
    return {
        "cost_difference": comparison.cost_difference,
        "certain_range": comparison.certain_range,
        "cost_per_ton_avoided": comparison.cost_per_ton_avoided,
        **{name: _rows(columns) for name, columns in tables.items()},
    }


def _rows(columns: Columns) -> list[dict[str, Any]]:
    return [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]


def _show_totals(totals: Columns) -> None:
    if totals["figure"]:
        show_table(
            [
                Column("", totals["figure"], is_text=True),
                Column("Base", [_total_text(value) for value in totals["base"]]),
                Column("Changed", [_total_text(value) for value in totals["changed"]]),
                Column("Difference", [_difference_text(value) for value in totals["difference"]]),
            ]
        )


def _total_text(value: float | None) -> str:
    return "" if value is None else money(value)


def _difference_text(value: float | None) -> str:
    return "" if value is None or abs(value) < HALF_A_CENT else f"{value:+,.2f}"


def _show_changes(title: str, rows: list[dict[str, Any]], column: str) -> None:
    for change in ("opened", "closed"):
        names = [row[column] for row in rows if row["change"] == change]
        show(f"{title} {change}: {', '.join(names) or 'none'}")


def _show_routes(rows: list[dict[str, Any]]) -> None:
    line = f"Routes that change: {len(rows):,}"
    if len(rows) > MOST_ROWS:
        line += f"; the first {MOST_ROWS} (--report has all)"
    show(line)
    show()
    if not rows:
        return
    rows = rows[:MOST_ROWS]
    show_table(
        [
            Column("Shipment", [_shipment_label(row) for row in rows], is_text=True),
            Column("Base", [row["base_route"] or "not carried" for row in rows], is_text=True),
            Column(
                "Changed", [row["changed_route"] or "not carried" for row in rows], is_text=True
            ),
            Column("Cost", [f"{row['cost_difference']:+,.2f}" for row in rows]),
        ]
    )


def _shipment_label(row: dict[str, Any]) -> str:
    return ": ".join(row[key] for key in ("scenario", "shipment") if key in row)
