"""Put a model into the range in which an engine's absolute tolerances are harmless.

Every step keeps all valid plans, so a bound on the scaled model is a bound on the real one.
"""

import math
from typing import NamedTuple

import numpy as np

from modalshift.model.index import Floats
from modalshift.solvers.milp.linear import Arrays, Kind

#: The engines' tolerance on rows and on whole numbers.
ENGINE_TOLERANCE = 1e-7
#: Limits are widened by this share of their row's largest factor. A plan at or just past a limit
#: is then clearly inside for the engine, and `evaluate` decides on it.
MARGIN = 3.7e-6
_SMALLEST_FACTOR = 2e-6
#: The size of the best known cost, or else of the largest, and the error allowed for in a bound.
_COST_SIZE, _BOUND_ERROR = 2.0**21, 5e-5


class Scaled(NamedTuple):
    """A model for an engine, whose costs are ``per_money`` times the real ones."""

    arrays: Arrays
    per_money: float

    def bound(self, theirs: float) -> float:
        """A bound of the engine's in real money, less what its tolerances could add."""
        return max(theirs * (1 - 1e-12) - _BOUND_ERROR, 0.0) / self.per_money


def scale(model: Arrays, ceiling: float) -> Scaled:
    """Scale by powers of two. Solutions that cost more than ``ceiling`` may be lost."""
    upper = _tightened(model, ceiling)
    unit = np.where((model.kind == Kind.REAL) & (upper < 1), _power_of_two(upper), 1.0)
    cost, upper = np.where(upper > 0, model.cost * unit, 0.0), upper / unit
    factor = np.where(upper[model.variable] > 0, model.factor * unit[model.variable], 0.0)

    size = np.zeros(len(model.low))
    np.maximum.at(size, model.row, np.abs(factor))
    size = _power_of_two(size)
    factor = factor / size[model.row]
    # A factor too small for the engine leaves the row, which is widened by all that it could add.
    small = np.abs(factor) < _SMALLEST_FACTOR
    reach = factor * upper[model.variable]
    rise, fall = (_by_row(model, side(reach, 0) * small) for side in (np.maximum, np.minimum))
    margin = MARGIN * model.is_limit
    low, high = model.low / size - rise - margin, model.high / size - fall + margin
    # A side that no solution can reach is dropped, and one that none can keep is brought near.
    most, least = (_by_row(model, side(reach, 0)) for side in (np.maximum, np.minimum))
    low = np.where(low < least - 1, -math.inf, np.minimum(low, most + 1))
    high = np.where(high > most + 1, math.inf, np.maximum(high, least - 1))

    typical = ceiling if 0 < ceiling < math.inf else cost.max(initial=0.0)
    per_money = _COST_SIZE / float(_power_of_two(np.array(typical)))
    terms = model.row[~small], model.variable[~small], factor[~small]
    rows = np.minimum(low, high), high, model.is_limit
    return Scaled(Arrays(cost * per_money, upper, model.kind, *rows, *terms), per_money)


def _tightened(model: Arrays, ceiling: float) -> Floats:
    """Upper limits that follow from one variable alone passing the ceiling or a user's limit."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        most = np.where(model.cost > 0, ceiling / model.cost, math.inf)
        gives_back = _by_row(model, np.minimum(model.factor, 0) * model.upper[model.variable])
        limited = (model.is_limit[model.row] > 0) & (model.factor > 0)
        room = (model.high - gives_back)[model.row[limited]]
        np.minimum.at(most, model.variable[limited], np.maximum(room, 0) / model.factor[limited])
    most *= 1 + 1e-9
    upper: Floats = np.minimum(model.upper, np.where(model.kind == Kind.REAL, most, np.floor(most)))
    return upper


def _by_row(model: Arrays, values: Floats) -> Floats:
    return np.bincount(model.row, values, len(model.low)).astype(float)


def _power_of_two(sizes: Floats) -> Floats:
    """The power of two at or below each size; 1 for a size of 0."""
    powers: Floats = np.where(sizes > 0, np.ldexp(0.5, np.frexp(sizes)[1]), 1.0)
    return powers
