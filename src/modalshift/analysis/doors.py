"""Plans that load or unload a train or a ship where there is no terminal for it."""

import shlex

from modalshift.analysis.wording import MOST_NAMED, first_of
from modalshift.model import Evaluation
from modalshift.model.modes import mode_kind


def ends_without_terminal(evaluation: Evaluation) -> str | None:
    """A notice about the ends of routes that could not be reached by road; None if there are none.

    It is for a problem without a door mode, in which a route may start and end in any mode.
    """
    network = evaluation.problem.network
    roads = [mode for mode in network.modes if mode_kind(mode) == "road"]
    if evaluation.problem.policy.door_mode or not roads or not network.terminals:
        return None

    def has_terminal(city: str, mode: str) -> bool:
        if mode in roads or city not in network.terminals:
            return True
        if network.terminals[city].capacity_t == 0:
            return False
        changes = filter(None, (network.transfer(city, road, mode) for road in roads))
        return any(not is_gated or city in evaluation.investments for _, is_gated in changes)

    ends: dict[tuple[str, str], None] = {}  # A set that keeps its order.
    for trip in evaluation.trips:
        ends[trip.shipment.origin, network.names_of(trip.route[0])[2]] = None
        ends[trip.shipment.destination, network.names_of(trip.route[-1])[2]] = None
    lacking = [f"{city} ({mode})" for city, mode in ends if not has_terminal(city, mode)]
    if not lacking:
        return None
    named = first_of(lacking[:MOST_NAMED], len(lacking), separator=", ")
    return (
        f"the plan starts or ends at a terminal that is not built: {named}; if freight is "
        f"collected and delivered by {roads[0]}, add --door-mode {shlex.quote(roads[0])}"
    )
