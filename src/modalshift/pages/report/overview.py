"""The top of a report on a plan: its totals, its saving against road, and the words for those."""

import itertools
from typing import NamedTuple

from modalshift.analysis.summary import modal_split
from modalshift.analysis.wording import (
    HALF_A_CENT,
    Units,
    co2_text,
    cost_name,
    counted,
    listing,
    with_share,
)
from modalshift.model import Decision, Evaluation, Network, Problem, Result, Status
from modalshift.model.design import KINDS, places_of
from modalshift.model.doors import road_modes
from modalshift.pages.report.content import Summary, Total

NO_ROAD = "This freight cannot be carried by road alone, within the same rules."
ROAD_UNPROVEN = "The cost by road alone was not proven in time."
_NOT_ALL_CARRIED = "There is no saving against road alone to show, as freight is left behind."
_MOST_NAMED = 4


class Overview(NamedTuple):
    """A plan, beside the same freight by road alone.

    Attributes
    ----------
    by_road
        The proven optimum by road alone.
    road_bound
        Otherwise, any bound on its cost that lies above the plan's.
    remark
        What road alone means, or why its cost is not known.
    tax
        A price of a kg of CO2, at which both plans count in place of their own.
    """

    plan: Evaluation
    units: Units
    by_road: Evaluation | None = None
    road_bound: float | None = None
    remark: str = ""
    tax: float | None = None

    @classmethod
    def of(cls, plan: Evaluation, units: Units, road: Result | None) -> "Overview":
        """``road`` is the result by road alone, if that was solved."""
        if road is None:
            return cls(plan, units, remark=_why_no_road_alone(plan.problem.network))
        if road.status == Status.INFEASIBLE:
            return cls(plan, units, remark=NO_ROAD)
        if plan.unserved_t or (road.evaluation and road.evaluation.unserved_t):
            return cls(plan, units, remark=_NOT_ALL_CARRIED)
        modes = road_modes(plan.problem.network)
        remark = f"Road alone means {listing(modes)}." if len(modes) > 1 else ""
        if road.proven:
            return cls(plan, units, by_road=road.evaluation, remark=remark)
        if road.plan and road.bound is not None and road.bound > plan.total_cost:
            return cls(plan, units, road_bound=road.bound, remark=remark)
        return cls(plan, units, remark=ROAD_UNPROVEN)

    def summary(self, name: str = "") -> Summary:
        """The cost, the CO2, how each stands against road alone, and the modal split."""
        plan = self.plan
        totals = [Total(name or cost_name(plan.problem).capitalize(), self._cost(plan))]
        if self.tax is not None:
            totals.append(Total("Cost before carbon", plan.untaxed_cost))
        if plan.problem.network.has_co2:
            name = "Expected CO2" if plan.problem.scenarios else "CO2"
            totals.append(
                Total(f"{name} in all years" if plan.periods else name, plan.co2_kg, True)
            )
        return Summary(totals + self.against_road(), split_of(plan), self.remark)

    def against_road(self) -> list[Total]:
        """The cost and the CO2 that the plan saves or adds."""
        totals = []
        for condition, saving, _ in self._savings():
            name = "Saving" if saving > -HALF_A_CENT else "Extra cost"
            if self.by_road is None:
                name = "Least saving"
            totals.append(Total(f"{name} against road alone{condition}", abs(saving)))
        if self.by_road and self.plan.problem.network.has_co2:
            saved_kg = self.by_road.co2_kg - self.plan.co2_kg
            name = "CO2 saved" if saved_kg >= 0 else "Extra CO2"
            totals.append(Total(f"{name} against road alone", abs(saved_kg), is_co2=True))
        return totals

    def outcome(self) -> str:
        """``costs $900, and emits 2 t of CO2``, and a sentence on road alone."""
        text = self._totals_text()
        clauses = []
        for condition, saving, road_cost in self._savings():
            amount = with_share(self.units.money(abs(saving)), saving, road_cost)
            if self.by_road is None:
                amount = f"at least {amount}"
            difference = f"{amount} {'less' if saving > 0 else 'more'}"
            clauses.append(("the same" if abs(saving) < HALF_A_CENT else difference) + condition)
        if not clauses:
            return f"{text}."
        return f"{text}. Against road alone, it costs {', and '.join(clauses)}."

    def _totals_text(self) -> str:
        plan = self.plan
        text = f"costs {self.units.money(plan.total_cost)}"
        if plan.periods:
            text += " in present value"
        if plan.carbon_cost < 0:
            text += " after selling unused allowance"
        elif plan.carbon_cost:
            text += f", including {self.units.money(plan.carbon_cost)} of carbon tax"
        if plan.problem.network.has_co2:
            text += f", and emits {co2_text(plan.co2_kg)} of CO2"
        if plan.periods:
            text += f" over {plan.problem.years:g} years"
        if plan.problem.scenarios:
            text += ", on average over the scenarios"
        if plan.unserved_t:
            left = f"{self.units.weight(plan.unserved_t)} behind"
            if plan.periods:
                left += " in those years"
            text += f". It leaves {left}, for {self.units.money(plan.unserved_cost)} of that cost"
        return text

    def _cost(self, plan: Evaluation) -> float:
        return plan.total_cost if self.tax is None else plan.untaxed_cost + self.tax * plan.co2_kg

    def _savings(self) -> list[tuple[str, float, float]]:
        """Each saving against road alone, after its condition and before the cost by road."""
        plan = self.plan
        road_cost = self._cost(self.by_road) if self.by_road else self.road_bound
        if road_cost is None or not plan.feasible:
            return []
        saving = road_cost - self._cost(plan)
        if self.by_road is None:
            return [(" with the carbon tax" if plan.carbon_cost else "", saving, road_cost)]
        untaxed_saving = self.by_road.untaxed_cost - plan.untaxed_cost
        if abs(saving - untaxed_saving) < HALF_A_CENT:
            return [("", saving, road_cost)]
        return [
            (" with the carbon tax", saving, road_cost),
            (" before the tax", untaxed_saving, self.by_road.untaxed_cost),
        ]


def _why_no_road_alone(network: Network) -> str:
    modes = road_modes(network)
    if len(network.modes) == 1:
        return ""
    why = f"all links count as road ({listing(modes)})" if modes else "no mode's name says road"
    return f"There is no saving against road alone to show, as {why}."


def split_of(plan: Evaluation, when: str = "") -> dict[str, dict[str, float]]:
    """A plan's modal split, under a name that says what it is a share of."""
    shares, measure, unmeasured_t = modal_split(plan)
    name = f"Modal split{when}, by {measure}"
    if unmeasured_t:
        name += f", without {Units.of(plan.problem.network).weight(unmeasured_t)}"
        name += " on legs that have no distance"
    return {name: shares} if any(shares.values()) else {}


def freight_text(problem: Problem, units: Units) -> str:
    """``20 t from A to B``, or ``30 shipments (900 t)``."""
    if problem.is_single:
        (shipment,) = problem.shipments
        return f"{units.weight(shipment.tons)} from {shipment.origin} to {shipment.destination}"
    text = counted(len(problem.shipments), "shipment")
    if problem.has_cases:
        counts = {"period": len(problem.periods), "scenario": len(problem.scenarios)}
        return f"{text} in {listing(counted(counts[kind], kind) for kind in problem.labels[0])}"
    return f"{text} ({units.weight(sum(shipment.tons for shipment in problem.shipments))})"


def design_text(plan: Evaluation) -> str:
    """``terminals at A and B and the rail link between C and D``, or ``nothing``.

    With periods, each that builds anything has such a phrase, and then its name.
    """
    phrases = []
    for period, made in itertools.groupby(plan.design, lambda decision: decision.period):
        when = f" in {plan.problem.periods[period].name}" if plan.periods else ""
        phrases.append(_things_text(plan.problem.network, list(made)) + when)
    return ", then ".join(phrases) or "nothing"


def _things_text(network: Network, decisions: list[Decision]) -> str:
    parts = []
    for kind in KINDS:
        places = places_of(decisions, kind)
        if len(places) > _MOST_NAMED:
            parts.append(counted(len(places), kind))
        elif places and isinstance(places[0], str):
            noun = f"{kind}s" if len(places) > 1 else f"a {kind}"
            parts.append(f"{noun} at {listing(places)}")
        elif places:
            ends = map(network.names_of, places)
            parts.append(listing(f"the {mode} {kind} between {a} and {b}" for a, b, mode in ends))
    return " and ".join(parts)


def status_line(result: Result) -> str:
    """What was found and whether it is proven."""
    solver = f"the {result.solver} solver"
    because = f"; {result.note}" if result.note else ""
    if result.status == Status.OPTIMAL:
        return f"Optimal: proven by {solver}."
    if result.status == Status.INFEASIBLE:
        return f"Infeasible: {solver} proved that no plan exists."
    if result.status == Status.UNKNOWN:
        return f"Unknown: {solver} found no plan and proved nothing{because}."
    line = f"Feasible: a valid plan from {solver}, not proven optimal{because}."
    if result.bound is not None:
        line += f" No plan costs less than {result.bound:,.2f} (gap {result.gap:.3%})."
    return line
