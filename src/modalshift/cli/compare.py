"""``modalshift compare``."""

import shlex
from argparse import Namespace
from dataclasses import dataclass, field
from typing import Any

from modalshift import analysis
from modalshift.analysis.comparison import HALF_A_CENT, Comparison, with_one_door_mode
from modalshift.cli.cells import MOST_ROWS
from modalshift.cli.common import searching, servable, solver_options
from modalshift.cli.follow_up import examine, no_plan_data, plan_data, reasons_for
from modalshift.cli.outputs import (
    check_outputs,
    circumstances,
    save,
    save_comparison_map,
    save_report,
)
from modalshift.cli.plan_view import status_line
from modalshift.cli.question import policy_flags, problem_from
from modalshift.cli.terminal import (
    DONE,
    NO_PLAN,
    Column,
    exit_code,
    show,
    show_json,
    show_table,
)
from modalshift.io.output.files import columns_csv
from modalshift.io.vocabulary.currencies import only_currency
from modalshift.model import InputError, Network, Policy, Problem, Result
from modalshift.model.display import Columns, rows_of
from modalshift.model.plan_tables import carbon_text
from modalshift.pages.plan_words import money
from modalshift.solvers.limits import Budget


@dataclass
class _Side:
    """The base or the changed case.

    ``problem`` is ``asked`` without the shipments in ``skipped``. Once the case is solved,
    ``lines`` has its status in words, ``reasons`` why it has no plan, and ``data`` its JSON.
    """

    name: str
    asked: Problem
    problem: Problem
    skipped: list[dict[str, str]] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    reasons: list[str] = field(default_factory=list)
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
        if arguments.report:
            _save_report(arguments, comparison, (base, changed), clock)
    has_plans = comparison.cost_difference is not None
    tables = comparison.tables()
    statuses = base.lines + changed.lines
    summary = comparison.summary() if has_plans else []
    summary += _caveats(base, changed)

    if arguments.csv:
        save(arguments.csv, columns_csv(tables["totals"]))
    if arguments.plot and has_plans:
        save_comparison_map(arguments.plot, comparison)
    if arguments.json:
        show_json({"base": base.data, "changed": changed.data, **_data(comparison, tables)})
    else:
        for line in statuses:
            show(line)
        show()
        _show_totals(tables["totals"])
        if has_plans:
            _show_changes("Terminals", rows_of(tables["terminals"]), "city")
            if "links" in tables:
                _show_changes("Links", rows_of(tables["links"]), "link")
            _show_routes(rows_of(tables["shipments"]))
        for line in summary:
            show(line)
    return exit_code(clock, DONE if has_plans else NO_PLAN)


def _read_sides(arguments: Namespace) -> tuple[_Side, _Side]:
    if not (arguments.other or arguments.set or arguments.close or arguments.close_terminal):
        raise InputError(f"there is nothing to compare; {_what_may_be_meant(arguments)}")
    answered = set[tuple[str, str]]()
    base = problem_from(arguments, with_edits=False, answered=answered)
    changed = problem_from(arguments, arguments.other, answered=answered)
    _require_same_units(base.network, changed.network)
    base, changed = with_one_door_mode(base, changed)
    return _Side("base", base, base), _Side("changed", changed, changed)


def _require_same_units(base: Network, changed: Network) -> None:
    if base.load_unit != changed.load_unit:
        raise InputError("one case counts tons and the other TEU; add --tons-per-teu")
    currencies = [network.currency for network in (base, changed) if network.currency]
    if currencies and not only_currency(currencies):
        raise InputError(f"the cases count in {' and '.join(currencies)}; convert one")


def _what_may_be_meant(arguments: Namespace) -> str:
    """A flag of the policy holds for both cases. One that stands alone was meant as the change."""
    changes = []
    for name, value in policy_flags(arguments).items():
        if value != getattr(Policy, name):
            text = f"{value:.10g}" if isinstance(value, float) else str(value)
            changes.append(shlex.join(["--set", f"policy.{name}={text}"]))
    if not changes:
        return "name a second network, or add --set, --close or --close-terminal"
    advice = f"flags apply to both cases. To see what these change, write {' '.join(changes)}"
    if arguments.tax or arguments.tax_per_tonne:
        advice += " (the tax is per kg there). modalshift tax-curve shows every tax at once"
    return advice


def _describe(side: _Side, result: Result, arguments: Namespace, clock: Budget) -> None:
    """Fill in a side's lines and data. Only JSON needs the details of a plan."""
    tax = carbon_text(side.problem)
    side.lines = [f"{side.name.capitalize()}: {status_line(result)} Carbon tax: {tax}."]
    if result.plan is None:
        side.reasons = reasons_for(side.problem, result, clock)
        side.lines += [f"Why: {reason}." for reason in side.reasons]
        side.data = no_plan_data(result, side.reasons)
    elif arguments.json:
        side.data = plan_data(result, examine(result, clock))
    if arguments.skip_unservable:
        side.data["skipped"] = side.skipped


def _caveats(base: _Side, changed: _Side) -> list[str]:
    """Sentences on what makes the two cases hard to compare."""
    caveats = []
    if [row["shipment"] for row in base.skipped] != [row["shipment"] for row in changed.skipped]:
        caveats.append(
            "The two cases leave out different shipments, so they do not carry the same freight."
        )
    return caveats


def _save_report(
    arguments: Namespace, comparison: Comparison, sides: tuple[_Side, _Side], clock: Budget
) -> None:
    from modalshift.pages.report.comparison import comparison_report

    left_out = [{"case": side.name, **row} for side in sides for row in side.skipped]
    known = circumstances(arguments, clock, left_out, remarks=_caveats(*sides))
    reasons = {side.name: side.reasons for side in sides}
    asked = sides[0].asked, sides[1].asked
    save_report(arguments, comparison_report(comparison, known, reasons, asked))


def _data(comparison: Comparison, tables: dict[str, Columns]) -> dict[str, Any]:
    return {
        "cost_difference": comparison.cost_difference,
        "certain_range": comparison.certain_range,
        "cost_per_ton_avoided": comparison.cost_per_ton_avoided,
        **{name: rows_of(columns) for name, columns in tables.items()},
    }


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
            Column("Base", [_route_text(row, "base") for row in rows], is_text=True),
            Column("Changed", [_route_text(row, "changed") for row in rows], is_text=True),
            Column("Cost", [f"{row['cost_difference']:+,.2f}" for row in rows]),
        ]
    )


def _route_text(row: dict[str, Any], side: str) -> str:
    """One side's route, with its departures if nothing else differs."""
    route: str = row[f"{side}_route"] or "not carried"
    departures = row.get(f"{side}_departures")
    if departures and row["base_route"] == row["changed_route"]:
        return f"{route}, leaving {departures}"
    return route


def _shipment_label(row: dict[str, Any]) -> str:
    return ": ".join(row[key] for key in ("scenario", "shipment") if key in row)
