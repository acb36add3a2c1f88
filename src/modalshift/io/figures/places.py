"""Read the table of cities."""

import math
from typing import NamedTuple

import numpy as np

from modalshift.io.cells.records import LARGEST_LATITUDE, LARGEST_LONGITUDE
from modalshift.io.cells.sheet import cell_at
from modalshift.io.figures.figure_columns import checked_figures, typed_figures
from modalshift.io.figures.names import NO_NAME, Names, read_names
from modalshift.io.figures.repeated_rows import agreed_values
from modalshift.io.figures.yes_no import read_yes_no
from modalshift.io.roles.table import Table
from modalshift.io.vocabulary.headers import LONGEST_HEADER, key_of, match_header
from modalshift.model.errors import LARGEST_FIGURE
from modalshift.model.index import Floats

_SMALLEST_LONGITUDE = -180
#: The column that names the cities is chosen by the first so many rows.
_ROWS_COMPARED = 100
_MOST_CITIES_NAMED = 5


class Places(NamedTuple):
    """What the cities table says. Each field is that of `Network`."""

    coordinates: dict[str, tuple[float, float]]
    projected: bool = False
    endpoints_only: frozenset[str] = frozenset()


def read_places(table: Table, cities: Names) -> Places:
    """What the table says of the linked ``cities``. Its other rows are passed over."""
    _choose_city_column(table, cities)
    listed = Names("city")
    city_of_row = {}
    for row, position in enumerate(read_names(table, "city", listed, add=True).tolist()):
        if position != NO_NAME and (city := cities.find(listed.names[position])) != NO_NAME:
            city_of_row[row] = cities.names[city]
    is_through = read_yes_no(table, "through", blank=True)
    endpoints_only = frozenset(city for row, city in city_of_row.items() if not is_through[row])
    if "latitude" not in table.columns or "longitude" not in table.columns:
        return Places(coordinates={}, endpoints_only=endpoints_only)

    y = typed_figures(table, "latitude")
    x = typed_figures(table, "longitude")
    projected = _is_projected(table.header_of("latitude"), y, x)
    if projected:
        y = checked_figures(table, "latitude", y, least=-LARGEST_FIGURE)
        x = checked_figures(table, "longitude", x, least=-LARGEST_FIGURE)
    else:
        y = checked_figures(table, "latitude", y, least=-LARGEST_LATITUDE, most=LARGEST_LATITUDE)
        x = checked_figures(
            table, "longitude", x, least=_SMALLEST_LONGITUDE, most=LARGEST_LONGITUDE
        )
    entries = {}
    for row, name in city_of_row.items():
        if not math.isnan(y[row] + x[row]):
            entries[row] = (name, (float(y[row]), float(x[row])))
    coordinates = agreed_values(table, "city", entries)
    if missing := [name for name in cities.names if name not in coordinates]:
        table.findings.notice(
            table.label,
            f"no coordinates for {len(missing)} of the linked cities "
            f"({', '.join(missing[:_MOST_CITIES_NAMED])}); check the spelling in both tables, "
            "or name the right column with --column HEADER=city",
        )
    return Places(coordinates=coordinates, projected=projected, endpoints_only=endpoints_only)


def _choose_city_column(table: Table, cities: Names) -> None:
    """Of a column of ids and one of names, claim the one that the links use."""

    def count_linked(position: int) -> int:
        cells = [cell_at(row, position) for row in table.rows[:_ROWS_COMPARED]]
        return sum(cities.find(cell) != NO_NAME for cell in cells)

    for position, header in table.unused().items():
        match = match_header("cities", header[:LONGEST_HEADER])
        claim = table.columns["city"]
        is_rival = match is not None and match.column.name == "city"
        if is_rival and count_linked(position) > count_linked(claim.position):
            table.columns["city"] = claim._replace(position=position)


def _is_projected(y_header: str, y: Floats, x: Floats) -> bool:
    """Whether the coordinates are on a plane: northings, or an x and y that are no degrees."""
    name = key_of(y_header)
    if name.startswith("north"):
        return True
    if not (name.startswith("y") or name.endswith("y")):
        return False
    is_out_of_range = np.any(np.abs(y) > LARGEST_LATITUDE) or np.any(np.abs(x) > LARGEST_LONGITUDE)
    has_fractions = np.any(np.nan_to_num(np.concatenate([x, y])) % 1)
    return bool(is_out_of_range or not has_fractions)
