"""Read the tables about modes: their rates, the transfers between them, and the terminals."""

import re

import numpy as np

from modalshift.io.cells.sheet import MOST_MODES, require_size
from modalshift.io.figures.figure_columns import (
    AFTER_A_FAULT,
    checked_figures,
    none_for_blanks,
    notice_marked_blanks,
    read_figures,
    typed_figures,
)
from modalshift.io.figures.names import NO_NAME, Names, read_names
from modalshift.io.figures.numbers import NOTHING
from modalshift.io.figures.repeated_rows import agreed_values
from modalshift.io.figures.table import Table
from modalshift.model import InputError, Rates, Terminal, Transfer
from modalshift.model.errors import unknown
from modalshift.model.links import FIGURES
from modalshift.model.names import name_key, tidy
from modalshift.model.network import Transfers

_RATES = ("cost_per_tkm", "co2_kg_per_tkm", "speed_kmh")
#: A lower speed counts as 0, as the time of a link would be too large to compute with.
_LOWEST_SPEED_KMH = 1e-9


def read_modes(table: Table, modes: Names) -> list[Rates]:
    """Each mode's rates, in the table's order. The names are added to ``modes``."""
    mode_of_row = read_names(table, "mode", modes, add=True).tolist()
    with table.findings.at(table.label):
        require_size("modes", len(modes.names), MOST_MODES)
    typed = {field: typed_figures(table, field) for field in _RATES}
    figures = {}
    for field, values in typed.items():
        # A column must be filled or wholly blank, but --set may give one mode a rate.
        needed = field not in table.edits and not np.isnan(values).all()
        figures[field] = checked_figures(table, field, values, needed=needed)
    stands_still = figures["speed_kmh"] < _LOWEST_SPEED_KMH
    table.fault(stands_still, "speed_kmh", "a speed of 0 never arrives; enter one above 0")
    figures["speed_kmh"][stands_still] = AFTER_A_FAULT

    columns = {field: none_for_blanks(values) for field, values in figures.items()}
    entries = {}
    for row, mode in enumerate(mode_of_row):
        if mode != NO_NAME:
            entries[row] = (mode, Rates(**{field: columns[field][row] for field in _RATES}))
    return list(agreed_values(table, "mode", entries).values())


def read_transfers(table: Table, modes: Names, cities: Names, has_services: bool) -> Transfers:
    """Transfers by (city or None, mode before, mode after). An absent column is 0."""
    before = read_names(table, "from_mode", modes)
    after = read_names(table, "to_mode", modes)
    city = read_names(table, "city", cities, optional=True)
    figures = {}
    for field in (*FIGURES, "time_h_per_t"):
        needed = field in FIGURES and field not in table.edits
        figures[field] = np.nan_to_num(read_figures(table, field, needed=needed))

    has_modes = (before != NO_NAME) & (after != NO_NAME)
    keeps_mode = has_modes & (before == after)
    is_charged = np.any(list(figures.values()), axis=0)
    charged_stays = np.flatnonzero(keeps_mode & is_charged).tolist()
    if charged_stays and not has_services:
        table.findings.notice(
            table.place(charged_stays[0]),
            "staying in a mode is charged only between two services, and no link names a service",
        )
    # To keep a mode is free anyway. But a city's row may waive the general charge for a change
    # of service.
    may_waive = (city != NO_NAME) & has_services
    says_nothing = keeps_mode & ~is_charged & ~may_waive

    entries = {}
    for row in np.flatnonzero(has_modes & ~says_nothing).tolist():
        has_unknown_city = city[row] == NO_NAME and tidy(table.cells("city")[row])
        if not has_unknown_city:
            key = (cities.at(city[row]), modes.names[before[row]], modes.names[after[row]])
            transfer = Transfer(**{field: float(values[row]) for field, values in figures.items()})
            entries[row] = (key, transfer)
    return agreed_values(table, "from_mode", entries)


def read_terminals(table: Table, modes: Names, cities: Names) -> dict[str, Terminal]:
    """Terminals by city."""
    city = read_names(table, "city", cities)
    investment = none_for_blanks(read_figures(table, "investment"))
    notice_marked_blanks(table, "investment", "'cannot be upgraded'; 0 makes the upgrade free")
    table.record("existing", sum(map(bool, table.cells("existing"))), "")
    entries = {}
    pairs_of = {}
    for row, text in enumerate(table.cells("existing")):
        with table.findings.at(table.place(row, "existing")):
            if text not in pairs_of:
                pairs_of[text] = _mode_pairs(text, modes)
            if city[row] != NO_NAME:
                terminal = Terminal(investment=investment[row], existing=pairs_of[text])
                entries[row] = (cities.names[city[row]], terminal)
    return agreed_values(table, "city", entries)


def _mode_pairs(text: str, modes: Names) -> frozenset[frozenset[str]]:
    """The pairs of modes in a text such as ``road/rail; rail/water``."""
    if name_key(text) in NOTHING | {"no"}:
        return frozenset()
    pairs = set()
    for entry in filter(str.strip, re.split(r"[;,|；，\n]", text)):
        names = entry.split("/")
        if len(names) != 2:
            raise InputError(f"'{tidy(entry)}' is no pair of modes; write road/rail; rail/water")
        for name in names:
            if modes.find(name) == NO_NAME:
                raise InputError(unknown("mode", tidy(name), modes.names))
        pairs.add(frozenset(modes.names[modes.find(name)] for name in names))
    return frozenset(pairs)
