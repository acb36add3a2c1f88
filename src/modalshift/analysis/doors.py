"""Plans that load or unload a train or a ship where there is no terminal for it."""

import shlex

from modalshift.analysis.road_alone import road_modes
from modalshift.analysis.wording import MOST_NAMED, first_of
from modalshift.model import Evaluation


def ends_without_terminal(evaluation: Evaluation) -> str | None:
    """A notice about the ends of routes that could not be reached by road; None if there are none.

    It is for a problem without a door mode, in which a route may start and end in any mode. If no
    mode is named as a road, only closed terminals are known to be in the way.
    """
    network = evaluation.problem.network
    if evaluation.problem.policy.door_mode or len(network.modes) == 1 or not network.terminals:
        return None
    roads = road_modes(network)

    def has_terminal(city: str, mode: str) -> bool:
        if mode in roads or city not in network.terminals:
            return True
        if network.terminals[city].capacity_t == 0:
            return False
        changes = filter(None, (network.transfer(city, road, mode) for road in roads))
        is_built = city in evaluation.investments
        return not roads or any(is_built or not is_gated for _, is_gated in changes)

    ends: dict[tuple[str, str], None] = {}  # A set that keeps its order.
    for trip in evaluation.trips:
        ends[trip.shipment.origin, network.names_of(trip.route[0])[2]] = None
        ends[trip.shipment.destination, network.names_of(trip.route[-1])[2]] = None
    lacking = [f"{city} ({mode})" for city, mode in ends if not has_terminal(city, mode)]
    if not lacking:
        return None
    named = first_of(lacking[:MOST_NAMED], len(lacking), separator=", ")
    door = roads[0] if roads else "MODE"
    return (
        f"the plan starts or ends at a terminal that is closed or not built: {named}; if freight "
        f"is collected and delivered by {door}, add --door-mode {shlex.quote(door)}"
    )
