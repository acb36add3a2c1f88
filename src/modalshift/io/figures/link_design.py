"""Read the links' investments and vehicles, which most tables do not have."""

from collections.abc import Sequence

import numpy as np

from modalshift.io.figures.figure_columns import (
    AFTER_A_FAULT,
    notice_marked_blanks,
    read_figures,
    read_prices,
    refuse_endless,
)
from modalshift.io.roles.table import Table
from modalshift.model.index import Floats, Records
from modalshift.model.links import DESIGN_FIGURES, DESIGN_LINK, FULL_LINK, PER_VEHICLE, full_links
from modalshift.model.tolerance import TOLERANCE


def kind_of_links(table: Table) -> np.dtype[np.void]:
    """The type of record that holds all that a table says of a link."""
    return FULL_LINK if table.columns.keys().isdisjoint(DESIGN_FIGURES) else DESIGN_LINK


def fill_design_figures(table: Table, links: Records) -> None:
    """Fill in each row's investment and the figures of its vehicles, if the table has any."""
    if links.dtype != DESIGN_LINK:
        return
    investments = read_prices(table, "investment", advice="to rule the link out, use --close")
    notice_marked_blanks(table, "investment", "'the link exists'")
    links["investment"] = np.nan_to_num(investments)
    links["vehicle_t"] = read_vehicle_sizes(table)
    for per_ton, field in PER_VEHICLE.items():
        links[field] = read_prices(table, field)
        refuse_endless(table, per_ton, where=~np.isnan(links[field]))


def read_vehicle_sizes(table: Table) -> Floats:
    """The column vehicle_t of the links or of the modes, with NaN for a blank."""
    sizes = read_figures(table, "vehicle_t")
    is_nothing = sizes < TOLERANCE
    table.fault(is_nothing, "vehicle_t", "a vehicle of size 0 carries nothing; enter one above 0")
    return np.where(is_nothing, AFTER_A_FAULT, sizes)


def joined_links(parts: Sequence[Records]) -> Records:
    """Some arrays of links as one, in which the projects of each stay apart from the others'."""
    if all(part.dtype == FULL_LINK for part in parts):
        return np.concatenate([np.empty(0, FULL_LINK), *parts], dtype=FULL_LINK)
    widened = [full_links(part, DESIGN_LINK) for part in parts]
    projects = 0
    for links in widened:
        links["project"][links["project"] >= 0] += projects
        projects += len(links)
    return np.concatenate(widened, dtype=DESIGN_LINK)
