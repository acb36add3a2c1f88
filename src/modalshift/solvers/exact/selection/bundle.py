"""Raise the relaxation's bound by a proximal bundle method (Kiwiel, 1990).

Each subgradient so far is a plane above the bound. A step goes to the top of the lowest of these
planes, less a penalty on its squared length.
"""

from math import inf

from modalshift.solvers.exact.selection.arrays import Selection
from modalshift.solvers.exact.selection.relaxation import average_solution, find_subgradient, relax
from modalshift.solvers.jit import inner, subroutine

#: The centre moves if a step gains this share of what was expected. With the second share, the
#: next step may be longer by the factor.
_SERIOUS = 0.01
_GOOD = 0.1
_GROWTH = 3.0
#: After so many steps that fail, the next may be only half as long.
_PATIENCE = 6
#: The method ends when it expects less than this share of the gap, or after so many stages.
_LEAST_EXPECTED = 0.005
_MOST_STAGES = 30
#: Another stage follows one that closes this share of the gap, unless so much work is done.
_LEAST_PROGRESS = 0.05
ROUND_WORK = 4e7
#: The gap counts as at most these shares of the bound: for the first step, and for progress.
_LARGEST_FIRST_GAP = 0.1
_LARGEST_GAP = 0.02
#: Each solution has at least this share in the mean uses.
_LEAST_SHARE = 0.15
#: A step's dual is solved to this share, in at most so many shifts.
_ACCURACY = 0.1
_MOST_SHIFTS = 30


@subroutine
def ascend(selection: Selection) -> float:
    """Take steps in stages, while each stage closes enough of the gap to the cutoff.

    Returns the best bound, with the relaxation solved at its multipliers.
    """
    counters = selection.counters[0]
    counters.planes = 0
    most_work = counters.work + ROUND_WORK
    best = earlier = -inf
    reach = expected = 0.0
    failures = 0
    for step in range(_MOST_STAGES * counters.bundle_steps):
        bound = relax(selection)
        if bound >= counters.cutoff:
            return bound
        average_solution(selection, max(1 / (step + 1), _LEAST_SHARE))
        gain = bound - best if step else 0.0
        error = add_plane(selection, gain)
        if step == 0:
            first_gap = min(counters.cutoff - bound, _LARGEST_FIRST_GAP * abs(bound) + 1e-9)
            reach = counters.step_size * first_gap / max(selection.products[0, 0], 1.0)
        if step == 0 or gain > _SERIOUS * expected:
            best = bound
            move_centre(selection, gain)
            reach *= _GROWTH if gain > _GOOD * expected else 1.0
            failures = 0
        else:
            failures += 1
            if failures >= _PATIENCE and error > expected:
                reach /= 2
                failures = 0
        gap = min(counters.cutoff - best, _LARGEST_GAP * abs(best))
        if step % counters.bundle_steps == 0:
            if best - earlier < _LEAST_PROGRESS * gap or counters.work > most_work:
                break
            earlier = best
        reach, expected = plan_step(selection, reach, _LEAST_EXPECTED * gap)
        if expected <= _LEAST_EXPECTED * gap:
            break
        take_step(selection, reach)
    take_step(selection, 0.0)
    return relax(selection)


@inner
def plan_step(selection: Selection, reach: float, least: float) -> tuple[float, float]:
    """Reach further, if need be, to expect at least some gain. Returns the reach and that gain."""
    expected = 0.0
    for doublings in range(4):
        if doublings > 0:
            reach *= 2
        expected = weigh_planes(selection, reach)
        if expected > least:
            break
    return reach, expected


@inner
def move_centre(selection: Selection, gain: float) -> None:
    """Make the multipliers' values the centre, where the bound is higher by the ``gain``."""
    for place in range(selection.counters[0].multipliers):
        multiplier = selection.multipliers[selection.active[place]]
        multiplier.centre = multiplier.value
    for plane in selection.planes[: selection.counters[0].planes]:
        plane.error = max(plane.error + plane.rise - gain, 0.0)


@inner
def add_plane(selection: Selection, gain: float) -> float:
    """Add the subgradient of a step that has gained so much. Returns its plane's error."""
    counters = selection.counters[0]
    slopes = selection.slopes
    products = selection.products
    find_subgradient(selection)
    new = counters.planes
    if new < len(selection.planes):
        counters.planes += 1
    else:
        new = make_room(selection)
    products[new, : counters.planes] = 0.0
    rise = 0.0
    for place in range(counters.multipliers):
        multiplier = selection.multipliers[selection.active[place]]
        slope = slopes[new, place] = multiplier.subgradient
        if slope != 0:
            rise += slope * (multiplier.value - multiplier.centre)
            for other in range(counters.planes):
                products[new, other] += slope * slopes[other, place]
    for other in range(counters.planes):
        products[other, new] = products[new, other]
    counters.work += counters.multipliers * counters.planes // 16
    plane = selection.planes[new]
    is_first = counters.planes == 1
    plane.weight = 1.0 if is_first else 0.0
    plane.rise = 0.0 if is_first else rise
    plane.error = max(gain - plane.rise, 0.0)
    plane.idle = 0
    return float(plane.error)


@inner
def make_room(selection: Selection) -> int:
    """Free the plane that has been idle longest or, if all are in use, merge the two lightest."""
    planes = selection.planes
    slopes = selection.slopes
    products = selection.products
    freed = 0
    for number in range(len(planes)):
        is_as_light = planes[number].weight == planes[freed].weight
        is_idler = is_as_light and planes[number].idle > planes[freed].idle
        if is_idler or planes[number].weight < planes[freed].weight:
            freed = number
    if planes[freed].weight == 0:
        return freed
    kept = 1 if freed == 0 else 0
    for number in range(len(planes)):
        if number != freed and planes[number].weight < planes[kept].weight:
            kept = number
    share = planes[freed].weight / (planes[freed].weight + planes[kept].weight)
    for place in range(selection.counters[0].multipliers):
        slopes[kept, place] += share * (slopes[freed, place] - slopes[kept, place])
    for number in range(len(planes)):
        products[kept, number] += share * (products[freed, number] - products[kept, number])
    for number in range(len(planes)):
        products[number, kept] += share * (products[number, freed] - products[number, kept])
    planes[kept].error += share * (planes[freed].error - planes[kept].error)
    planes[kept].rise += share * (planes[freed].rise - planes[kept].rise)
    planes[kept].weight += planes[freed].weight
    return freed


@inner
def weigh_planes(selection: Selection, reach: float) -> float:
    """Solve the step's dual, by shifting weight between pairs. Returns the gain that it expects."""
    planes = selection.planes
    products = selection.products
    count = selection.counters[0].planes
    for number in range(count):
        planes[number].rise = 0.0
    for other in range(count):
        if planes[other].weight > 0:
            for number in range(count):
                planes[number].rise += reach * planes[other].weight * products[other, number]
    expected = 0.0
    for _ in range(_MOST_SHIFTS):
        lowest, highest, expected = extreme_planes(selection)
        least = planes[lowest].error + planes[lowest].rise
        if expected - least <= _ACCURACY * expected:
            break
        excess = planes[highest].error + planes[highest].rise - least
        curvature = products[lowest, lowest] + products[highest, highest]
        curvature -= 2 * products[lowest, highest]
        moved = min(excess / max(reach * curvature, 1e-300), planes[highest].weight)
        planes[highest].weight -= moved
        planes[lowest].weight += moved
        for number in range(count):
            difference = products[lowest, number] - products[highest, number]
            planes[number].rise += reach * moved * difference
        selection.counters[0].work += count // 4
    return expected


@inner
def extreme_planes(selection: Selection) -> tuple[int, int, float]:
    """At the step's end: the lowest plane, the highest that has weight, and the mean height."""
    lowest = highest = 0
    least = inf
    most = -inf
    mean = 0.0
    for number, plane in enumerate(selection.planes[: selection.counters[0].planes]):
        height = plane.error + plane.rise
        mean += plane.weight * height
        if height < least:
            least = height
            lowest = number
        if height > most and plane.weight > 0:
            most = height
            highest = number
    return lowest, highest, mean


@inner
def take_step(selection: Selection, reach: float) -> None:
    """Move the multipliers from the centre along the weighted subgradients."""
    size = selection.counters[0].multipliers
    selection.step[:size] = 0.0
    for number, plane in enumerate(selection.planes[: selection.counters[0].planes]):
        plane.idle = 0 if plane.weight > 0 else plane.idle + 1
        if plane.weight > 0:
            length = reach * plane.weight
            for place in range(size):
                selection.step[place] += length * selection.slopes[number, place]
    for place in range(size):
        multiplier = selection.multipliers[selection.active[place]]
        multiplier.value = multiplier.centre + selection.step[place]
