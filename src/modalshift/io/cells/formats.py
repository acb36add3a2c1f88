"""The field's own formats, turned into sheets with what their documents say about them."""

import re
from collections.abc import Mapping
from dataclasses import replace

from modalshift.io.cells.sheet import Exact, Sheet

_TNTP_COLUMNS = (
    "init_node",
    "term_node",
    "capacity",
    "length",
    "free_flow_time",
    "b",
    "power",
    "speed",
    "toll",
    "link_type",
)
_METADATA = re.compile(r"<([^>\n]+)>([^\n]*)")
_TNTP_TABLES = {"net": "links", "trips": "shipments", "node": "cities", "nodes": "cities"}


def tntp_table(file_name: str) -> str | None:
    """The table that a file such as SiouxFalls_net.tntp holds."""
    found = re.fullmatch(
        r"(?:.*[_.-])?(\w+?)\.tntp(?:\.txt|\.gz)?|.*_(net|trips|node)\.txt", file_name.casefold()
    )
    return _TNTP_TABLES.get(found[1] or found[2]) if found else None


def tntp_sheet(name: str, label: str, text: str) -> Sheet | None:
    """A TNTP net or trips file; None for any other text.

    Each row of a net is one direction. Its capacity counts vehicles an hour, and its units are
    whatever its author chose.
    """
    head, marker, body = text.partition("<END OF METADATA>")
    if not marker or not head.lstrip().startswith(("<", "~")):
        return None
    about = {key.strip().upper(): value.strip() for key, value in _METADATA.findall(head)}
    lines, first_row = body.splitlines(), head.count("\n") + 1
    if re.search(r"^[ \t]*origin\b", body[:10_000], re.IGNORECASE | re.MULTILINE):
        return Sheet(name, label, _trips(lines))
    comments = " ".join(
        [about.get("ORIGINAL HEADER", ""), *(line for line in lines[:20] if "~" in line)]
    )
    units = {}
    for column, pattern in (("length", "length"), ("free_flow_time", "time")):
        stated = re.search(pattern + r"\s*[(\[]([^)\]]+)", comments, re.IGNORECASE)
        units[column] = stated[1] if stated else "?"
    rows = [
        [] if "~" in line[:20] else list(map(_number, line.replace(";", " ").split()[:10]))
        for line in lines[1:]
    ]
    first_through = (
        int(through)
        if (through := about.get("FIRST THRU NODE", "")).isdecimal() and len(through) < 8
        else 1
    )
    columns = dict.fromkeys(_TNTP_COLUMNS, "ignore") | {
        "length": "distance_km",
        "free_flow_time": "time_h",
    }
    return Sheet(
        *(name, label, [_TNTP_COLUMNS, *rows]),
        first_row=first_row,
        columns=columns | {"init_node": "from", "term_node": "to"},
        units=units,
        one_way=True,
        mode="road",
        endpoints_only=frozenset(map(str, range(1, first_through))),
    )


def with_format(sheet: Sheet, config: Mapping[str, str]) -> Sheet:
    """A sheet with the reading of an OSMnx edge list or a GMNS link table, if it is one.

    ``config`` is the row of a GMNS config table, which holds the units.
    """
    headers = {cell.strip() for cell in sheet.rows[0][:200]} if sheet.rows else set()
    if {"u", "v", "length"} <= headers and headers & {"key", "osmid"}:
        # OSMnx lists a two-way street twice, unless the graph was made undirected.
        directed = not {"from", "to"} <= headers
        columns = {"length": "distance_km", "travel_time": "time_h", "speed_kph": "link_speed"}
        columns |= {"u": "from", "v": "to", "oneway": "ignore"} if directed else {}
        units = {"length": "m", "travel_time": "s", "speed_kph": "km/h"}
        return replace(sheet, columns=columns, units=units, one_way=directed, mode="road")
    if {"from_node_id", "to_node_id"} <= headers and headers & {"link_id", "directed"}:
        # A GMNS capacity counts vehicles for each lane and hour.
        columns = {
            "from_node_id": "from",
            "to_node_id": "to",
            "free_speed": "link_speed",
            "capacity": "ignore",
        }
        units = {
            "length": config.get("long_length") or "?",
            "free_speed": config.get("speed") or "?",
        }
        return replace(sheet, columns=columns, units=units, one_way=True, mode="road")
    return sheet


def _trips(lines: list[str]) -> list[list[str]]:
    rows, origin = [["origin", "destination", "trips"]], ""
    for line in lines:
        if line.strip().casefold().startswith("origin"):
            origin = line.strip()[6:].strip()
        elif not line.lstrip().startswith("~"):
            for entry in filter(str.strip, line.split(";")):
                destination, _, flow = map(str.strip, entry.partition(":"))
                if flow.strip("0.") or not flow:
                    rows.append([origin, destination, _number(flow)])
    return rows


def _number(text: str) -> str:
    return Exact(text) if re.fullmatch(r"[0-9]+\.?[0-9]*", text) else text
