"""Where a saved plan leaves a choice of slots, choose so that none is over its capacity."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from modalshift.io.problem.saved_legs import SavedRoute, Step
from modalshift.model import Problem
from modalshift.model.journey import price_trip
from modalshift.model.tolerance import TOLERANCE

#: How many moves the search makes on one link before its slots are left as they are.
_MOST_MOVES = 100_000


class _Load(NamedTuple):
    """A shipment on one link: its tons, the slots that it may take, and its step in its route."""

    tons: float
    slots: Sequence[int]
    route: list[Step]
    position: int


def share_out_slots(case: Problem, routes: list[SavedRoute]) -> None:
    """Give the steps of one scenario's routes a single slot each, in place, where they fit."""
    if all(len(step.slots) <= 1 for route in routes for step in route.steps):
        return
    for link, loads in _loads_by_link(case, routes).items():
        # Loads without a choice go first, and then the heaviest.
        loads.sort(key=lambda load: (len(load.slots) > 1, -load.tons))
        slots = _pack(loads, case.network.links["capacity_t"][link] + TOLERANCE)
        if slots is not None:
            for load, slot in zip(loads, slots, strict=True):
                load.route[load.position] = Step(link, [slot])


def _loads_by_link(case: Problem, routes: list[SavedRoute]) -> dict[int, list[_Load]]:
    """The loads on each link that has a timetable, each with its latest slot first."""
    loads = defaultdict[int, list[_Load]](list)
    for shipment, _, tons, route in routes:
        links = tuple(step.link for step in route)
        repetitions = [step.repetition for step in route]
        trip, _ = price_trip(case.network, case.policy, shipment, links, repetitions)
        for position, departure in trip.departures.items():
            step = route[position]
            # After a wait, an earlier slot would leave at another time.
            has_choice = step.slots and departure.wait_h <= TOLERANCE
            slots = step.slots[::-1] if has_choice else [departure.repetition]
            load = _Load(tons=tons, slots=slots, route=route, position=position)
            loads[step.link].append(load)
    return loads


def _pack(loads: list[_Load], capacity: float) -> list[int] | None:
    """A slot for each load within the capacity; None if none is found.

    This is bin packing by depth-first search. ``choices`` has, for each load that is placed, the
    position of its slot among those that it may take.
    """
    tons_in = defaultdict[int, float](float)
    choices: list[int] = []
    choice = 0
    for _ in range(_MOST_MOVES + len(loads)):
        if len(choices) == len(loads):
            return [load.slots[choice] for load, choice in zip(loads, choices, strict=True)]
        load = loads[len(choices)]
        if choice == len(load.slots):  # It fits nowhere, so the load before it must move on.
            if not choices:
                break
            choice = choices.pop()
            load = loads[len(choices)]
            tons_in[load.slots[choice]] -= load.tons
            choice += 1
        elif tons_in[load.slots[choice]] + load.tons <= capacity:
            tons_in[load.slots[choice]] += load.tons
            choices.append(choice)
            choice = 0
        else:
            choice += 1
    return None
