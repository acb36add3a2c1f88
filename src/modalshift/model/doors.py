"""Where freight starts and ends: never for free at a terminal that is closed or not built."""

import warnings

import numpy as np

from modalshift.model.errors import InputNotice
from modalshift.model.modes import mode_kind
from modalshift.model.network import Network
from modalshift.model.problem import Problem

_MOST_NAMED = 3


def road_modes(network: Network) -> list[str]:
    """The modes whose names say that they go by road."""
    return [mode for mode in network.modes if mode_kind(mode) == "road"]


def default_door_mode(problem: Problem) -> str | None:
    """The road mode with the most links, if some shipment has an end without a terminal."""
    network = problem.network
    roads = road_modes(network)
    if not roads or not ends_without_terminal(problem):
        return None
    link_counts = np.bincount(network.links["mode"], minlength=len(network.modes))
    return max(roads, key=lambda road: link_counts[network.modes.index(road)])


def with_default_door_mode(problem: Problem) -> Problem:
    """The problem under its `default_door_mode`, with a notice if it needs one."""
    ends = ends_without_terminal(problem)
    if not ends:
        return problem
    named = ", ".join(ends[:_MOST_NAMED]) + (" and others" if len(ends) > _MOST_NAMED else "")
    door_mode = default_door_mode(problem)
    if door_mode:
        rule = f"so freight is collected and delivered by {door_mode}"
        advice = "--door-mode any lets it start and end in any mode"
    else:
        rule = "and no mode is named as a road"
        advice = "if freight is collected and delivered in one mode, add --door-mode MODE"
    notice = f"shipments start or end where a terminal is closed or not built ({named}), {rule}"
    warnings.warn(InputNotice(f"{notice}; {advice}"), stacklevel=3)
    return problem.with_policy(door_mode=door_mode)


def ends_without_terminal(problem: Problem) -> list[str]:
    """The origins and destinations whose terminals are closed, or not built for a mode there."""
    network = problem.network
    roads = set(road_modes(network))
    if roads == set(network.modes) or len(network.modes) == 1:
        return []
    ends = {shipment.origin for shipment in problem.shipments}
    ends |= {shipment.destination for shipment in problem.shipments}
    listed = [city for city in network.terminals if city in ends]
    return [city for city in listed if not _has_terminal(network, city, roads)]


def _has_terminal(network: Network, city: str, roads: set[str]) -> bool:
    terminal = network.terminals[city]
    if terminal.capacity_t == 0 or not terminal.existing:
        return False
    links = network.links
    is_there = (links["tail"] == network.position[city]) | (links["head"] == network.position[city])
    modes_there = {network.modes[mode] for mode in np.unique(links["mode"][is_there])}
    joined_to_a_road = roads.union(*(pair for pair in terminal.existing if pair & roads))
    return not roads or modes_there <= joined_to_a_road
