"""The kinds of figures in a report, and how each is written."""

from enum import Enum, auto
from typing import NamedTuple

from modalshift.analysis.summary import KG_PER_TON
from modalshift.model import Network
from modalshift.model.clock import Clock

#: In a sentence, an amount or a load from here on has no decimals.
_WHOLE_AMOUNTS = 1000


class Kind(Enum):
    """What a column or a total holds. ``HOURS`` is a duration, and ``TIME`` a moment."""

    TEXT = auto()
    COUNT = auto()
    NUMBER = auto()
    MONEY = auto()
    LOAD = auto()
    KM = auto()
    KG = auto()
    HOURS = auto()
    TIME = auto()
    PERCENT = auto()


class Units(NamedTuple):
    """How a network's own tables count money, loads and time."""

    currency: str
    load: str
    clock: Clock

    @classmethod
    def of(cls, network: Network, currency: str | None = None) -> "Units":
        """Those of a network, with any other name for its currency."""
        return cls(
            network.currency if currency is None else currency, network.load_unit, network.clock
        )

    def of_kind(self, kind: Kind) -> str:
        """The unit of a kind of figure; empty if it has none."""
        units = {
            Kind.MONEY: self.currency,
            Kind.LOAD: self.load,
            Kind.KM: "km",
            Kind.KG: "kg",
            Kind.HOURS: "h",
            Kind.TIME: "h" if self.clock.form == "hours" else "",
            Kind.PERCENT: "%",
        }
        return units.get(kind, "")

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
        return f"{round(tons, decimals):,.15g} {self.load}"

    def text(self, value: float, kind: Kind) -> str:
        """One of a report's totals, which are money or CO2."""
        return co2_text(value) if kind is Kind.KG else self.money(value)


def co2_text(kg: float) -> str:
    """Emissions for a sentence, in tonnes if there are any."""
    if abs(kg) < KG_PER_TON:
        return f"{kg:z,.1f} kg"
    return f"{kg / KG_PER_TON:,.1f} t"
