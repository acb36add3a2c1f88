"""Any problem as a function of a real vector: the random keys of Bean (1994), one for each city."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from modalshift.model import InputError, Plan, Problem
from modalshift.model.index import Floats, Ints, Records
from modalshift.model.problem import require_problem
from modalshift.model.tolerance import TOLERANCE
from modalshift.solvers.dispatch import regret_optima
from modalshift.solvers.form.compiled import Form, Route
from modalshift.solvers.form.parts import Measure
from modalshift.solvers.form.steps import Step
from modalshift.solvers.priced import Priced, count_batch

#: The most cities times shipments, with each scenario's counted apart.
_MOST_SIGNPOSTS = 20_000_000
_MEASURES = (Measure.CO2, Measure.GROSS_COST, Measure.INVESTMENT)


class _Shared(NamedTuple):
    """The tons that a vector puts on a step in one case. Each departure has its own entry."""

    vector: Ints
    case: Ints
    step: Ints
    tons: Floats


class Encoding:
    """The plans of a problem, as vectors of keys from 0 to 1. `encode` makes one.

    Attributes
    ----------
    problem
        What is encoded.
    size
        The length of a vector.
    rules
        The name of each column of ``price(keys).violations``.
    """

    def __init__(self, form: Form) -> None:
        from modalshift.solvers.exact.walker import Walker  # numba is slow to load.

        self.problem = form.problem
        self._form = form
        self._walker = Walker(form)
        self.size = max(self._walker.size, 1)  # Without any route, there is still a vector.
        self._case_of = np.array([load.case for load in self._walker.loads])
        self._tons = np.array([load.shipment.tons for load in self._walker.loads])
        self._probabilities = np.array([case.weight for case in form.cases])
        self._carbon_rates = np.array([case.policy.carbon_rate for case in form.cases])
        self._is_shared = form.resources.limited_steps()
        self._needed_by = np.full((len(form.groups), form.steps.count), -1)
        self._needed_by[:, : form.design.needed_by.shape[1]] = form.design.needed_by
        self.rules = ("missed_h", "broken", *self._price(np.zeros((0, self.size))).excess)

    def __repr__(self) -> str:
        return f"<Encoding: {self.size:,} keys; rules {', '.join(self.rules)}>"

    def price(self, keys: ArrayLike) -> Priced:
        """Price many vectors at once.

        Parameters
        ----------
        keys
            Its last axis holds a vector.

        Returns
        -------
        Priced
            Each figure is an array with the other axes of ``keys``.

        Raises
        ------
        InputError
            If a vector has the wrong length, or a key that is not from 0 to 1.
        """
        vectors = self._checked(keys)
        shape = np.shape(keys)[:-1]
        flat = self._price(vectors)
        count_batch(self.problem, flat, vectors, self.plan)
        totals = {name: getattr(flat, name) for name in Priced._fields if name != "excess"}
        return Priced(
            **{name: figures.reshape(shape) for name, figures in totals.items()},
            excess={name: amounts.reshape(shape) for name, amounts in flat.excess.items()},
        )

    def plan(self, keys: ArrayLike) -> Plan | None:
        """The plan of one vector, valid or not; None if some shipment reaches no destination."""
        vectors = self._checked(keys)
        if len(vectors) != 1:
            raise InputError(f"a plan is made of one vector, not of {len(vectors):,}")
        trips, taken = self._walker.walk(vectors)
        if not trips["arrives"].all():
            return None
        first_link = self._form.steps.first(Step.LINK)
        legs = taken[taken["step"] >= first_link]
        routes = []
        for own in np.split(legs, np.flatnonzero(np.diff(legs["load"])) + 1):
            links = tuple((own["step"] - first_link).tolist())
            load = self._walker.loads[own["load"][0]]
            routes.append(Route(load, (links, tuple(own["repetition"].tolist()))))
        return self._form.plan(routes).on(self.problem.network)

    def _checked(self, keys: ArrayLike) -> Floats:
        """The vectors as the rows of an array."""
        array = np.asarray(keys)
        if array.shape[-1:] != (self.size,) or array.dtype.kind not in "fiub":
            raise InputError(
                f"a vector is {self.size:,} numbers, but the keys have the shape {array.shape}"
            )
        if array.size and not 0 <= array.min() <= array.max() <= 1:
            wrong = array[~((array >= 0) & (array <= 1))][0]
            raise InputError(f"each key must be from 0 to 1, not {wrong}")
        return np.require(array.reshape(-1, self.size), float, ["C", "W"])

    def _price(self, vectors: Floats) -> Priced:
        form = self._form
        count = len(vectors)
        trips, taken = self._walker.walk(vectors)
        each_vector = np.arange(count)[:, None]
        untaxed = self._by_case(count, each_vector, self._case_of, trips["cost"])
        co2_kg = self._by_case(count, each_vector, self._case_of, trips["co2_kg"])

        # A step that needs no investment marks a last column, which is then dropped.
        built = np.zeros((count, len(form.design) + 1))
        group = form.resources.group_of[self._case_of[taken["load"]]]
        built[taken["vector"], self._needed_by[group, taken["step"]]] = 1
        built = built[:, :-1]
        untaxed += (built @ form.design.costs)[:, None]

        excess: dict[str, Floats] = {}
        if self._is_shared.any():
            shared = self._shared(taken, count)
            excess = dict(self._overloads(shared, count))
            units = form.resources.units_on(shared.case, shared.step)
            vehicles = np.maximum(np.ceil((shared.tons - TOLERANCE) / units.size_t), 1)
            untaxed += self._by_case(count, shared.vector, shared.case, vehicles * units.cost)
            co2_kg += self._by_case(count, shared.vector, shared.case, vehicles * units.co2_kg)
        gross = untaxed + self._carbon_rates * co2_kg
        invested = np.broadcast_to((built @ form.design.prices)[:, None], gross.shape)
        used = {Measure.CO2: co2_kg, Measure.GROSS_COST: gross, Measure.INVESTMENT: invested}
        # What is paid for passing a limit counts towards the hard ones, so those come last.
        for limit in sorted(form.resources.limits, key=lambda limit: limit.is_hard):
            above = np.maximum(used[limit.measure][:, limit.case] - limit.amount, 0)
            if limit.excess_price is None:
                excess[limit.name] = excess.get(limit.name, 0.0) + above
            else:
                gross[:, limit.case] += limit.excess_price * above
        return Priced(
            cost=gross @ self._probabilities - self.problem.credit,
            time_h=trips["time_h"].max(axis=1),
            co2_kg=co2_kg @ self._probabilities,
            missed_h=trips["missed_h"].sum(axis=1),
            broken=len(self._tons) - trips["arrives"].sum(axis=1),
            untaxed_cost=untaxed @ self._probabilities,
            excess=excess,
        )

    def _by_case(self, count: int, vector: Ints, case: Ints, amounts: Floats) -> Floats:
        """Some amounts added up, by each of so many vectors and by case."""
        cases = len(self._probabilities)
        sums = np.bincount(np.ravel(vector * cases + case), np.ravel(amounts), count * cases)
        return sums.astype(float).reshape(count, cases)

    def _shared(self, taken: Records, count: int) -> _Shared:
        """The tons on the steps that have a capacity or vehicles."""
        taken = taken[self._is_shared[taken["step"]]]
        repetitions = int(taken["repetition"].max(initial=0)) + 1
        shape = (count, len(self._probabilities), self._form.steps.count, repetitions)
        axes = (taken["vector"], self._case_of[taken["load"]], taken["step"], taken["repetition"])
        departures, place = np.unique(np.ravel_multi_index(axes, shape), return_inverse=True)
        vector, case, step, _ = np.unravel_index(departures, shape)
        tons = np.bincount(place, self._tons[taken["load"]], len(departures))
        return _Shared(vector, case, step, tons.astype(float))

    def _overloads(self, shared: _Shared, count: int) -> Iterator[tuple[str, Floats]]:
        """For each capacity that can bind: its name, and each vector's tons above it."""
        resources = self._form.resources
        steps = self._form.steps
        above_t = shared.tons - resources.capacity[resources.group_of[shared.case], shared.step]
        for part in self._form.capacities:
            if part.step in resources.contested_kinds:
                is_there = (shared.step >= steps.first(part.step)) & (
                    shared.step < steps.end(part.step)
                )
                tons = np.where(is_there & (above_t > 0), above_t + TOLERANCE, 0.0)
                yield part.name, np.bincount(shared.vector, tons, count).astype(float)


def encode(problem: Problem) -> Encoding:
    """The plans of a problem as real vectors, for an optimiser that knows nothing of freight.

    A shipment has a key for each city. There its key picks one of the links that it can take
    next, and it takes the first departure that it can catch. Every valid route has a vector.

    Parameters
    ----------
    problem
        Any network, with one shipment or many. Under a limit on regret, each scenario is first
        solved alone.

    Returns
    -------
    Encoding

    Raises
    ------
    InputError
        If there is no shipment, if shipments may be split, or if cities times shipments is over
        20 million.

    Examples
    --------
    >>> import numpy as np
    >>> import modalshift
    >>> problem = modalshift.load("paper")
    >>> encoding = modalshift.encode(problem)
    >>> keys = np.random.default_rng(0).random((1000, encoding.size))
    >>> priced = encoding.price(keys)
    >>> best = keys[np.where(priced.valid, priced.cost, np.inf).argmin()]
    >>> modalshift.evaluate(problem, encoding.plan(best)).feasible
    True
    """
    require_problem(problem, "encode")
    problem.check()
    problem.require_freight()
    if problem.policy.split:
        raise InputError("split shipments have no encoding, as a vector gives each one route")
    if problem.scheduled_links:
        raise InputError(
            "scheduled vehicles have no encoding, as a vector does not say when they leave; pool "
            "them with schedule=False"
        )
    if problem.periods or problem.may_leave_behind:
        raise InputError("periods and freight left behind have no encoding")
    if problem.policy.fixed_routes and problem.changes:
        raise InputError("fixed routes under changed figures have no encoding")
    signposts = sum(map(len, problem.members)) * len(problem.network.cities)
    if signposts > _MOST_SIGNPOSTS:
        raise InputError(
            f"cities times shipments is {signposts:,}, and an encoding takes {_MOST_SIGNPOSTS:,}"
        )
    form = Form(problem, regret_optima(problem))
    others = [limit.name for limit in form.limits if limit.measure not in _MEASURES]
    others += [each.name for each in form.investments if each.above_t is not None]
    if others:
        raise InputError(f"the rule '{others[0]}' has no encoding")
    return Encoding(form)
