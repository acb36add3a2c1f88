"""Which capacities together rule out every plan."""

from collections.abc import Collection
from dataclasses import replace

from modalshift.analysis.variants import with_only_these_capacities
from modalshift.analysis.wording import listed_links, listed_terminals
from modalshift.model import Problem, Result, Status
from modalshift.model.index import Ints
from modalshift.model.tolerance import TOLERANCE
from modalshift.model.trip import departure_loads, handling_loads
from modalshift.solvers import solve
from modalshift.solvers.form.resources import least_load
from modalshift.solvers.limits import budget

#: A link's position, or a terminal's city.
_Place = int | str


def full_capacities(problem: Problem) -> str:
    """Name a set of capacities that rules out every plan, and from which none can be dropped.

    First the capacities that the best plan exceeds are enforced, until no plan is left. Then a
    deletion filter drops each one without which there is still no plan.
    """
    repetitions: dict[_Place, int] = {}  # For each enforced place, the departure that overflowed.
    with budget() as clock:
        while clock.remaining_s and (overloaded := _overloaded(problem, repetitions.keys())):
            repetitions |= overloaded
        blocking = set(repetitions)
        for place in sorted(repetitions, key=lambda place: (isinstance(place, str), place)):
            if not clock.remaining_s:
                break
            result, _ = _solve_with_only(problem, blocking - {place})
            if result.status == Status.INFEASIBLE:
                blocking.remove(place)

    network = problem.network
    links = {place: repetitions[place] for place in blocking if isinstance(place, int)}
    cities = sorted(place for place in blocking if isinstance(place, str))
    named = []
    if links:
        named.append(f"link capacities of {listed_links(network, sorted(links), links)}")
    if cities:
        named.append(f"terminal capacities of {listed_terminals(network, cities)}")
    text = ", and the ".join(named) or "link capacities"
    if not named and network.has_terminal_capacities:
        text = "capacities"
    if links and network.has_timetable:
        text += ", and no other departure with room is in time"
    return text


def _overloaded(problem: Problem, enforced: Collection[_Place]) -> dict[_Place, int]:
    """The places that the best plan under some capacities overloads, each with its repetition."""
    network = problem.network
    result, original_links = _solve_with_only(problem, enforced)
    if result.evaluation is None:
        return {}
    overloaded: dict[_Place, int] = {}
    for (relaxed_link, repetition), tons in departure_loads(result.evaluation.trips).items():
        link = int(original_links[relaxed_link])
        if tons > network.links["capacity_t"][link] + TOLERANCE:
            overloaded[link] = repetition
    for city, tons in handling_loads(result.evaluation.trips).items():
        if tons > network.index.capacity_t[network.position[city]] + TOLERANCE:
            overloaded[city] = 0
    return overloaded


def _solve_with_only(problem: Problem, enforced: Collection[_Place]) -> tuple[Result, Ints]:
    """Solve with the other capacities lifted, but for those too small for every shipment.

    Also returns, for each link of that network, its position in the problem's.
    """
    lightest_t = min(shipment.tons for shipment in problem.shipments)
    relaxed = with_only_these_capacities(
        problem.network,
        links=[place for place in enforced if isinstance(place, int)],
        cities=[place for place in enforced if isinstance(place, str)],
        smallest_t=least_load(lightest_t, problem.policy.split),
    )
    return solve(replace(problem, network=relaxed.network)), relaxed.original_links
