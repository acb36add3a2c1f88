"""Read the column ``set`` of the periods and the scenarios.

Each text finds its cells as ``--set`` does, and is tried on a copy of them. That gives a `Change`,
which names the same figures in the model's own terms.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from modalshift.io.cells.cell import unguard
from modalshift.io.figures.link_edits import LinkEditor
from modalshift.io.figures.values import NO_NAME, Names
from modalshift.io.findings import shortened
from modalshift.io.roles import edits
from modalshift.io.roles.edits import Target, TypedChange
from modalshift.io.roles.table import Table, read_cell
from modalshift.io.roles.tables import Tables
from modalshift.io.vocabulary.units import words
from modalshift.model import Change, InputError, Problem
from modalshift.model.changes import ANY, links_named_by
from modalshift.model.errors import require_choice, require_figure
from modalshift.model.links import CALENDAR, FIGURES, RATE_OF, VEHICLE_RATE_OF
from modalshift.model.policy import CARBON_PRICES
from modalshift.model.times import Moment

_SHIPMENT_PRICES = ("early_cost", "late_cost", "unserved_cost")
#: By table, the figures that may differ from case to case.
_FIGURES = {
    "modes": (*RATE_OF.values(), *VEHICLE_RATE_OF.values()),
    "links": (*FIGURES, "capacity_t", "distance_km", *VEHICLE_RATE_OF),
    "transfers": (*FIGURES, "time_h_per_t"),
    "terminals": ("capacity_t",),
    "shipments": ("tons", "release_h", "earliest_h", "latest_h", "time_cost", *_SHIPMENT_PRICES),
    "policy": (*CARBON_PRICES, "co2_cap_kg", "wait_cost", *_SHIPMENT_PRICES),
}
#: What a blank stands for, where it is allowed.
_BLANKS: dict[str, float | None] = {
    **dict.fromkeys(["capacity_t", "latest_h"], math.inf),
    **dict.fromkeys(["release_h", "earliest_h", "time_cost"], 0.0),
    **dict.fromkeys(_SHIPMENT_PRICES),
}


def with_case_changes(problem: Problem, tables: Tables, links: LinkEditor) -> Problem:
    """A problem that has been read from some tables, with the changes of its cases."""
    reader = _ChangeReader(problem, tables, links)
    changed: dict[str, Any] = {}
    for name in ("periods", "scenarios"):
        table = tables.read.get(name)
        if table and "set" in table.columns:
            table.record("set", sum(map(bool, table.cells("set"))), "")
            cases = enumerate(getattr(problem, name))
            changed[name] = [replace(case, changes=reader.read(table, row)) for row, case in cases]
    return replace(problem, **changed) if changed else problem


class _ChangeReader:
    def __init__(self, problem: Problem, tables: Tables, links: LinkEditor) -> None:
        self._problem = problem
        self._network = problem.network
        self._tables = tables
        self._findings = tables.findings
        self._links = links

    def read(self, table: Table, row: int) -> tuple[Change, ...]:
        """The changes in one cell."""
        place = table.place(row, "set")
        changes: list[Change] = []
        for text in filter(None, map(str.strip, re.split("[;；\n]", table.cells("set")[row]))):
            flag = f"{place}, {shortened(text)}"
            with self._findings.at(flag):
                changes += self._changes(text, flag)
        with self._findings.at(place):
            self._problem.with_changes(*changes)  # The model refuses figures out of range.
        return tuple(changes)

    def _changes(self, text: str, flag: str) -> list[Change]:
        key, _, value = map(str.strip, text.rpartition("="))
        typed = edits.typed_change(key, value, flag)
        if not (typed.row or typed.table == "policy"):
            raise InputError("write it as TABLE.ROW.COLUMN=VALUE, with ; between two")
        require_choice("table", typed.table, _FIGURES)
        if typed.table == "policy":
            return [self._of_the_policy(typed)]
        if typed.factor is None:
            self._notice_overruled_flags(typed)
        if typed.table == "links":
            return list(self._of_links(typed))
        return list(self._of_a_table(typed))

    def _notice_overruled_flags(self, typed: TypedChange) -> None:
        """A new figure replaces whatever ``--set`` has made of the same cell."""
        for flag in edits.changes_to(typed.table, self._findings):
            names, others = ({*words(each.row)} for each in (typed, flag))
            if words(flag.column) == words(typed.column) and (names <= others or others <= names):
                self._findings.notice(typed.flag, f"overrules {flag.flag} there")

    def _of_the_policy(self, typed: TypedChange) -> Change:
        column = _figure_named("policy", typed.column)
        # The tax may come from a column of the periods or the scenarios.
        old = 1.0 if column == "carbon_tax" else getattr(self._problem.policy, column)
        value: Any = edits.policy_value(column, typed.value, old)
        return Change("policy", (), column, value if typed.factor is None else None, typed.factor)

    def _of_links(self, typed: TypedChange) -> Iterator[Change]:
        target, name, ways_back = self._links.tried(typed, partial(_figure_named, "links"))
        change = _change_of(typed, target)
        yield change._replace(row=self._link_name(name))
        for way_back, rows in ways_back.items():
            row = self._link_name(way_back)
            if links_named_by(self._network, row).sum() != rows:
                raise InputError("it names only some parallel links; give them services")
            yield change._replace(row=row, is_implied=True)

    def _link_name(self, name: tuple[str, ...]) -> tuple[str, ...]:
        *cities_and_mode, service = name
        if service != ANY:
            service = _spelling("service", service, self._network.services)
        return (*cities_and_mode, service)

    def _of_a_table(self, typed: TypedChange) -> Iterator[Change]:
        modes = self._network.modes
        given = self._tables.read.get(typed.table) or edits.absent_table(
            typed.table, modes, self._findings
        )
        table = given.copy()
        column, _ = edits.named_column(table, typed.table, typed.column)
        _figure_named(typed.table, column.name)
        target = edits.make_change(table, typed, modes)
        if len(table) > len(given) and typed.table != "terminals":
            raise InputError(f"{table.label} has no such row, and a set cannot add one")
        change = _change_of(typed, target)
        if typed.table == "shipments" and typed.row == ANY:
            yield change._replace(row=(ANY,))
            return
        rows = dict.fromkeys(self._row_name(table, row) for row in target.rows)
        for row in rows:
            if typed.table == "modes" and (flag := self._links.fixed_by.get((row[0], column.name))):
                raise InputError(f"{flag} fixes figures that follow this rate; put that in the set")
            yield change._replace(row=row, is_implied=len(row) > 1 and row[:1] in rows)

    def _row_name(self, table: Table, row: int) -> tuple[str, ...]:
        """A row's name as the model spells it."""
        network = self._network

        def cell(field: str) -> str:
            return unguard(table.cells(field)[row]).strip()

        if table.name == "shipments":
            ids = tuple(shipment.id for shipment in self._problem.shipments)
            return (_spelling("shipment", cell("id") or str(row + 1), ids),)
        if table.name == "terminals":
            return (network.find_city(cell("city")),)
        if table.name == "modes":
            mode = network.find_mode(cell("mode"))
            commodity = network.rate_table.rated(cell("commodity"))
            return (mode, commodity) if commodity else (mode,)
        modes = network.find_mode(cell("from_mode")), network.find_mode(cell("to_mode"))
        city = network.find_city(cell("city")) if cell("city") else None
        if (city, *modes) not in network.transfers:
            raise InputError(f"{table.place(row)} is no transfer, and a set cannot add one")
        return (*modes, city) if city else modes


def _figure_named(table: str, column: str) -> str:
    """Refuse a column that must be the same in all cases."""
    if column == "investment":
        raise InputError("an investment costs the same in every period and scenario")
    if column in CALENDAR:
        raise InputError(
            "a timetable is the same in every period and scenario; give each service its row, "
            "and set its capacity_t to 0 where it does not run"
        )
    if column not in _FIGURES[table]:
        raise InputError(f"a set cannot change {column}; it takes {', '.join(_FIGURES[table])}")
    return column


def _spelling(kind: str, name: str, known: tuple[str, ...]) -> str:
    position = Names(kind, known).find(name)
    if position == NO_NAME:
        raise InputError(f"the {kind} '{name}' is not in the problem")
    return known[position]


def _change_of(typed: TypedChange, target: Target) -> Change:
    """The change that has been made to some cells, without the name of its rows."""
    column = target.column.name
    if typed.factor is not None:
        return Change(typed.table, (), column, factor=typed.factor)
    table = target.table
    try:
        figure = read_cell(table, target.field, table.cells(target.field)[target.rows[0]])
    except ValueError as error:
        raise InputError(str(error)) from None
    if not isinstance(figure, Moment):
        figure *= table.unit_factor(target.field, target.rows[0])
    elif target.column.is_time and figure.hours < math.inf:
        raise InputError("a set takes a time as a number of hours")
    else:
        figure = figure.hours
    if math.isfinite(figure):
        require_figure(column, figure)
        return Change(typed.table, (), column, figure)
    if column not in _BLANKS:
        raise InputError("the figure is missing; enter one")
    is_endless = column == "unserved_cost" and bool(typed.value)
    return Change(typed.table, (), column, math.inf if is_endless else _BLANKS[column])
