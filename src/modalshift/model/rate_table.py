"""The rates of all modes, and which of them hold for each commodity."""

from collections.abc import Mapping, Sequence

import numpy as np

from modalshift.model.index import Bools, Records
from modalshift.model.links import (
    FULL_LINK,
    NOT_CARRIED,
    PER_VEHICLE,
    RATE_OF,
    Rates,
    full_links,
    is_derived,
)
from modalshift.model.names import name_key
from modalshift.model.vehicles import vehicle_figure

_NO_RATES = Rates()


class RateTable:
    """A commodity's row comes before its mode's general row, which fills its blanks.

    Attributes
    ----------
    general
        By mode: its general rates.
    commodities
        The spelling of each commodity that has rates of its own, by its `name_key`.
    """

    def __init__(
        self,
        modes: Sequence[str],
        rates: Mapping[str, Rates],
        commodity_rates: Mapping[tuple[str, str], Rates],
        commodities_only: frozenset[str],
    ) -> None:
        self.general = [rates.get(mode, _NO_RATES) for mode in modes]
        self.commodities = {name_key(commodity): commodity for _, commodity in commodity_rates}
        #: By mode: its rates for each commodity that it carries. None stands for all others.
        self._carried: list[dict[str | None, Rates]] = []
        for mode, general in zip(modes, self.general, strict=True):
            self._carried.append({} if mode in commodities_only else {None: general})
        for (mode, commodity), special in commodity_rates.items():
            number = modes.index(mode)
            self._carried[number][self.rated(commodity)] = special.over(self.general[number])

    def rated(self, commodity: str | None) -> str | None:
        """The table's spelling of a commodity; None if it has no rates of its own."""
        return self.commodities.get(name_key(commodity)) if commodity else None

    def modes_without(self, figure: str) -> list[bool]:
        """By mode: whether some freight that it carries has no rate for one of `FIGURES`."""
        rate = RATE_OF[figure]
        return [
            None in [getattr(rates, rate) for rates in carried.values()]
            for carried in self._carried
        ]

    def lacking(self, links: Records, figure: str) -> Bools:
        """Which links neither give one of `FIGURES` nor can derive it, even for their vehicles."""
        has_no_rate = np.array(self.modes_without(figure))[links["mode"]]
        lacking: Bools = is_derived(links, figure) & (has_no_rate | np.isnan(links["distance_km"]))
        if figure in PER_VEHICLE and lacking.any():
            lacking &= np.isnan(vehicle_figure(links, self.general, PER_VEHICLE[figure]))
        return lacking

    def applied(self, links: Records, commodity: str | None) -> Records:
        """Links that have the general figures, as `FULL_LINK` with those of a `rated` commodity."""
        if links.dtype == FULL_LINK and not self.commodities:
            return links
        links = full_links(links)
        for mode, carried in enumerate(self._carried):
            if commodity and commodity in carried:
                carried[commodity].derive(links, mode)
            elif None not in carried:
                links["capacity_t"][links["mode"] == mode] = NOT_CARRIED
        return links
