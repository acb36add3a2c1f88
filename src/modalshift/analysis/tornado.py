"""How the optimum moves with each figure, and what it would cost to keep today's design.

Each figure that moves is a `Factor`, which is one ``--set`` by a share.
"""

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from modalshift.analysis.many_solves import (
    CostRange,
    ManySolves,
    Tally,
    many_solves,
    solve_even_if_empty,
)
from modalshift.analysis.summary import join_names
from modalshift.analysis.variants import as_built, other_decisions
from modalshift.model import (
    Change,
    Evaluation,
    InputError,
    InputNotice,
    Network,
    Plan,
    Problem,
    Rates,
    Result,
    Status,
    evaluate,
)
from modalshift.model.changes import ANY
from modalshift.model.evaluate import broken_budgets
from modalshift.model.index import Bools, Floats
from modalshift.model.links import RATE_OF, VEHICLE_RATE_OF, is_derived, link_column
from modalshift.model.names import joined_cells
from modalshift.model.plan_tables import Row, built_link_names, built_name
from modalshift.model.problem import require_problem
from modalshift.solvers import solve
from modalshift.solvers.limits import DEFAULT_TIME_LIMIT_S

if TYPE_CHECKING:
    import pandas as pd

DEMAND = "demand"
#: The figures of a mode that are moved, and their names as a rate of the mode and on its links.
_MODE_FIGURES = {
    "cost_per_t": ("cost", "cost"),
    "vehicle_cost": ("cost per vehicle", "cost per vehicle"),
    "time_h": ("speed", "travel time"),
}
DEFAULT_SHARE = 0.2
#: The changed problems may take this share of the time. The rest is for today's design in them.
_SHARE_FOR_THE_OPTIMA = 0.7
_COLUMNS = (
    "change factor by status total_cost co2_kg investments built_links cost_difference "
    "design_changes opened closed cost_of_keeping proven cost_difference_low cost_difference_high "
    "cost_of_keeping_low cost_of_keeping_high"
)


class Factor(NamedTuple):
    """Some figures that move together.

    Attributes
    ----------
    name, key
        In words, and as ``--set`` names them.
    rows
        Those that move, in the table and the column that the key names.
    is_price
        Whether a rise only makes plans dearer, and makes none valid.
    """

    name: str
    key: str
    rows: Sequence[tuple[str, ...]] = ((ANY,),)
    is_price: bool = False


def factors_of(problem: Problem) -> list[Factor]:
    """Those that the problem has a figure above 0 for."""
    network = problem.network
    networks = list({case.network for case in problem.cases})
    factors = [factor for mode in network.modes for factor in _of_a_mode(networks, mode)]
    transfers = [(*modes, city) if city else tuple(modes) for city, *modes in network.transfers]
    for field, name in (("cost_per_t", "transfer cost"), ("time_h", "transfer time")):
        if any(getattr(each, field) for own in networks for each in own.transfers.values()):
            factors.append(Factor(name, f"transfers.*.{field}", transfers, field != "time_h"))
    if cities := [(city,) for city, each in network.terminals.items() if each.investment]:
        factors.append(Factor("investment in terminals", "terminals.*.investment", cities, True))
    if network.new_links:
        factors.append(Factor("investment in links", "links.*.investment", [(ANY,) * 4], True))
    factors.append(Factor(DEMAND, "shipments.*.tons"))
    is_tax_set = _is_set(problem, "policy", "carbon_tax")  # The tax of every case then moves.
    for table in ("periods", "scenarios"):
        if any(case.carbon_tax for case in getattr(problem, table)) and not is_tax_set:
            factors.append(Factor(f"carbon price of the {table}", f"{table}.*.carbon_tax"))
    if is_tax_set or (problem.policy.carbon_tax and not problem.overrules_the_tax):
        factors.append(Factor("carbon price", "policy.carbon_tax"))
    if problem.policy.discount_rate:
        factors.append(Factor("discount rate", "policy.discount_rate"))
    return factors


def _is_set(problem: Problem, table: str, column: str) -> bool:
    """Whether some period or scenario replaces figures in a column."""
    replaced = {(each.table, each.column) for each in problem.changes if each.factor is None}
    return (table, column) in replaced


def _of_a_mode(networks: Sequence[Network], mode: str) -> Iterator[Factor]:
    """A figure moves as the mode's rate if all its links follow that, and else on the links.

    Rates by commodity have no place on a link, so they always move as rates.
    The ``networks`` are those of the cases.
    """
    network = networks[0]
    is_of_mode = network.links["mode"] == network.modes.index(mode)
    if not is_of_mode.any():
        return
    special = [key for key in network.commodity_rates if key[0] == mode]
    for figure, (rate_name, link_name) in _MODE_FIGURES.items():
        rate = (RATE_OF | VEHICLE_RATE_OF)[figure]
        values, is_own = np.stack([_figures_on_links(each, figure) for each in networks], axis=1)
        is_own = is_own > 0
        follows_the_rate = (is_of_mode & ~is_own).any()
        rates = [getattr(each.rates.get(mode, Rates()), rate) for each in networks]
        special_rates = [getattr(n.commodity_rates[key], rate) for n in networks for key in special]
        is_by_commodity = follows_the_rate and any(each is not None for each in special_rates)
        is_price = figure != "time_h"
        if (is_of_mode & is_own).any() and values[:, is_of_mode].any() and not is_by_commodity:
            key = f"links.{joined_cells([mode])}.{figure}"
            yield Factor(f"{mode} {link_name}", key, [(ANY, ANY, mode, ANY)], is_price)
        elif follows_the_rate and any(rates + special_rates):
            key = f"modes.{mode}.{rate}"
            yield Factor(f"{mode} {rate_name}", key, [(mode,), *special], is_price)


def _figures_on_links(network: Network, figure: str) -> tuple[Floats, Bools]:
    """Each link's figure, and whether it is the link's own."""
    links = network.links
    if figure != "vehicle_cost":
        return links[figure], ~is_derived(links, figure)
    values = network.fleet.cost if network.fleet else np.zeros(len(links))
    return values, ~np.isnan(link_column(links, figure))


@dataclass(frozen=True, eq=False)
class _Shift:
    factor: Factor
    percent: float

    @property
    def text(self) -> str:
        percent = np.format_float_positional(self.percent, sign=True, trim="-")
        return f"{self.factor.key}={percent}%"

    def made_to(self, base: Result) -> tuple[Problem, Plan]:
        """The problem with the figures moved, and today's plan for it."""
        assert base.evaluation is not None and base.plan is not None
        problem = base.evaluation.problem
        factor = 1 + self.percent / 100
        table, *_, column = self.factor.key.split(".")
        changes = tuple(Change(table, row, column, factor=factor) for row in self.factor.rows)
        plan = replace(base.plan, network=None)  # The links keep their positions.
        if plan.parts and self.factor.name == DEMAND:
            plan = replace(plan, parts=tuple(p._replace(tons=factor * p.tons) for p in plan.parts))
        follows_the_cases = problem.changes and table == "links" and column != "investment"
        if not (follows_the_cases or _is_set(problem, table, column)):
            return problem.with_changes(*changes), plan
        # The figures move after the cases' own changes, which they follow or would be replaced by.
        inner = "scenarios" if problem.scenarios else "periods"
        cases: Any = [replace(c, changes=c.changes + changes) for c in getattr(problem, inner)]
        return replace(problem, **{inner: cases}), plan


class _Outcome(NamedTuple):
    """What is known of an optimum, and the figures and the design of any best plan.

    ``paid_for`` names what it builds and when, but for what is free and so part of every design.
    """

    optimum: CostRange = CostRange()
    co2_kg: float = math.nan
    unserved_t: float = math.nan
    terminals: tuple[str, ...] = ()
    links: tuple[str, ...] = ()
    paid_for: tuple[str, ...] = ()

    @classmethod
    def of(cls, optimum: CostRange, plan: Evaluation | None) -> "_Outcome":
        if plan is None:
            return cls(optimum)
        problem = plan.problem
        co2_kg = plan.co2_kg if problem.network.has_co2 else math.nan
        links = tuple(built_link_names(plan))
        paid_for = [
            built_name(problem, each) for each in plan.design if each.price(problem.network)
        ]
        return cls(optimum, co2_kg, plan.unserved_t, plan.investments, links, tuple(paid_for))

    @property
    def is_proven(self) -> bool:
        return self.optimum.is_proven

    def joined(self, other: "_Outcome") -> "_Outcome":
        """The better plan and the better bound of the two."""
        if other.is_proven or other.optimum.high < self.optimum.high:
            return other._replace(optimum=other.optimum.narrowed(low=self.optimum.low))
        return self._replace(optimum=self.optimum.narrowed(low=other.optimum.low))


def sensitivity(
    problem: Problem,
    by: float = DEFAULT_SHARE,
    *,
    time_limit_s: float = DEFAULT_TIME_LIMIT_S,
    jobs: int | None = None,
    progress: Tally | None = None,
    **options: Any,
) -> "pd.DataFrame":
    """Move each kind of figure down and up, one at a time, and solve again.

    The figures are each mode's cost and speed, the cost and the time of the transfers, the
    investments, the demand, the carbon price and any discount rate.

    Parameters
    ----------
    problem
        The case as it stands today.
    by
        The share by which each figure moves, above 0 and below 1.
    time_limit_s, jobs, progress, **options
        As for `investments`.

    Returns
    -------
    pandas.DataFrame
        Two rows for each figure, the widest swing first, and none if there is no plan.

        - ``change``, ``factor``, ``by``: as ``--set`` takes it, in words, and as a signed share.
        - ``status``, ``total_cost``, ``co2_kg``, ``investments``, ``built_links``: what `solve`
          gives with that change.
        - ``cost_difference``: that optimum less today's.
        - ``design_changes``, ``opened``, ``closed``: whether it builds anything else than today's
          plan, and what it builds more and less. With periods, another time counts too.
        - ``cost_of_keeping``: how much more than that optimum the best plan with today's
          investments would cost.
        - ``proven``: whether both of those costs are. One that is not, or for which there is no
          plan, is NaN. It lies between its columns that end in ``_low`` and ``_high``, which are
          inf if there is no plan.
        - ``unserved_t``, only where freight may be left behind: how much is.

    Raises
    ------
    InputError
        If ``by`` is out of range, `solve` refuses the problem, or the solver gives no bounds.

    Warns
    -----
    InputNotice
        If there is no carbon price to move, or a change is not allowed.

    Examples
    --------
    >>> import modalshift as ms
    >>> table = ms.sensitivity(ms.load("paper").with_policy(carbon_tax=0.12), by=0.1)
    >>> table.loc[table["factor"] == "carbon price", "change"].tolist()
    ['policy.carbon_tax=-10%', 'policy.carbon_tax=+10%']
    """
    require_problem(problem, "sensitivity")
    require_share(by)
    with many_solves(time_limit_s, jobs, progress, **options) as solves:
        return sensitivities(solves.base(problem), factors_of(problem), by, solves)


def require_share(by: float) -> None:
    """Refuse a share that would leave a figure as it is, or take all of it away."""
    if not 1e-9 <= by < 1:
        raise InputError(f"the share to move by must be above 0 and below 1, as 0.2 is; not {by:g}")


def sensitivities(
    base: Result, factors: list[Factor], by: float, solves: ManySolves
) -> "pd.DataFrame":
    """`sensitivity`, for a problem that has been solved."""
    import pandas as pd

    if base.evaluation is None:
        return pd.DataFrame(columns=_COLUMNS.split())
    problem = base.evaluation.problem
    if others := other_decisions(problem):
        raise InputError(f"sensitivity cannot hold the decision '{others[0]}' fixed")
    if problem.network.has_co2 and not any(case.policy.carbon_tax for case in problem.cases):
        notice = "there is no carbon price to move; give one, or see the tax curve"
        warnings.warn(InputNotice(notice), stacklevel=3)
    percent = round(100 * by, 10)
    changes = [_Shift(factor, sign * percent) for factor in factors for sign in (-1, 1)]
    outcomes = _without_solving(base, changes)

    unsettled = [change for change in outcomes if not outcomes[change].is_proven]
    solved = solves.run(partial(_solve, base), unsettled, _SHARE_FOR_THE_OPTIMA)
    for change, answers in solved.items():
        for answer in answers:
            outcomes[change] = outcomes[change].joined(answer)

    today = sorted(_paid_for(base))
    redesigned = [
        change
        for change, outcome in outcomes.items()
        if outcome.optimum.high < math.inf and sorted(outcome.paid_for) != today
    ]
    kept = solves.run(partial(_solve_as_built, base), redesigned)
    rows = [_row(base, change, outcomes[change], kept.get(change)) for change in outcomes]
    columns = _COLUMNS.split() + (["unserved_t"] if problem.may_leave_behind else [])
    return pd.DataFrame(_by_swing(rows, base.evaluation.total_cost), columns=columns)


def _without_solving(base: Result, changes: list[_Shift]) -> dict[_Shift, _Outcome]:
    """Today's plan is a plan for each change that it survives. A higher price keeps today's bound.

    So a rise in a price that today's optimum does not pay needs no solve. A limit on regret moves
    with every change, and allows neither step.
    """
    outcomes = {}
    for change in changes:
        try:
            problem, plan = change.made_to(base)
            problem.check()
        except InputError as error:
            warnings.warn(InputNotice(f"{change.text} is left out, as {error}"), stacklevel=4)
            continue
        outcome = _Outcome()
        if problem.policy.max_regret is None:
            priced = evaluate(problem, plan)
            if priced.feasible:
                outcome = _Outcome.of(CostRange(high=priced.total_cost), priced)
            if change.factor.is_price and change.percent > 0:
                outcome = outcome.joined(_Outcome(CostRange(low=CostRange.of(base).low)))
        outcomes[change] = outcome
    return outcomes


def _solve(base: Result, change: _Shift, options: dict[str, Any]) -> _Outcome:
    problem, _ = change.made_to(base)
    result = solve(problem, **options)
    return _Outcome.of(CostRange.of(result), result.evaluation)


def _solve_as_built(base: Result, change: _Shift, options: dict[str, Any]) -> CostRange:
    """The least cost after a change, if just today's investments are made, at their new prices.

    Nothing then joins the periods, so each is solved alone.
    """
    problem, plan = change.made_to(base)
    priced = evaluate(problem.with_policy(max_regret=None), plan)
    if any(broken_budgets(problem, priced.design)):
        return CostRange(math.inf, math.inf)
    low = high = priced.investment_cost + priced.link_investment_cost
    for annuity, year in zip(problem.annuities, priced.periods or [priced], strict=True):
        routing = as_built(year.problem, year.investments, year.built_links)
        yearly = CostRange.of(solve_even_if_empty(routing, **options))
        if yearly.low == math.inf:
            return yearly
        low += annuity * yearly.low
        high += annuity * yearly.high
    return CostRange(low, high).narrowed(high=priced.total_cost if priced.feasible else math.inf)


def _paid_for(base: Result) -> tuple[str, ...]:
    return _Outcome.of(CostRange(), base.evaluation).paid_for


def _row(base: Result, change: _Shift, outcome: _Outcome, kept: list[CostRange] | None) -> Row:
    """``kept`` has the solves with today's design, and is None if the design does not change."""
    assert base.evaluation is not None
    problem = base.evaluation.problem
    optimum = outcome.optimum
    has_plan = optimum.high < math.inf
    difference = optimum.minus(CostRange.of(base))
    keeping = _cost_of_keeping(problem, optimum, kept)
    today = _paid_for(base)
    design = outcome.paid_for if has_plan else today
    return {
        "change": change.text,
        "factor": change.factor.name,
        "by": change.percent / 100,
        "status": _status(optimum).value,
        "total_cost": optimum.high if has_plan else math.nan,
        "co2_kg": outcome.co2_kg,
        "unserved_t": outcome.unserved_t,
        "investments": join_names(outcome.terminals),
        "built_links": join_names(outcome.links),
        "design_changes": kept is not None,
        "opened": join_names(name for name in design if name not in today),
        "closed": join_names(name for name in today if name not in design),
        "proven": difference.is_proven and keeping.is_proven,
        **difference.cells("cost_difference"),
        **keeping.cells("cost_of_keeping"),
    }


def _cost_of_keeping(
    problem: Problem, optimum: CostRange, kept: list[CostRange] | None
) -> CostRange:
    if optimum.high == math.inf:
        return optimum if optimum.is_proven else CostRange(0.0, math.inf)
    if kept is None:  # The best plan has today's design, but an unproven one may hide a better.
        return optimum.minus(optimum).narrowed(low=0.0)
    as_it_is = CostRange()
    for each in kept:
        as_it_is = as_it_is.narrowed(each.low, each.high)
    extra = as_it_is.minus(optimum)
    # Today's design is solved without any limit on regret, so only there can it cost less.
    return extra if problem.policy.max_regret is not None else extra.narrowed(low=0.0)


def _status(optimum: CostRange) -> Status:
    if optimum.high < math.inf:
        return Status.OPTIMAL if optimum.is_proven else Status.FEASIBLE
    return Status.INFEASIBLE if optimum.is_proven else Status.UNKNOWN


def _by_swing(rows: list[Row], base_cost: float) -> list[Row]:
    """Sort by the span of each factor's costs and today's. No plan counts as an endless cost."""
    costs_of: dict[str, list[float]] = {}
    for row in rows:
        costs = costs_of.setdefault(row["factor"], [base_cost])
        if row["status"] == Status.INFEASIBLE:
            costs.append(math.inf)
        elif row["status"] != Status.UNKNOWN:
            costs.append(row["total_cost"])
    swing_of = {factor: max(costs) - min(costs) for factor, costs in costs_of.items()}
    return sorted(rows, key=lambda row: -swing_of[row["factor"]])
