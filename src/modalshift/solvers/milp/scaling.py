"""Put a model into the range in which an engine's absolute tolerances are harmless.

Every step keeps all valid plans, so a bound on the scaled model is a bound on the real one.
"""

import math
from typing import NamedTuple

import numpy as np

from modalshift.model.index import Floats
from modalshift.solvers.milp.linear import Arrays, Domain

#: The engines' tolerance on rows and on whole numbers.
ENGINE_TOLERANCE = 1e-7
#: Limits are widened by this share of their row's largest factor. A plan at or just past a limit
#: is then clearly inside for the engine, and `evaluate` decides on it.
MARGIN = 3.7e-6
_SMALLEST_FACTOR = 2e-6
#: The best known cost, or else the largest of a variable, is scaled to about this.
_COST_SIZE = 2.0**21
#: What the tolerances can add to a bound at that scale.
_BOUND_ERROR = 5e-5


class Scaled(NamedTuple):
    """A model for an engine, whose costs are ``per_money`` times the real ones."""

    arrays: Arrays
    per_money: float

    def bound(self, engines_bound: float) -> float:
        """A bound of the engine's in real money, less what its tolerances could add."""
        return max(engines_bound * (1 - 1e-12) - _BOUND_ERROR, 0.0) / self.per_money


def margin_for(is_split: bool) -> float:
    """Shares would fill any margin, and so hold the bound below every valid plan."""
    return 0.0 if is_split else MARGIN


def scale(model: Arrays, ceiling: float, margin: float = MARGIN) -> Scaled:
    """Scale by powers of two. Solutions that cost more than ``ceiling`` may be lost."""
    model = _with_variables_scaled(model, _tightened_uppers(model, ceiling))
    model = _with_rows_scaled(model, margin)
    typical_cost = ceiling if 0 < ceiling < math.inf else model.cost.max(initial=0.0)
    per_money = _COST_SIZE / float(power_of_two(np.array(typical_cost)))
    return Scaled(model._replace(cost=model.cost * per_money), per_money)


def _tightened_uppers(model: Arrays, ceiling: float) -> Floats:
    """Upper bounds that follow from one variable alone passing the ceiling or a user's limit."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        most = np.where(model.cost > 0, ceiling / model.cost, math.inf)
        least_sums = _by_row(model, np.minimum(model.factor, 0) * model.upper[model.variable])
        is_use = model.is_limit[model.row] & (model.factor > 0)
        room = np.maximum((model.row_upper - least_sums)[model.row[is_use]], 0)
        np.minimum.at(most, model.variable[is_use], room / model.factor[is_use])
    most *= 1 + 1e-9
    upper: Floats = np.minimum(
        model.upper, np.where(model.kind == Domain.REAL, most, np.floor(most))
    )
    return upper


def _with_variables_scaled(model: Arrays, upper: Floats) -> Arrays:
    """A real variable below 1 is counted in a smaller unit. One that must be 0 leaves the model."""
    unit = np.where((model.kind == Domain.REAL) & (upper < 1), power_of_two(upper), 1.0)
    return model._replace(
        cost=np.where(upper > 0, model.cost * unit, 0.0),
        upper=upper / unit,
        factor=np.where(upper[model.variable] > 0, model.factor * unit[model.variable], 0.0),
    )


def _with_rows_scaled(model: Arrays, margin_of_limits: float) -> Arrays:
    """Each row's largest factor becomes about 1, and a user's limits are widened by a margin."""
    largest = np.zeros(len(model.row_lower))
    np.maximum.at(largest, model.row, np.abs(model.factor))
    size = power_of_two(largest)
    factor = model.factor / size[model.row]
    at_upper = factor * model.upper[model.variable]
    rises = np.maximum(at_upper, 0)
    falls = np.minimum(at_upper, 0)

    # A factor too small for the engine leaves the row, which is widened by all that it could add.
    is_small = np.abs(factor) < _SMALLEST_FACTOR
    margin = np.where(model.is_limit, margin_of_limits, 0.0)
    lower = model.row_lower / size - _by_row(model, np.where(is_small, rises, 0)) - margin
    upper = model.row_upper / size - _by_row(model, np.where(is_small, falls, 0)) + margin
    # A side that no solution can reach is dropped, and one that none can keep is brought near.
    most = _by_row(model, rises) + 1
    least = _by_row(model, falls) - 1
    lower = np.where(lower < least, -math.inf, np.minimum(lower, most))
    upper = np.where(upper > most, math.inf, np.maximum(upper, least))
    return model._replace(
        row_lower=np.minimum(lower, upper),
        row_upper=upper,
        row=model.row[~is_small],
        variable=model.variable[~is_small],
        factor=factor[~is_small],
    )


def _by_row(model: Arrays, by_term: Floats) -> Floats:
    return np.bincount(model.row, by_term, len(model.row_lower)).astype(float)


def power_of_two(sizes: Floats) -> Floats:
    """The power of two at or below each size; 1 for a size of 0."""
    _, exponents = np.frexp(sizes)
    return np.where(sizes > 0, np.ldexp(0.5, exponents), 1.0)
