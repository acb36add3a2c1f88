"""The TNTP format, in which traffic assignment keeps its test networks."""

import re
from dataclasses import replace

from modalshift.io.cells.sheet import Exact, Row, Sheet, is_blank
from modalshift.io.vocabulary.units import LENGTH, TIME, Quantity, is_unit_of, words

_NET_COLUMNS = (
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
_FIELDS = {
    "init_node": "from",
    "term_node": "to",
    "length": "distance_km",
    "free_flow_time": "time_h",
}
_METADATA = re.compile(r"<([^>\n]+)>([^\n]*)")
_TABLES = {"net": "links", "trips": "shipments", "node": "cities", "nodes": "cities"}
_FILE_NAME = re.compile(r"(?:.*[_.-])?(\w+?)\.tntp(?:\.txt|\.gz)?|.*_(net|trips|node)\.txt")
_NUMBER = re.compile(r"[0-9]+\.?[0-9]*")


def tntp_table(file_name: str) -> str | None:
    """The table that a file such as SiouxFalls_net.tntp holds."""
    found = _FILE_NAME.fullmatch(file_name.casefold())
    return _TABLES.get(found[1] or found[2]) if found else None


def tntp_sheet(name: str, label: str, text: str) -> Sheet | None:
    """A net or trips file; None for any other text.

    Each row of a net is one direction. Its capacity counts vehicles an hour, and its units are
    whatever its author chose.
    """
    head, marker, body = text.partition("<END OF METADATA>")
    if not marker or not head.lstrip().startswith(("<", "~")):
        return None
    lines = body.splitlines()
    if re.search(r"^[ \t]*origin\b", body[:10_000], re.IGNORECASE | re.MULTILINE):
        return Sheet(name, label, _trips(lines))

    about = {key.strip().upper(): value.strip() for key, value in _METADATA.findall(head)}
    comments = [about.get("ORIGINAL HEADER", ""), *(line for line in lines[:20] if "~" in line)]
    first_through = about.get("FIRST THRU NODE", "")
    if not first_through.isdecimal() or len(first_through) > 7:
        first_through = "1"
    return Sheet(
        name=name,
        label=label,
        rows=[_NET_COLUMNS, *map(_link, lines[1:])],
        first_row=head.count("\n") + 1,
        columns=dict.fromkeys(_NET_COLUMNS, "ignore") | _FIELDS,
        units={
            "length": _stated_unit(" ".join(comments), "length|distance", LENGTH),
            "free_flow_time": _stated_unit(" ".join(comments), "time|fftt?", TIME),
        },
        one_way=True,
        mode="road",
        endpoints_only=frozenset(map(str, range(1, int(first_through)))),
    )


def tntp_nodes(sheet: Sheet) -> Sheet:
    """A node file, with the format's header if it has none of its own."""
    first = next((row for row in sheet.rows if not is_blank(row)), ())
    if not first or not first[0].strip().isdecimal():
        return sheet
    rows = [("node", "x", "y"), *sheet.rows]
    return replace(sheet, rows=rows, first_row=0, header_place=sheet.label)


def _stated_unit(comments: str, names: str, quantity: Quantity) -> str:
    """The unit after a column's name, as in ``fftt (min)`` or ``length_ft``; ? if there is none."""
    if bracketed := re.search(rf"(?:{names})\s*[(\[]([^)\]]+)", comments, re.IGNORECASE):
        return bracketed[1]
    joined = re.search(rf"(?:{names})[_ ](\w+)", comments, re.IGNORECASE)
    return joined[1] if joined and is_unit_of(words(joined[1]), quantity) else "?"


def _link(line: str) -> Row:
    if "~" in line[:20]:
        return ()
    return [_number(cell) for cell in line.replace(";", " ").split()[: len(_NET_COLUMNS)]]


def _trips(lines: list[str]) -> list[Row]:
    rows: list[Row] = [["origin", "destination", "trips"]]
    origin = ""
    for line in map(str.strip, lines):
        if line.casefold().startswith("origin"):
            origin = line[len("origin") :].strip()
        elif not line.startswith("~"):
            for entry in filter(str.strip, line.split(";")):
                destination, _, flow = map(str.strip, entry.partition(":"))
                if flow.strip("0.") or not flow:
                    rows.append([origin, destination, _number(flow)])
    return rows


def _number(text: str) -> str:
    return Exact(text) if _NUMBER.fullmatch(text) else text
