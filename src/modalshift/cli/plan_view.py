"""A plan in the terminal: one shipment's itinerary, or the design for many."""

import math
from typing import Any

from modalshift.analysis.summary import has_distances, modal_split
from modalshift.cli.terminal import money, show, show_table
from modalshift.model import Evaluation, Network, Result, Status, Trip
from modalshift.model.plan_tables import carbon_text, cost_parts, load_rows, route_text
from modalshift.model.tolerance import TOLERANCE

MOST_ROWS = 15
_PART_NAMES = {"carbon": "carbon tax", "window": "early or late arrival"}


def status_line(result: Result) -> str:
    """What was found and whether it is proven."""
    because = f"; {result.note}" if result.note else ""
    if result.status == Status.OPTIMAL:
        return f"Optimal: proven by the {result.solver} solver."
    if result.status == Status.INFEASIBLE:
        return f"Infeasible: the {result.solver} solver proved that no plan exists."
    if result.status == Status.UNKNOWN:
        return f"Unknown: the {result.solver} solver found no plan and proved nothing{because}."
    bound = ""
    if result.bound is not None:
        bound = f" No plan costs less than {money(result.bound)} (gap {result.gap:.3%})."
    found = f"a valid plan from the {result.solver} solver"
    return f"Feasible: {found}, not proven optimal{because}.{bound}"


def show_result(result: Result) -> None:
    """The status, then any plan."""
    show(status_line(result))
    if result.evaluation:
        show_plan(result.evaluation)


def show_plan(plan: Evaluation) -> None:
    """The routes, then the totals."""
    show()
    if plan.problem.is_single:
        _show_itinerary(plan.problem.network, plan.trips[0])
    else:
        _show_design(plan)
    names = _PART_NAMES | ({} if plan.problem.policy.allowance_kg is None else {"carbon": "carbon"})
    parts = [
        (names.get(part, part), money(cost))
        for part, cost in cost_parts(plan).items()
        if cost or part != "window"
    ]
    title = "Expected cost" if plan.scenarios else "Cost"
    show_table((title, ""), [*parts, ("total", money(plan.total_cost))], left=[0])
    for line in closing_lines(plan):
        show(line)


def closing_lines(plan: Evaluation) -> list[str]:
    """The tax in force, CO2, arrival and investments."""
    network, clock = plan.problem.network, plan.problem.network.clock
    co2 = "not given" if "co2_kg_per_t" in network.missing else f"{plan.co2_kg:,.1f} kg"
    time = (
        "not given"
        if "time_h" in network.missing
        else clock.text(plan.time_h) + " h" * (clock.form == "hours")
    )
    return [
        f"Carbon tax: {carbon_text(plan.problem)}",
        f"{'Expected CO2' if plan.scenarios else 'CO2'}: {co2}",
        f"{'Arrival' if plan.problem.is_single else 'Last arrival'}: {time}",
        f"Investments: {', '.join(plan.investments) or 'none'}",
    ]


def show_savings(terminals: list[dict[str, Any]], unit: str, with_savings: bool) -> None:
    """What each terminal of a design carries and, where that can be said, is worth."""
    header = (
        "Terminal to build",
        "Investment",
        "Shipments",
        "Tons" if unit == "t" else unit,
        "Net saving",
    )
    rows = [
        (
            s["city"],
            money(s["investment"]),
            str(s["shipments"]),
            f"{s['tons']:,.1f}",
            _saving_text(s),
        )
        for s in terminals
    ]
    if rows:
        show()
        show_table(header[: 4 + with_savings], [row[: 4 + with_savings] for row in rows], [0])


def _show_itinerary(network: Network, trip: Trip) -> None:
    shipment, rows, now, before, clock = (
        trip.shipment,
        [],
        trip.shipment.release_h,
        "",
        network.clock,
    )
    window = (
        f"arriving from {clock.phrase(shipment.earliest_h)}"
        if shipment.earliest_h
        else "no deadline"
    )
    if shipment.latest_h < math.inf:
        window = (
            f"window {clock.phrase(shipment.earliest_h).removesuffix(' h')} to "
            f"{clock.phrase(shipment.latest_h)}"
        )
        if clock.form != "hours" and not shipment.earliest_h:
            window = f"due by {clock.phrase(shipment.latest_h)}"
    window = f"ready at {clock.phrase(now)}, " * bool(now) + window
    show(
        f"{shipment.tons:,.10g} {network.load_unit} from {shipment.origin} to "
        f"{shipment.destination}, {window}"
    )
    show()

    def add(what: tuple[str, ...], end: float, cost: float, co2: float) -> float:
        rows.append((*what, clock.text(now), clock.text(end), money(cost), f"{co2:,.1f}"))
        return end

    waited = sum(leg.wait_h for leg in trip.legs)
    for leg in trip.legs:
        if change := leg.transfer:
            what = leg.origin, "(transfer)", f"{before}/{leg.mode}", ""
            figures = shipment.tons * change.cost_per_t, shipment.tons * change.co2_kg_per_t
            now = add(what, leg.depart_h - leg.wait_h, *figures)
        if leg.wait_h > TOLERANCE:
            now = add(
                (leg.origin, f"(wait {leg.wait_h:.3g} h)", "", ""),
                leg.depart_h,
                trip.waiting_cost * leg.wait_h / waited,
                0,
            )
        km = "" if leg.distance_km is None else f"{leg.distance_km:,.10g}"
        mode = leg.mode + f" {leg.service}" * bool(leg.service)
        now, before = (
            add((leg.origin, leg.destination, mode, km), leg.arrive_h, leg.cost, leg.co2_kg),
            leg.mode,
        )
    h = " h" * (clock.form == "hours")
    header = "From", "To", "Mode", "km", f"Start{h}", f"End{h}", "Cost", "CO2 kg"
    hidden = (4, 5) * ("time_h" in network.missing) + (7,) * ("co2_kg_per_t" in network.missing)
    first, *rest = (
        [cell for i, cell in enumerate(row) if i not in hidden] for row in (header, *rows)
    )
    show_table(first, rest, range(3))


def _show_design(plan: Evaluation) -> None:
    problem, network = plan.problem, plan.problem.network
    tons, unit = (
        sum(p * t.shipment.tons for p, case in plan.cases for t in case.trips),
        network.load_unit,
    )
    futures = f" expected over {len(plan.scenarios):,} scenarios" * bool(plan.scenarios)
    show(
        f"{len(problem.shipments):,} shipment{'s' * (len(problem.shipments) > 1)}, "
        f"{tons:,.10g} {unit}{futures}"
    )
    show()
    split = modal_split(plan, network.modes)
    basis = f"Share of {'ton' if unit == 't' else unit}-{'km' if has_distances(plan) else 'legs'}"
    show_table(("Mode", basis), [(mode, f"{share:.1f}%") for mode, share in split.items()], [0])

    loads = sorted(load_rows(plan), key=lambda row: -row["tons"])
    h, more = " h" * (network.clock.form == "hours"), ["Scenario"] * bool(plan.scenarios)
    busiest = [
        (
            *([r["scenario"]] if more else []),
            *(r["from"], r["to"], r["mode"] + f" {r.get('service')}" * bool(r.get("service"))),
            *(
                ["" if r["depart_h"] is None else network.clock.text(r["depart_h"])]
                if "depart_h" in r
                else []
            ),
            *(f"{r['tons']:,.1f}", "" if r["capacity_t"] is None else f"{r['capacity_t']:,.1f}"),
        )
        for r in loads[:MOST_ROWS]
    ]
    if len(loads) > MOST_ROWS:
        show(f"The {MOST_ROWS} busiest of {len(loads):,} links in use (--loads saves all):")
    header = (
        *more,
        "From",
        "To",
        "Mode",
        *[f"Departs{h}"] * network.has_timetable,
        f"Load {unit}",
        f"Capacity {unit}",
    )
    show_table(header, busiest, range(3 + len(more)))

    if len(plan.trips) > MOST_ROWS:
        show(f"The first {MOST_ROWS} of {len(plan.trips):,} routes (--csv saves all):")
    names = [[s.name] for s in problem.scenarios] or [[]]
    trips = [
        (name, trip)
        for name, (_, case) in zip(names, plan.cases, strict=True)
        for trip in case.trips
    ]
    routes = [
        (*name, t.shipment.id, route_text(t), network.clock.text(t.time_h))
        for name, t in trips[:MOST_ROWS]
    ]
    shown = len(more) + 2 + ("time_h" not in network.missing)
    show_table(
        (*more, "Shipment", "Route", f"Arrival{h}")[:shown],
        [row[:shown] for row in routes],
        range(2 + len(more)),
    )


def _saving_text(saving: dict[str, Any]) -> str:
    if saving["net_saving"] is None:
        return "no route without it" if saving["essential"] else "not found in time"
    return money(saving["net_saving"])
