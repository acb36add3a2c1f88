"""Phrases that the reasons for having no plan share."""

from collections.abc import Mapping, Sequence

from modalshift.model import Network, Shipment
from modalshift.model.journey import departure_text
from modalshift.model.rounding import rounded_up
from modalshift.model.tolerance import TOLERANCE

#: The most shipments, scenarios, links or cities that one reason names.
MOST_NAMED = 20
#: A limit that is offered to the user gets as many decimals as keep it within 1% of the figure.
_MOST_ROUNDING = 1.01


def sufficient_limit(figure: float) -> str:
    """A figure rounded up, so that typed in as the limit it lets the plan through."""
    return rounded_up(figure, 1, below=figure * _MOST_ROUNDING + TOLERANCE, slack=TOLERANCE / 2)


def load_text(network: Network, tons: float) -> str:
    """A load with its unit, such as ``20 t``."""
    return f"{tons:,.10g} {network.load_unit}"


def ends_text(shipment: Shipment) -> str:
    """``from A to B``."""
    return f"from {shipment.origin} to {shipment.destination}"


def listed_links(
    network: Network, links: list[int], repetitions: Mapping[int, int] | None = None
) -> str:
    """Links with their capacities and, given a repetition for each, the time of that departure."""
    names = []
    for link in links[:MOST_NAMED]:
        if repetitions:
            name = departure_text(network, link, repetitions[link])
        else:
            name = network.describe(link)
        names.append(f"{name} ({load_text(network, network.links['capacity_t'][link])})")
    return first_of(names, len(links))


def listed_terminals(network: Network, cities: Sequence[str]) -> str:
    """Terminals with their capacities."""
    names = []
    for city in cities[:MOST_NAMED]:
        capacity = network.terminals[city].capacity_t
        names.append(f"{city} ({load_text(network, capacity) if capacity else 'closed'})")
    return first_of(names, len(cities))


def first_of(names: list[str], count: int, separator: str = "; ") -> str:
    """The first names of so many, and how many more there are."""
    text = separator.join(names)
    return f"{text} and {count - len(names)} more" if count > len(names) else text
