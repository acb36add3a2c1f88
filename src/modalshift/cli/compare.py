"""``modalshift compare``."""

from argparse import Namespace
from typing import Any

from modalshift import analysis
from modalshift.cli.common import searching, servable, solver_options
from modalshift.cli.outputs import check_outputs, save, save_map, save_report
from modalshift.cli.plan_view import MOST_ROWS, status_line
from modalshift.cli.question import problem_from
from modalshift.cli.solve import examine, reasons_for
from modalshift.cli.terminal import DONE, INTERRUPTED, NO_PLAN, money, show, show_json, show_table
from modalshift.io.output.files import columns_csv
from modalshift.io.output.results import result_data
from modalshift.model import InputError
from modalshift.model.display import Columns, columns_of
from modalshift.model.plan_tables import carbon_text


def compare(arguments: Namespace) -> int:
    """Solve the base and the changed case, and show what differs."""
    if not (arguments.other or arguments.set or arguments.close):
        raise InputError(
            "there is nothing to compare; name a second network, or add --set or --close"
        )
    answered = set[tuple[str, str]]()
    problems = {
        "base": problem_from(arguments, changed=False, answered=answered),
        "changed": problem_from(arguments, arguments.other, answered=answered),
    }
    check_outputs(arguments, problems["base"])
    lead, sides, skipped = [], dict[str, dict[str, Any]](), {}
    with searching(arguments) as clock:
        for side in problems:
            problems[side], skipped[side] = servable(
                arguments, problems[side], f" of the {side} case"
            )
        compared = analysis.compare(*problems.values(), **solver_options(arguments))
        for side, result in vars(compared).items():
            if result.plan is None:
                sides[side] = {
                    **result_data(result),
                    "reasons": reasons_for(problems[side], result, clock),
                }
            else:
                sides[side] = examine(result, clock)[0] if arguments.json else {}
            sides[side] |= {"skipped": skipped[side]} if arguments.skip_unservable else {}
            lead.append(
                f"{side.capitalize()}: {status_line(result)} Carbon tax: "
                f"{carbon_text(problems[side])}."
            )
            lead += [f"Why: {reason}." for reason in sides[side].get("reasons", ())]
    tables, has_plans = compared.tables(), compared.cost_difference is not None
    summary = compared.summary() if has_plans else []
    if [row["shipment"] for row in skipped["base"]] != [
        row["shipment"] for row in skipped["changed"]
    ]:
        summary.append(
            "The two cases leave out different shipments, so they do not carry the same freight."
        )
    if len({problem.network.load_unit for problem in problems.values()}) > 1:
        summary.append(
            "One case counts tons and the other TEU; --tons-per-teu makes them comparable."
        )
    if arguments.csv:
        save(arguments.csv, columns_csv(tables["totals"]))
    if arguments.plot and has_plans:
        save_map(arguments.plot, "comparison", compared)
    left_out = [{"case": side, **row} for side, rows in skipped.items() for row in rows]
    save_report(
        arguments, compared, summary + lead, {"left out": columns_of(left_out)} if left_out else {}
    )

    if arguments.json:
        names = ("cost_difference", "certain_range", "cost_per_ton_avoided")
        rows = {
            name: [dict(zip(own, row, strict=True)) for row in zip(*own.values(), strict=True)]
            for name, own in tables.items()
        }
        show_json({**sides, **{name: getattr(compared, name) for name in names}, **rows})
    else:
        for line in [*lead, ""]:
            show(line)
        _show_tables(tables, has_plans)
        for line in summary:
            show(line)
    return INTERRUPTED if clock.interrupted else DONE if has_plans else NO_PLAN


def _show_tables(tables: dict[str, Columns], has_plans: bool) -> None:
    totals = [
        (
            name,
            *("" if v is None else money(v) for v in (a, b)),
            f"{more:+,.2f}" if more and abs(more) >= 0.005 else "",
        )
        for name, a, b, more in zip(*tables["totals"].values(), strict=True)
    ]
    if totals:
        show_table(("", "Base", "Changed", "Difference"), totals, [0])
    if not has_plans:
        return
    for change in ("opened", "closed"):
        cities = [
            city for city, own in zip(*tables["terminals"].values(), strict=True) if own == change
        ]
        show(f"Terminals {change}: {', '.join(cities) or 'none'}")
    moved = [
        (": ".join(row[:-4]), *(text or "not carried" for text in row[-4:-2]), f"{row[-2]:+,.2f}")
        for row in zip(*tables["shipments"].values(), strict=True)
    ]
    first = f"; the first {MOST_ROWS} (--report has all)" * (len(moved) > MOST_ROWS)
    show(f"Routes that change: {len(moved):,}{first}")
    show()
    if moved:
        show_table(("Shipment", "Base", "Changed", "Cost"), moved[:MOST_ROWS], range(3))
