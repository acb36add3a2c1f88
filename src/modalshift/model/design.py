"""What a plan builds: its decisions, and the table of their kinds.

A new kind of decision is an entry of `KINDS`, and a rule in ``solvers/form/rules.py``.
docs/development.md has the steps.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from modalshift.model.network import Network
from modalshift.model.trip import Trip

TERMINAL = "terminal"
LINK = "link"


@dataclass(frozen=True)
class Decision:
    """One thing that a plan builds.

    Attributes
    ----------
    kind
        What it is, such as ``terminal`` or ``link``.
    place
        The name of its city, or the position of its link. A link that is built in both directions
        has the position of the first.
    period, count
        The position of the period in which it is built, and how many of it.
    """

    kind: str
    place: str | int
    period: int = 0
    count: int = 1

    def price(self, network: Network) -> float | None:
        """What it costs, or None if the network does not offer it."""
        each = KINDS[self.kind].price(network, self.place)
        return None if each is None else self.count * each

    def name(self, network: Network) -> str:
        """Its name in a table. That of a terminal or a link is just its place."""
        place = self.place if isinstance(self.place, str) else network.describe(self.place)
        return place if self.kind in (TERMINAL, LINK) else f"{place} ({self.kind})"


class DecisionKind(NamedTuple):
    """How `evaluate` treats the decisions of one kind.

    Attributes
    ----------
    needed
        The places at which the trips of one case need it, on the network of that case.
    price
        What it costs at a place, or None if it is not offered there.
    cost_part
        The field of an `Evaluation` that this counts towards.
    """

    needed: Callable[[Network, Sequence[Trip]], Iterable[str | int]]
    price: Callable[[Network, Any], float | None]
    cost_part: str = "investment_cost"


def _terminals_needed(network: Network, trips: Sequence[Trip]) -> list[str]:
    """Eqs 9 and 10: a transfer that does not exist yet needs its city's terminal."""
    return [city for trip in trips for city in trip.terminals]


def _terminal_price(network: Network, city: str) -> float | None:
    terminal = network.terminals.get(city)
    return terminal.investment if terminal else None


def _links_needed(network: Network, trips: Sequence[Trip]) -> list[int]:
    first_of = network.new_links
    if not first_of:
        return []
    return [first_of[link] for trip in trips for link in trip.route if link in first_of]


def _link_price(network: Network, link: int) -> float | None:
    return network.links["investment"].item(link) if link in network.new_links else None


#: By the noun that a report calls it.
KINDS = {
    TERMINAL: DecisionKind(_terminals_needed, _terminal_price),
    LINK: DecisionKind(_links_needed, _link_price, "link_investment_cost"),
}


def needed_by(network: Network, trips: Sequence[Trip]) -> set[tuple[str, str | int]]:
    """The kind and the place of each thing that the trips of one case need."""
    return {(kind, place) for kind in KINDS for place in KINDS[kind].needed(network, trips)}


def in_order(network: Network, decisions: Iterable[Decision]) -> tuple[Decision, ...]:
    """Sorted by period, by kind, and then as the network has their places."""
    kinds = list(KINDS)

    def rank(decision: Decision) -> tuple[int, int, int]:
        place = decision.place
        position = network.position[place] if isinstance(place, str) else place
        return decision.period, kinds.index(decision.kind), position

    return tuple(sorted(decisions, key=rank))


def places_of(decisions: Iterable[Decision], kind: str) -> tuple[Any, ...]:
    """The places of the decisions of one kind."""
    return tuple([decision.place for decision in decisions if decision.kind == kind])
