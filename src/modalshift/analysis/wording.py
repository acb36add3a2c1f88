"""Amounts, loads and lists in words, as every answer writes them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from modalshift.analysis.summary import KG_PER_TON
from modalshift.model import Network, Problem, Shipment
from modalshift.model.rounding import rounded_up
from modalshift.model.tolerance import TOLERANCE
from modalshift.model.trip import departure_text

#: The most shipments, scenarios, links or cities that one reason names.
MOST_NAMED = 20
#: A limit that is offered to the user gets as many decimals as keep it within 1% of the figure.
_MOST_ROUNDING = 1.01
#: A smaller difference would be shown as 0.00.
HALF_A_CENT = 0.005
#: In a sentence, an amount or a load from here on has no decimals.
_WHOLE_AMOUNTS = 1000


class Units(NamedTuple):
    """How a network's own tables count money and loads."""

    currency: str
    load: str

    @classmethod
    def of(cls, network: Network, currency: str | None = None) -> "Units":
        """Those of a network, with any other name for its currency."""
        return cls(network.currency if currency is None else currency, network.load_unit)

    def money(self, amount: float) -> str:
        """An amount for a sentence, such as ``EUR 12,345`` or ``$12.50``."""
        decimals = 0 if abs(amount) >= _WHOLE_AMOUNTS else 2
        return self.in_currency(f"{amount:z,.{decimals}f}")

    def in_currency(self, figure: str) -> str:
        """A figure that is text already, after the currency."""
        is_a_word = self.currency[-1:].isalpha()
        return f"{self.currency} {figure}" if is_a_word else f"{self.currency}{figure}"

    def weight(self, tons: float) -> str:
        """A load for a sentence."""
        decimals = 0 if tons >= _WHOLE_AMOUNTS else 3
        return f"{round(tons, decimals) or float(f'{tons:.2g}'):,.15g} {self.load}"


def cost_name(problem: Problem) -> str:
    """What a problem's total cost is called."""
    if problem.periods:
        return "present value"
    return "expected cost" if problem.scenarios else "total cost"


def co2_text(kg: float) -> str:
    """Emissions for a sentence, in tonnes if there are any."""
    if abs(kg) < KG_PER_TON:
        return f"{kg:z,.1f} kg"
    return f"{kg / KG_PER_TON:,.1f} t"


def with_share(amount: str, difference: float, whole: float) -> str:
    """An amount, and the percentage that it is of a whole above 0."""
    return f"{amount} ({abs(difference) / whole:.1%})" if whole > 0 else amount


def unless_proven(sentence: str, is_proven: bool) -> str:
    """A sentence that says so itself if it rests on a search without a proof."""
    return sentence if is_proven else f"{sentence.removesuffix('.')}, but that is not proven."


def counted(count: int, noun: str) -> str:
    """``1 shipment``, or ``2 shipments``."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def listing(items: Iterable[str]) -> str:
    """``a, b and c``, or ``none``."""
    names = list(items)
    if not names:
        return "none"
    if len(names) == 1:
        return names[0]
    return f"{', '.join(names[:-1])} and {names[-1]}"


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
    for link in links:
        if repetitions:
            name = departure_text(network, link, repetitions[link])
        else:
            name = network.describe(link)
        names.append(f"{name} ({load_text(network, network.links['capacity_t'][link])})")
    return first_of(names)


def listed_terminals(network: Network, cities: Sequence[str]) -> str:
    """Terminals with their capacities."""
    names = []
    for city in cities:
        capacity = network.terminals[city].capacity_t
        names.append(f"{city} ({load_text(network, capacity) if capacity else 'closed'})")
    return first_of(names)


def first_of(names: Sequence[str], separator: str = "; ", most: int = MOST_NAMED) -> str:
    """The first of some names, and how many more there are."""
    text = separator.join(names[:most])
    return f"{text} and {len(names) - most} more" if len(names) > most else text
