"""The dense legs x modes view of a corridor, on which the paper's algorithms work."""

import itertools
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from modalshift.model import InputError, Network, Plan, Problem
from modalshift.model.index import Bools, Floats, Ints
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.form.figures import NO_CHANGE, change_hours, step_costs
from modalshift.solvers.form.rules import LINK_CAPACITY, TERMINAL
from modalshift.solvers.priced import Priced, count_batch


class Steps(NamedTuple):
    """Figures by [leg, mode before, mode], each for a leg with the change of mode before it."""

    cost: Floats
    time_h: Floats
    co2_kg: Floats
    broken: Floats
    investment: Floats
    gated: Bools


@dataclass(frozen=True, eq=False, repr=False)
class Corridor:
    """One shipment on a line of cities, as arrays. `as_corridor` makes one.

    Attributes
    ----------
    problem, network, cities
        The problem, its network, and the cities from the origin to the destination.
    link
        By [leg, mode]: the link's position in the network, or -1 where there is none.
    link_cost, link_time, link_co2
        By [leg, mode], for the whole shipment. Costs include the carbon tax.
    closed
        By [leg, mode]: whether the link is missing, or too small for the shipment.
    change_cost, change_time, change_co2
        The same by [city between two legs, mode before, mode after].
    impossible, gated
        Whether such a change cannot be made, and whether it needs its city's investment.
    investment
        By city between two legs.
    earliest_h, latest_h
        The window, counted from the shipment's release.
    """

    problem: Problem
    network: Network
    cities: tuple[str, ...]
    link: Ints
    link_cost: Floats
    link_time: Floats
    link_co2: Floats
    closed: Bools
    change_cost: Floats
    change_time: Floats
    change_co2: Floats
    impossible: Bools
    gated: Bools
    investment: Floats
    earliest_h: float
    latest_h: float

    def __repr__(self) -> str:
        return f"<Corridor: {len(self.link)} legs, modes {', '.join(self.network.modes)}>"

    @cached_property
    def steps(self) -> Steps:
        """The links and changes together. The investment is not in the cost."""
        return Steps(
            cost=_by_leg(self.change_cost) + self.link_cost[:, None, :],
            time_h=_by_leg(self.change_time) + self.link_time[:, None, :],
            co2_kg=_by_leg(self.change_co2) + self.link_co2[:, None, :],
            broken=_by_leg(self.impossible.astype(float)) + self.closed[:, None, :],
            investment=_by_leg(self.gated * self.investment[:, None, None]),
            gated=_by_leg(self.gated),
        )

    def price(self, modes: ArrayLike) -> Priced:
        """Price many sequences of modes at once.

        Parameters
        ----------
        modes
            Its last axis holds each leg's mode, as a position among the network's modes.

        Returns
        -------
        Priced
            The totals of each sequence.

        Raises
        ------
        InputError
            If a sequence has the wrong length, or a number that is no mode.
        """
        modes = self._checked(modes)
        legs, mode_count = self.link.shape
        # Each step's place in the flattened [leg, mode before, mode] arrays.
        places = modes + np.arange(legs) * mode_count**2
        places[..., 1:] += modes[..., :-1] * mode_count

        def total(by_step: Floats) -> Any:
            return by_step.take(places).sum(axis=-1)

        time_h = total(self.steps.time_h)
        missed_h = np.maximum(self.earliest_h - time_h, time_h - self.latest_h)
        cost = total(self.steps.cost) + total(self.steps.investment)
        co2_kg = total(self.steps.co2_kg)
        priced = Priced(
            cost=cost,
            time_h=time_h,
            co2_kg=co2_kg,
            missed_h=np.where(missed_h > TOLERANCE, missed_h, 0.0),
            broken=total(self.steps.broken),
            untaxed_cost=cost - self.problem.policy.carbon_tax * co2_kg,
            excess={},
        )
        count_batch(self.problem, priced, modes.reshape(-1, legs), self.plan)
        return priced

    def plan(self, modes: ArrayLike, invests: Bools | None = None) -> Plan:
        """The plan for one sequence of modes.

        Parameters
        ----------
        modes
            Each leg's mode.
        invests
            By city between two legs: whether to invest there even if no change needs it.

        Returns
        -------
        Plan

        Raises
        ------
        InputError
            If a leg has no link of its mode.
        """
        modes = self._checked(modes).reshape(len(self.link))
        route = self.link[np.arange(len(modes)), modes]
        if route.min() < 0:
            leg = int(route.argmin())
            raise InputError(f"leg {leg + 1} has no {self.network.modes[modes[leg]]} link")
        cities = None
        if invests is not None:
            is_needed = self.gated[np.arange(len(invests)), modes[:-1], modes[1:]]
            is_made = is_needed | (invests & (self.investment > 0))
            cities = frozenset(itertools.compress(self.cities[1:], is_made))
        return Plan([route.tolist()], cities, network=self.network)

    def _checked(self, modes: ArrayLike) -> Ints:
        array = np.asarray(modes)
        legs, mode_count = self.link.shape
        is_whole = array.dtype.kind in "iu" and array.shape[-1:] == (legs,)
        if not is_whole or (array.size and not 0 <= array.min() <= array.max() < mode_count):
            raise InputError(
                f"give each of the {legs} legs a whole number from 0 to {mode_count - 1}"
            )
        return array.astype(np.intp)


def _by_leg(by_change: Any) -> Any:
    """An array by change as one by leg. No change comes before the first leg."""
    return np.pad(by_change, ((1, 0), (0, 0), (0, 0)))


def as_corridor(problem: Problem, user: str = "a corridor") -> Corridor:
    """The legs x modes view of a problem, for an algorithm like the paper's.

    Parameters
    ----------
    problem
        One shipment with a hard window, on a single line of cities, under a plain carbon tax.
    user
        What an error calls the algorithm.

    Returns
    -------
    Corridor

    Raises
    ------
    InputError
        If the problem has anything else. The message names it.

    Examples
    --------
    >>> import modalshift
    >>> problem = modalshift.stand_in(legs=3, seed=0)
    >>> corridor = modalshift.as_corridor(problem)
    >>> one_mode = [0, 0, 0]
    >>> cost = modalshift.evaluate(problem, corridor.plan(one_mode)).total_cost
    >>> bool(abs(corridor.price(one_mode).cost - cost) < 1e-6)
    True
    """
    network = problem.network
    if feature := _beyond_a_corridor(problem):
        raise _refusal(user, feature)
    shipment = problem.shipments[0]
    line = only_route(network, shipment.origin, shipment.destination)
    if line is None:
        raise _refusal(
            user, "this network, which is not a single line of cities to the destination"
        )
    cities = tuple(network.cities[city] for city in line)
    link = _links_by_leg(network, cities, user)

    tax = problem.policy.carbon_tax
    tons = shipment.tons
    links = network.links[link]
    exists = link >= 0
    changes = network.index.changes[network.index.profile[line[1:-1]]]
    each_mode = np.arange(len(network.modes))
    changes[:, each_mode, each_mode] = NO_CHANGE
    return Corridor(
        problem=problem,
        network=network,
        cities=cities,
        link=link,
        link_cost=np.where(exists, tons * step_costs(links, tax), 0.0),
        link_time=np.where(exists, links["time_h"], 0.0),
        link_co2=np.where(exists, tons * links["co2_kg_per_t"], 0.0),
        closed=~exists | (links["capacity_t"] + TOLERANCE < tons),
        change_cost=tons * step_costs(changes, tax),
        change_time=change_hours(changes, tons),
        change_co2=tons * changes["co2_kg_per_t"],
        impossible=~changes["possible"],
        gated=changes["gated"],
        investment=network.index.investment[line[1:-1]],
        earliest_h=shipment.earliest_h - shipment.release_h,
        latest_h=shipment.latest_h - shipment.release_h,
    )


def is_corridor(problem: Problem) -> bool:
    """Whether `as_corridor` takes a problem."""
    try:
        as_corridor(problem)
    except InputError:
        return False
    return True


def _refusal(user: str, feature: str) -> InputError:
    return InputError(f"{user} does not support {feature}; use the solver exact or milp")


def _beyond_a_corridor(problem: Problem) -> str:
    """The first feature of a problem that the arrays cannot hold, or nothing."""
    network = problem.network
    policy = problem.policy
    if len(problem.shipments) != 1:
        return "more than one shipment"
    features = {
        "a timetable": network.has_timetable,
        "scenarios": problem.scenarios,
        "periods": problem.periods,
        "freight left behind": problem.may_leave_behind,
        "soft windows": policy.window_prices(problem.shipments[0]) != (None, None),
        "a CO2 cap": policy.co2_cap_kg is not None,
        "an allowance": policy.allowance_kg is not None,
        "changes between services": network.charges_service_changes,
        "cities that are only endpoints": network.endpoints_only,
        "rates by commodity": network.commodity_rates,
        "a time cost": problem.shipments[0].time_cost,
        "a door mode": policy.door_mode,
        "split shipments": policy.split,
    }
    for feature, is_there in features.items():
        if is_there:
            return feature
    other_rules = Form(problem).rules_beyond([LINK_CAPACITY, TERMINAL])
    return f"the rule '{other_rules[0]}'" if other_rules else ""


def _links_by_leg(network: Network, cities: tuple[str, ...], user: str) -> Ints:
    table = np.full((len(cities) - 1, len(network.modes)), -1)
    for leg, (tail, head) in enumerate(itertools.pairwise(cities)):
        for link in network.links_between(tail, head):
            mode = network.links["mode"][link]
            if table[leg, mode] >= 0:
                raise _refusal(user, f"parallel links ({network.describe(link)})")
            table[leg, mode] = link
    return table


def only_route(network: Network, origin: str, destination: str) -> list[int] | None:
    """The cities from origin to destination, if exactly one sequence of cities joins them."""
    heads = network.links["head"].tolist()
    first_out = network.index.first_out.tolist()
    neighbours = [heads[first:end] for first, end in itertools.pairwise(first_out)]
    line = _fewest_legs(neighbours, network.position[origin], network.position[destination])
    if line is None or _has_a_bypass(neighbours, line):
        return None
    return line


def _fewest_legs(neighbours: list[list[int]], start: int, end: int) -> list[int] | None:
    """A path by breadth-first search."""
    reached_from = {start: start}
    queue = [start]
    for city in queue:
        for head in neighbours[city]:
            if head not in reached_from:
                reached_from[head] = city
                queue.append(head)
    if end not in reached_from:
        return None
    line = [end]
    while line[-1] != start:
        line.append(reached_from[line[-1]])
    return line[::-1]


def _has_a_bypass(neighbours: list[list[int]], line: list[int]) -> bool:
    """Whether some way leaves the line and rejoins it further on, as any other route must."""
    place_of = {city: place for place, city in enumerate(line)}
    seen = set(line)
    for place, source in enumerate(line[:-1]):
        queue = [source]
        for city in queue:
            furthest = place + 1 if city == source else place
            for head in neighbours[city]:
                if place_of.get(head, 0) > furthest:
                    return True
                if head not in seen:
                    seen.add(head)
                    queue.append(head)
    return False
