"""How one problem differs from another, in words. The input tables of the two are compared."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from modalshift.analysis.summary import KG_PER_TON
from modalshift.model import InputError, Network, Problem
from modalshift.model.display import Columns, rows_of
from modalshift.model.plan_tables import Row
from modalshift.model.tables import input_tables

_MOST_NAMED = 3
#: Figures whose ratios agree to so many decimals have moved by the same share.
_RATIO_DECIMALS = 6


class _Kind(NamedTuple):
    """The columns that name a row of a table, and the words for its rows."""

    key: tuple[str, ...]
    one: str
    many: str
    gone: str = "removed"


_TABLES = {
    "modes": _Kind(("mode", "commodity"), "{mode}", "modes"),
    "links": _Kind(("from", "to", "mode", "service"), "the {mode} link {ends}", "links", "closed"),
    "transfers": _Kind(
        ("from_mode", "to_mode", "city"), "the {from_mode}/{to_mode} transfer", "transfers"
    ),
    "terminals": _Kind(("city",), "the terminal at {city}", "terminals"),
    "shipments": _Kind(("id", "period", "scenario"), "shipment {id}", "shipments"),
    "scenarios": _Kind(("scenario",), "the scenario {scenario}", "scenarios"),
    "periods": _Kind(("period",), "the period {period}", "periods"),
    "cities": _Kind(("city",), "the city {city}", "cities"),
}
#: The columns and the fields of a policy whose names do not read as words.
_WORDS = {
    "cost_per_t": "cost per {load}",
    "cost_per_tkm": "cost per {load}-km",
    "co2_kg_per_t": "CO2 (kg per {load})",
    "co2_kg_per_tkm": "CO2 (kg per {load}-km)",
    "cost_per_vehicle_km": "cost per vehicle-km",
    "co2_kg_per_vehicle_km": "CO2 (kg per vehicle-km)",
    "vehicle_co2_kg": "CO2 (kg per vehicle)",
    "vehicle_t": "size of vehicles ({load})",
    "capacity_t": "capacity ({load})",
    "tons": "load ({load})",
    "distance_km": "distance (km)",
    "speed_kmh": "speed (km/h)",
    "time_h": "time (h)",
    "time_h_per_t": "time (h per {load})",
    "every_h": "interval (h)",
    "depart_from_h": "departure",
    "depart_until_h": "last departure",
    "days": "list of days",
    "release_h": "time of release",
    "earliest_h": "earliest arrival",
    "latest_h": "deadline",
    "through": "rule on passing through",
    "time_cost": "value of time",
    "existing": "list of existing transfers",
    "carbon_tax": "carbon price per tonne",
    "sell_price": "selling price of unused allowance per tonne",
    "co2_cap_kg": "cap on CO2 (kg)",
    "allowance_kg": "CO2 allowance (kg)",
    "early_cost": "cost of arriving early",
    "late_cost": "cost of arriving late",
    "wait_cost": "cost of waiting",
    "unserved_cost": "cost of leaving freight behind",
    "years": "number of years",
    "set": "list of changes",
    "max_regret": "limit on regret",
    "fixed_routes": "rule of fixed routes",
    "split": "splitting of shipments",
}
_TIMES = ("depart_from_h", "depart_until_h", "release_h", "earliest_h", "latest_h")
_PLACES = ("latitude", "longitude", "northing", "easting")
_PER_KG = ("carbon_tax", "sell_price")


class _Edit(NamedTuple):
    """The name of a row, and what one of its cells was and is."""

    row: str
    before: Any
    after: Any


def differences(base: Problem, changed: Problem) -> list[str]:
    """Clauses such as ``the speed (km/h) of rail rises by 10%, from 50 to 55``."""
    load = "ton" if changed.network.load_unit == "t" else changed.network.load_unit
    clauses = [*_of_the_units(base.network, changed.network)]
    clauses += _of_the_policy(base, changed)
    try:
        before = input_tables(base.network, base.shipments, base.scenarios, base.periods)
        after = input_tables(changed.network, changed.shipments, changed.scenarios, changed.periods)
    except InputError:  # A network that was made in Python may have no form as tables.
        is_same = base.network.fingerprint == changed.network.fingerprint
        return clauses if is_same else [*clauses, "the network differs"]
    for table, kind in _TABLES.items():
        clauses += _of_a_table(kind, before.get(table, {}), after.get(table, {}), load)
    return clauses


def _of_the_units(base: Network, changed: Network) -> Iterator[str]:
    for name, before, after in (
        ("currency", base.currency, changed.currency),
        ("unit of load", base.load_unit, changed.load_unit),
    ):
        if before and after and before != after:
            yield f"the {name} is {after} in place of {before} (nothing is converted)"


def _of_the_policy(base: Problem, changed: Problem) -> Iterator[str]:
    if bool(base.scheduled_links) != bool(changed.scheduled_links):
        yield f"vehicles are {'scheduled' if changed.scheduled_links else 'no longer scheduled'}"
    for field, before in vars(base.policy).items():
        after = getattr(changed.policy, field)
        if before != after and field != "schedule":
            yield f"the {_in_words(field)} {_movement(field, before, after)}"


def _of_a_table(kind: _Kind, base: Columns, changed: Columns, load: str) -> Iterator[str]:
    """The rows that have gone, come or been closed, and then each column that is edited."""
    names_by_verb = defaultdict[str, list[str]](list)
    edits = defaultdict[str, list[_Edit]](list)
    for old, new in _pairs(kind, base, changed):
        name = _name(kind, new or old)
        if not new:
            names_by_verb[kind.gone].append(name)
        elif new.get("capacity_t") == 0 and old.get("capacity_t") != 0:
            names_by_verb["closed"].append(name)
        elif not old:
            names_by_verb["added"].append(name)
        else:
            for column in old | new:
                if old.get(column) != new.get(column) and not _is_implied(column, old, new):
                    edits[column].append(_Edit(name, old.get(column), new.get(column)))
    for verb, names in names_by_verb.items():
        yield f"{_subject(kind, names)} {'are' if len(set(names)) > 1 else 'is'} {verb}"
    for column, its_edits in edits.items():
        subject = _subject(kind, [edit.row for edit in its_edits])
        yield f"the {_in_words(column, load)} of {subject} {_movements(column, its_edits)}"


def _is_implied(column: str, old: Row, new: Row) -> bool:
    """Whether a cell is the end of a slot that is one moment, and so moves with its start."""
    is_a_moment = all(row.get("depart_from_h") == row.get(column) for row in (old, new))
    return column == "depart_until_h" and is_a_moment


def _pairs(kind: _Kind, base: Columns, changed: Columns) -> Iterator[tuple[Row, Row]]:
    """Each row that differs, as it was and as it is. It is empty on a side that lacks it."""
    old_rows = _unmatched(kind, base, changed)
    new_rows = _unmatched(kind, changed, base)
    no_row: Row = {}
    for key in old_rows | new_rows:
        yield from itertools.zip_longest(old_rows[key], new_rows[key], fillvalue=no_row)


def _unmatched(kind: _Kind, table: Columns, other: Columns) -> dict[tuple[Any, ...], list[Row]]:
    """The rows that the other table does not have, by the cells that name them."""
    others = Counter(frozenset(_filled(row).items()) for row in rows_of(other))
    unmatched = defaultdict[tuple[Any, ...], list[Row]](list)
    for row in map(_filled, rows_of(table)):
        cells = frozenset(row.items())
        if others[cells]:
            others[cells] -= 1
        else:
            unmatched[tuple(map(row.get, kind.key))].append(row)
    return unmatched


def _filled(row: Row) -> Row:
    """The cells that are not blank, and that bear on a plan."""
    return {name: cell for name, cell in row.items() if cell is not None and name not in _PLACES}


def _name(kind: _Kind, row: Row) -> str:
    """Both directions of a link have the same name."""
    ends = " – ".join(sorted(str(row.get(end)) for end in ("from", "to")))
    name = kind.one.format(ends=ends, **row)
    is_unsaid = {column: f"{{{column}}}" not in kind.one for column in kind.key}
    further = [row[c] for c in ("commodity", "service", "city") if is_unsaid.get(c) and c in row]
    return f"{name} ({further[0]})" if further else name


def _subject(kind: _Kind, names: list[str]) -> str:
    distinct = list(dict.fromkeys(names))
    if len(distinct) > _MOST_NAMED:
        return f"{len(distinct):,} {kind.many}"
    return " and ".join(distinct)


def _in_words(column: str, load: str = "ton") -> str:
    return _WORDS.get(column, column.replace("_", " ")).format(load=load)


def _movements(column: str, edits: list[_Edit]) -> str:
    """What all these cells have in common: both values, the new one, the share, or nothing."""
    first = edits[0]
    if all((edit.before, edit.after) == (first.before, first.after) for edit in edits):
        return _movement(column, first.before, first.after)
    if first.after is not None and all(edit.after == first.after for edit in edits):
        return f"becomes {_value(column, first.after)}"
    shares = {_share(column, edit.before, edit.after) for edit in edits}
    return (shares.pop() if len(shares) == 1 else None) or "changes"


def _movement(column: str, before: Any, after: Any) -> str:
    if isinstance(after, bool):
        return "is turned on" if after else "is turned off"
    if before is None:
        return f"becomes {_value(column, after)}"
    if after is None:
        return f"is no longer {_value(column, before)}"
    span = f"from {_value(column, before)} to {_value(column, after)}"
    share = _share(column, before, after)
    return f"{share}, {span}" if share else f"changes {span}"


def _share(column: str, before: Any, after: Any) -> str | None:
    """``rises by 10%``; None unless both are amounts above 0."""
    if column in _TIMES:
        return None
    if not all(isinstance(cell, int | float) and 0 < cell < math.inf for cell in (before, after)):
        return None
    change = round(after / before - 1, _RATIO_DECIMALS)
    return f"{'rises' if after > before else 'falls'} by {100 * abs(change):,.4g}%"


def _value(column: str, cell: Any) -> str:
    if isinstance(cell, str):
        return cell
    return f"{KG_PER_TON * cell if column in _PER_KG else cell:,.10g}"
