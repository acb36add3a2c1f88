"""Where freight starts and ends: never for free at a terminal that is closed or not built."""

import warnings

import numpy as np

from modalshift.model.errors import InputError, InputNotice
from modalshift.model.names import mode_kind
from modalshift.model.network import Network
from modalshift.model.problem import Problem

_MOST_NAMED = 3


def road_modes(network: Network) -> list[str]:
    """The modes that have links, and whose names say that they go by road."""
    in_use = [network.modes[mode] for mode in np.unique(network.links["mode"])]
    return [mode for mode in in_use if mode_kind(mode) == "road"]


def default_door_mode(problem: Problem) -> str | None:
    """The network's one road mode, if some shipment has an end without a terminal."""
    roads = road_modes(problem.network)
    return roads[0] if len(roads) == 1 and ends_without_terminal(problem) else None


def with_default_door_mode(problem: Problem) -> Problem:
    """The problem under its `default_door_mode`, with a notice. A doubt is a fault."""
    ends = ends_without_terminal(problem)
    if not ends:
        return problem
    named = ", ".join(ends[:_MOST_NAMED]) + (" and others" if len(ends) > _MOST_NAMED else "")
    cause = f"shipments start or end where a terminal is closed or not built ({named})"
    advice = "--door-mode any lets it start and end in any mode"
    modes = problem.network.modes
    roads = road_modes(problem.network)
    if len(roads) == 1:
        notice = f"{cause}, so freight is collected and delivered by {roads[0]}; {advice}"
        warnings.warn(InputNotice(notice), stacklevel=3)
        return problem.with_policy(door_mode=roads[0])
    if possible := roads or [mode for mode in modes if not mode_kind(mode)]:
        raise InputError(
            f"{cause}. Is freight collected and delivered by {' or '.join(possible)}? Say so with "
            f"--door-mode MODE, or in Python with set={{'policy.door_mode': MODE}}; {advice}"
        )
    return problem  # No freight comes by road, so it is at these terminals already.


def ends_without_terminal(problem: Problem) -> list[str]:
    """The origins and destinations whose terminals are closed, or not built for a mode there.

    It is enough that one period or scenario closes them.
    """
    network = problem.network
    roads = set(road_modes(network))
    if roads == set(network.modes) or len(network.modes) == 1:
        return []
    ends = {shipment.origin for shipment in problem.shipments}
    ends |= {shipment.destination for shipment in problem.shipments}
    listed = [city for city in network.terminals if city in ends]
    missing = [city for city in listed if not _has_terminal(network, city, roads)]
    for change in problem.changes:
        if change.closes_a_terminal and change.row[0] in ends:
            missing.append(change.row[0])
    return list(dict.fromkeys(missing))


def _has_terminal(network: Network, city: str, roads: set[str]) -> bool:
    terminal = network.terminals[city]
    if terminal.capacity_t == 0 or not terminal.existing:
        return False
    links = network.links
    is_there = (links["tail"] == network.position[city]) | (links["head"] == network.position[city])
    modes_there = {network.modes[mode] for mode in np.unique(links["mode"][is_there])}
    joined_to_a_road = roads.union(*(pair for pair in terminal.existing if pair & roads))
    return not roads or modes_there <= joined_to_a_road
