"""The marks that say which of a link's figures follow from its distance and its mode's rates."""

import numpy as np

from modalshift.model.index import Bools, Records
from modalshift.model.links import FIGURES

#: The bit of each figure in a link's column ``derived``.
_BIT_OF = {figure: bit for bit, figure in enumerate(FIGURES)}


def mark_blanks_as_derived(links: Records) -> None:
    """Mark, in place, each cost, time and CO2 that is NaN."""
    for figure, bit in _BIT_OF.items():
        links["derived"] |= np.isnan(links[figure]) << bit


def is_derived(links: Records, figure: str) -> Bools:
    """Which links have this figure from their distance, and not from a cell."""
    marked: Bools = links["derived"] & (1 << _BIT_OF[figure]) != 0
    return marked
