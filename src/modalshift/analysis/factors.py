"""The figures that a sensitivity analysis moves. Each is one ``--set`` by a share."""

import csv
import io
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from modalshift.analysis.variants import variant_of
from modalshift.model import Network, Plan, Problem, Rates
from modalshift.model.index import Bools, Floats, Records
from modalshift.model.links import DERIVED_BIT, RATE_OF, VEHICLE_RATE_OF, is_derived, link_column

DEMAND = "demand"
#: The figures of a mode that are moved, and their names as a rate of the mode and on its links.
_MODE_FIGURES = {
    "cost_per_t": ("cost", "cost"),
    "vehicle_cost": ("cost per vehicle", "cost per vehicle"),
    "time_h": ("speed", "travel time"),
}


class Moved(NamedTuple):
    """A problem with some figures changed, and a plan of the original problem on its links."""

    problem: Problem
    plan: Plan


class Factor(NamedTuple):
    """Some figures that move together.

    Attributes
    ----------
    name, key
        In words, and as ``--set`` names them.
    move
        Called with the problem, a plan of it, and the number to multiply the figures by.
    is_price
        Whether a rise only makes plans dearer, and makes none valid.
    """

    name: str
    key: str
    move: Callable[[Problem, Plan, float], Moved]
    is_price: bool = False


def factors_of(problem: Problem) -> list[Factor]:
    """Those that the problem has a figure above 0 for."""
    network = problem.network
    factors = [factor for mode in network.modes for factor in _of_a_mode(network, mode)]
    for field, name in (("cost_per_t", "transfer cost"), ("time_h", "transfer time")):
        if any(getattr(transfer, field) for transfer in network.transfers.values()):
            move = partial(_move_transfers, field)
            factors.append(Factor(name, f"transfers.*.{field}", move, field == "cost_per_t"))
    if any(terminal.investment for terminal in network.terminals.values()):
        key = "terminals.*.investment"
        factors.append(Factor("investment in terminals", key, _move_terminals, is_price=True))
    if network.new_links:
        move = partial(_move_links, "investment", network.links["investment"])
        factors.append(Factor("investment in links", "links.*.investment", move, is_price=True))
    factors.append(Factor(DEMAND, "shipments.*.tons", _move_demand))
    if any(scenario.carbon_tax for scenario in problem.scenarios):
        key = "scenarios.*.carbon_tax"
        factors.append(Factor("carbon price of the scenarios", key, _move_scenario_taxes))
    all_have_their_own = {scenario.carbon_tax is None for scenario in problem.scenarios} == {False}
    if problem.policy.carbon_tax and not all_have_their_own:
        factors.append(Factor("carbon price", "policy.carbon_tax", _move_tax))
    return factors


def _of_a_mode(network: Network, mode: str) -> Iterator[Factor]:
    """A figure moves as the mode's rate if all its links follow that, and else on the links.

    Rates by commodity have no place on a link, so they always move as rates.
    """
    is_of_mode = network.links["mode"] == network.modes.index(mode)
    if not is_of_mode.any():
        return
    general = network.rates.get(mode, Rates())
    special = [rates for (of_mode, _), rates in network.commodity_rates.items() if of_mode == mode]
    for figure, (rate_name, link_name) in _MODE_FIGURES.items():
        rate = (RATE_OF | VEHICLE_RATE_OF)[figure]
        values, is_own = _figures_on_links(network, figure)
        follows_the_rate = (is_of_mode & ~is_own).any()
        is_by_commodity = follows_the_rate and any(getattr(r, rate) is not None for r in special)
        values = np.where(is_of_mode, values, 0.0)
        is_price = figure != "time_h"
        if (is_of_mode & is_own).any() and values.any() and not is_by_commodity:
            key = f"links.{_as_cell(mode)}.{figure}"
            yield Factor(f"{mode} {link_name}", key, partial(_move_links, figure, values), is_price)
        elif follows_the_rate and any(getattr(rates, rate) for rates in (general, *special)):
            move = partial(_move_rate, mode, rate)
            yield Factor(f"{mode} {rate_name}", f"modes.{mode}.{rate}", move, is_price)


def _figures_on_links(network: Network, figure: str) -> tuple[Floats, Bools]:
    """Each link's figure, and whether it is the link's own."""
    links = network.links
    if figure != "vehicle_cost":
        return links[figure], ~is_derived(links, figure)
    values = network.fleet.cost if network.fleet else np.zeros(len(links))
    return values, ~np.isnan(link_column(links, figure))


def _as_cell(name: str) -> str:
    """A name as it stands among others between commas."""
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow([name])
    return text.getvalue()


def _move_rate(mode: str, rate: str, problem: Problem, plan: Plan, factor: float) -> Moved:
    network = problem.network
    general = _scaled(network.rates.get(mode, Rates()), rate, factor)
    commodity_rates = dict(network.commodity_rates)
    for (of_mode, commodity), rates in network.commodity_rates.items():
        if of_mode == mode:
            commodity_rates[mode, commodity] = _scaled(rates, rate, factor)
    links = network.links.copy()
    general.derive(links, network.modes.index(mode))
    rates_by_mode = {**network.rates, mode: general}
    return _with_links(problem, plan, links, rates=rates_by_mode, commodity_rates=commodity_rates)


def _move_links(figure: str, values: Floats, problem: Problem, plan: Plan, factor: float) -> Moved:
    """The links whose ``values`` are above 0 get those, multiplied, as their own figure."""
    links = problem.network.links.copy()
    is_moved = values > 0
    links[figure][is_moved] = factor * values[is_moved]
    links["derived"][is_moved] &= ~DERIVED_BIT.get(figure, 0)
    return _with_links(problem, plan, links)


def _with_links(problem: Problem, plan: Plan, links: Records, **changes: Any) -> Moved:
    variant = variant_of(problem.network, links, **changes)
    return Moved(replace(problem, network=variant.network), variant.plan_for(plan))


def _move_transfers(field: str, problem: Problem, plan: Plan, factor: float) -> Moved:
    network = problem.network
    transfers = {key: _scaled(each, field, factor) for key, each in network.transfers.items()}
    return _with_links(problem, plan, network.links, transfers=transfers)


def _move_terminals(problem: Problem, plan: Plan, factor: float) -> Moved:
    network = problem.network
    terminals = {
        city: _scaled(terminal, "investment", factor)
        for city, terminal in network.terminals.items()
    }
    return _with_links(problem, plan, network.links, terminals=terminals)


def _move_demand(problem: Problem, plan: Plan, factor: float) -> Moved:
    shipments = [_scaled(shipment, "tons", factor) for shipment in problem.shipments]
    if plan.parts:
        parts = tuple(part._replace(tons=factor * part.tons) for part in plan.parts)
        plan = replace(plan, parts=parts)
    return Moved(problem.with_shipments(shipments), plan)


def _move_scenario_taxes(problem: Problem, plan: Plan, factor: float) -> Moved:
    scenarios = tuple(_scaled(scenario, "carbon_tax", factor) for scenario in problem.scenarios)
    return Moved(replace(problem, scenarios=scenarios), plan)


def _move_tax(problem: Problem, plan: Plan, factor: float) -> Moved:
    return Moved(replace(problem, policy=_scaled(problem.policy, "carbon_tax", factor)), plan)


def _scaled(record: Any, field: str, factor: float) -> Any:
    """A dataclass with one field multiplied, unless that is blank."""
    value = getattr(record, field)
    return record if value is None else replace(record, **{field: value * factor})
