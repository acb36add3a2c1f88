"""``--set links.FROM,TO,MODE.COLUMN=VALUE``: find a link's cells in any layout, and edit them."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from modalshift.io.figures.links import Layout, LinkColumn, LinkTable, LinkTables, preview_rows
from modalshift.io.figures.other_tables import ModeRates
from modalshift.io.figures.values import Names
from modalshift.io.roles import edits
from modalshift.io.roles.edits import Target, TypedChange
from modalshift.io.vocabulary.headers import match_header
from modalshift.io.vocabulary.schema import DISTANCE
from modalshift.model import InputError
from modalshift.model.changes import ANY
from modalshift.model.index import Bools, Ints
from modalshift.model.links import FIGURES, RATE_OF, VEHICLE_RATE_OF, is_derived
from modalshift.model.names import name_key, split_cells
from modalshift.model.vehicles import vehicle_figure


class _LinkName(NamedTuple):
    """The links that a change names, by the positions of their names. None is any."""

    tail: int | None
    head: int | None
    mode: int | None
    service: str | None


class _LinkCells(NamedTuple):
    """Some rows in one column of one table, and those of them that are two-way."""

    link_table: LinkTable
    column: LinkColumn
    rows: list[int]
    two_way: list[int]


class LinkEditor:
    """Applies the changes to links. A change to a two-way row may name it in either direction.

    Attributes
    ----------
    fixed_by
        By mode and rate: a flag that has given links figures of their own, in place of that rate's.
    """

    def __init__(self, tables: LinkTables, rates: ModeRates) -> None:
        self._tables = tables
        self._rates = rates.general
        self._preview = partial(preview_rows, rates=rates.general)
        self._commodity_rates = rates.commodity_rates
        #: The rows of each column that were two-way before a departure made them one-way.
        self._were_two_way: dict[LinkColumn, set[int]] = {}
        self.fixed_by: dict[tuple[str, str], str] = {}

    def apply_all(self) -> None:
        """Make each change, in the order given."""
        findings = self._tables.findings
        for change in edits.changes_to("links", findings):
            with findings.at(change.flag):
                self._apply(change)

    def tried(
        self, change: TypedChange, check: Callable[[str], object]
    ) -> tuple[Target, tuple[str, ...], Counter[tuple[str, ...]]]:
        """Make a change to copies of its cells, once ``check`` has seen the name of its column.

        Returns some of those cells, the name of its links, and how many of its two-way rows have
        each way back that this name does not cover.
        """
        name = self._read_name(change.row)
        places = self._find_links(name)
        if not places:
            raise InputError(f"there is no link {change.row}")
        targets = []
        ways_back = Counter[tuple[str, ...]]()
        for place in places:
            target = self._target(place, change)
            check(target.column.name)
            targets.append(target._replace(table=target.table.copy()))
            ways_back.update(map(self._spelt, _ways_back(place, name)))
        edits.edit_cells(targets, change)
        return targets[-1], self._spelt(name), ways_back

    def _spelt(self, name: _LinkName) -> tuple[str, ...]:
        cities = self._tables.cities.names
        known = (cities, cities, self._tables.modes.names)
        names = [ANY if at is None else of[at] for of, at in zip(known, name[:3], strict=True)]
        return (*names, ANY if name.service is None else name.service)

    def _apply(self, change: TypedChange) -> None:
        name = self._read_name(change.row)
        places = self._find_links(name)
        match = match_header("links", change.column)
        may_add_link = match and match.column is DISTANCE and change.factor is None
        if not places and may_add_link and None not in (name.tail, name.head):
            places = self._find_empty_cell(name)
        if not places:
            raise InputError(f"there is no link {change.row}")
        edits.edit_cells([self._lasting_target(place, change) for place in places], change)

    def _target(self, place: _LinkCells, change: TypedChange) -> Target:
        """The cells that a change names in one place."""
        column, by_header = edits.named_column(place.link_table.table, "links", change.column)
        field = place.column.field if column is DISTANCE else column.name
        implied = partial(self._implied_figures, place, column.name)
        return Target(place.column.table, field, place.rows, column, by_header, implied)

    def _lasting_target(self, place: _LinkCells, change: TypedChange) -> Target:
        """`_target` for a change that stays, whose effects on later changes are recorded."""
        target = self._target(place, change)
        name = target.column.name
        if name in ("from", "to", "mode"):
            raise InputError(f"{name} says which link is meant, and cannot be set")
        if name == "depart_from_h" and change.value and place.two_way:
            self._notice_lost_direction(place, change)
        shared = place.link_table.table
        if place.link_table.layout is not Layout.LONG and place.column.table is shared:
            place.column.table = shared.copy()  # The links of the other columns must not change.

        def implied(rows: list[int]) -> dict[int, float]:
            if rate := (RATE_OF | VEHICLE_RATE_OF).get(name):
                for mode in np.unique(place.column.mode[rows]).tolist():
                    self.fixed_by[self._tables.modes.names[mode], rate] = change.flag
            return target.implied(rows)

        return target._replace(table=place.column.table, implied=implied)

    def _read_name(self, text: str) -> _LinkName:
        names = split_cells(text)
        if len(names) == 1:  # A mode alone, or *.
            names = [ANY, ANY, *names]
        if not 2 <= len(names) <= len(_LinkName._fields):
            raise InputError(
                "name a link as FROM,TO[,MODE[,SERVICE]], or all links of a mode by that mode"
            )
        names += [ANY] * (len(_LinkName._fields) - len(names))
        tail, head, mode, service = names
        if service != ANY:
            self._services().position_of(service)  # This refuses an unknown one.
        return _LinkName(
            tail=_position(tail, self._tables.cities),
            head=_position(head, self._tables.cities),
            mode=_position(mode, self._tables.modes),
            service=None if service == ANY else name_key(service),
        )

    def _services(self) -> Names:
        """The services that the cells name, after the changes so far."""
        services = Names("service", [""])
        for link_table in self._tables.tables:
            for table in dict.fromkeys(column.table for column in link_table.columns):
                for cell in dict.fromkeys(table.cells("service")):
                    services.add(cell)
        return services

    def _find_links(self, name: _LinkName) -> list[_LinkCells]:
        """The rows that hold the named links. A row in the other direction counts if two-way."""
        places = []
        for link_table in self._tables.tables:
            matrix_previews = None
            for number, column in enumerate(link_table.columns):
                is_forward = _matches(column, name, tail=column.tail, head=column.head)
                is_backward = _matches(column, name, tail=column.head, head=column.tail)
                rows = np.flatnonzero(is_forward | is_backward)
                if len(rows) == 0:
                    continue
                if link_table.layout is Layout.MATRIX:  # All its cells decide if it is two-way.
                    if not matrix_previews:
                        all_rows = np.arange(len(link_table.table))
                        matrix_previews = self._preview(Layout.MATRIX, link_table.columns, all_rows)
                    preview = matrix_previews[number]
                else:
                    (preview,) = self._preview(link_table.layout, [column], rows)
                rows = np.intersect1d(rows, preview.row)
                is_two_way = np.isin(rows, preview.row[~preview.one_way])
                was_two_way = np.isin(rows, list(self._were_two_way.get(column, ())))
                named = rows[is_forward[rows] | is_two_way | was_two_way].tolist()
                if named:
                    two_way = rows[is_two_way].tolist()
                    places.append(_LinkCells(link_table, column, rows=named, two_way=two_way))
        return places

    def _find_empty_cell(self, name: _LinkName) -> list[_LinkCells]:
        """The one place that says "no link" where the named link would be, if there is one."""
        places = []
        for link_table in self._tables.tables:
            for column in link_table.columns:
                is_named = _matches(column, name, tail=column.tail, head=column.head)
                for row in np.flatnonzero(is_named).tolist():
                    places.append(_LinkCells(link_table, column, rows=[row], two_way=[]))
        return places if len(places) == 1 else []

    def _implied_figures(self, place: _LinkCells, field: str, rows: list[int]) -> dict[int, float]:
        """The figures that blank cells stand for, such as a cost that follows from a distance."""
        if field not in (*FIGURES, *VEHICLE_RATE_OF, "every_h"):
            return {}
        (preview,) = self._preview(place.link_table.layout, [place.column], np.array(rows))
        links = preview.links
        if field in VEHICLE_RATE_OF:
            of_modes = vehicle_figure(links, self._rates, field)
            return dict(zip(preview.row.tolist(), of_modes.tolist(), strict=True))
        if field == "every_h":
            is_known = (links["every_h"] > 0) & (links["days"] == 0)
        else:
            self._refuse_if_by_commodity(field, links["mode"][is_derived(links, field)])
            has_rate = np.array([getattr(r, RATE_OF[field]) is not None for r in self._rates])
            can_be_derived = has_rate[links["mode"]] & ~np.isnan(links["distance_km"])
            is_known = ~is_derived(links, field) | can_be_derived
        known_rows = preview.row[is_known].tolist()
        return dict(zip(known_rows, links[field][is_known].tolist(), strict=True))

    def _refuse_if_by_commodity(self, figure: str, modes: Ints) -> None:
        """A link's cell holds one figure, which would take the place of each commodity's."""
        names = {self._tables.modes.names[mode] for mode in np.unique(modes).tolist()}
        rate = RATE_OF[figure]
        for (mode, commodity), rates in self._commodity_rates.items():
            if mode in names and getattr(rates, rate) is not None:
                raise InputError(
                    f"{commodity} has its own {rate} by {mode}, which a link's {figure} would "
                    f"overrule; change modes.{mode}.{rate}, or the links' distance_km"
                )

    def _notice_lost_direction(self, place: _LinkCells, change: TypedChange) -> None:
        self._were_two_way.setdefault(place.column, set()).update(place.two_way)
        cities = self._tables.cities.names
        tail = cities[place.column.tail[place.two_way[0]]]
        head = cities[place.column.head[place.two_way[0]]]
        self._tables.findings.notice(
            change.flag,
            "a link with a departure is one-way, in the direction of its row, so this one no "
            f"longer leads from {head} to {tail}",
        )


def _ways_back(place: _LinkCells, name: _LinkName) -> Iterator[_LinkName]:
    """The direction of each two-way row that a name does not say."""
    column = place.column
    for row in place.two_way:
        service = name_key(column.table.cells("service")[row])
        ends = column.tail.item(row), column.head.item(row)
        for tail, head in (ends, ends[::-1]):
            if name.tail not in (None, tail) or name.head not in (None, head):
                yield _LinkName(tail, head, column.mode.item(row), service)


def _position(name: str, known: Names) -> int | None:
    """The position of a name, which must be known already; None for *."""
    return None if name == ANY else known.position_of(name)


def _matches(column: LinkColumn, name: _LinkName, tail: Ints, head: Ints) -> Bools:
    """Which rows have the name, if they lead from ``tail`` to ``head``."""
    is_named = np.ones(len(tail), bool)
    for wanted, positions in ((name.tail, tail), (name.head, head), (name.mode, column.mode)):
        if wanted is not None:
            is_named &= positions == wanted
    if name.service is not None:
        cells = column.table.cells("service")
        for row in np.flatnonzero(is_named).tolist():
            is_named[row] = name_key(cells[row]) == name.service
    return is_named
