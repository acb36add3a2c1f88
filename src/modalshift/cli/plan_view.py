"""A plan in the terminal: one shipment's itinerary, or the design for many."""

import math

from modalshift.analysis.savings import Saving
from modalshift.analysis.summary import has_distances, modal_split
from modalshift.cli.terminal import money, show, show_table
from modalshift.model import Evaluation, Problem, Result, Status, Trip
from modalshift.model.plan_tables import cost_parts, load_rows, route_text

_MOST_ROWS = 15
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


def show_plan(problem: Problem, plan: Evaluation) -> None:
    """The routes, then the totals."""
    show()
    if len(plan.trips) == 1:
        _show_itinerary(plan.trips[0])
    else:
        _show_design(problem, plan)
    parts = [
        (_PART_NAMES.get(part, part), money(cost))
        for part, cost in cost_parts(plan).items()
        if cost or part != "window"
    ]
    show_table(("Cost", ""), [*parts, ("total", money(plan.total_cost))], left=[0])
    show(f"CO2: {plan.co2_kg:,.1f} kg")
    show(f"{'Arrival' if len(plan.trips) == 1 else 'Last arrival'}: {plan.time_h:,.2f} h")
    show(f"Investments: {', '.join(plan.investments) or 'none'}")


def show_savings(savings: list[Saving]) -> None:
    """What each terminal of a design is worth."""
    rows = [
        (s.city, money(s.investment), str(s.shipments), f"{s.tons:,.1f}", _saving_text(s))
        for s in savings
    ]
    if rows:
        show()
        show_table(
            ("Terminal to build", "Investment", "Shipments", "Tons", "Net saving"), rows, [0]
        )


def _show_itinerary(trip: Trip) -> None:
    shipment, rows, clock, before = trip.shipment, [], 0.0, ""
    window = f"arriving from {shipment.earliest_h:g} h" if shipment.earliest_h else "no deadline"
    if shipment.latest_h < math.inf:
        window = f"window {shipment.earliest_h:g} to {shipment.latest_h:g} h"
    show(f"{shipment.tons:,.10g} t from {shipment.origin} to {shipment.destination}, {window}")
    show()

    def add(what: tuple[str, ...], end: float, cost: float, co2: float) -> float:
        rows.append((*what, f"{clock:,.2f}", f"{end:,.2f}", money(cost), f"{co2:,.1f}"))
        return end

    for leg in trip.legs:
        if change := leg.transfer:
            what = leg.origin, "(transfer)", f"{before}/{leg.mode}", ""
            figures = shipment.tons * change.cost_per_t, shipment.tons * change.co2_kg_per_t
            clock = add(what, leg.depart_h, *figures)
        km = "" if leg.distance_km is None else f"{leg.distance_km:,.10g}"
        clock = add((leg.origin, leg.destination, leg.mode, km), leg.arrive_h, leg.cost, leg.co2_kg)
        before = leg.mode
    show_table(("From", "To", "Mode", "km", "Start h", "End h", "Cost", "CO2 kg"), rows, range(3))


def _show_design(problem: Problem, plan: Evaluation) -> None:
    show(f"{len(plan.trips):,} shipments, {sum(t.shipment.tons for t in plan.trips):,.10g} t")
    show()
    split = modal_split(plan, problem.network.modes)
    basis = "Share of ton-km" if has_distances(plan) else "Share of ton-legs"
    show_table(("Mode", basis), [(mode, f"{share:.1f}%") for mode, share in split.items()], [0])

    loads = sorted(load_rows(plan), key=lambda row: -row["tons"])
    busiest = [
        (r["from"], r["to"], r["mode"], f"{r['tons']:,.1f}", _capacity_text(r["capacity_t"]))
        for r in loads[:_MOST_ROWS]
    ]
    if len(loads) > _MOST_ROWS:
        show(f"The {_MOST_ROWS} busiest of {len(loads):,} links in use (--loads saves all):")
    show_table(("From", "To", "Mode", "Load t", "Capacity t"), busiest, range(3))
    if len(plan.trips) > _MOST_ROWS:
        show(f"The first {_MOST_ROWS} of {len(plan.trips):,} routes (--csv saves all):")
    routes = [(t.shipment.id, route_text(t), f"{t.time_h:,.2f}") for t in plan.trips[:_MOST_ROWS]]
    show_table(("Shipment", "Route", "Arrival h"), routes, range(2))


def _saving_text(saving: Saving) -> str:
    if saving.net_saving is None:
        return "no route without it" if saving.essential else "not found in time"
    return money(saving.net_saving)


def _capacity_text(capacity: float | None) -> str:
    return "" if capacity is None else f"{capacity:,.1f}"
