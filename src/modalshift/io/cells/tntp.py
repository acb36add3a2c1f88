"""The TNTP format, in which traffic assignment keeps its test networks."""

import re
from dataclasses import replace

from modalshift.io.cells.sheet import UNKNOWN_UNIT, Exact, Row, Sheet, is_blank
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
_ORIGIN_LINE = re.compile(r"^[ \t]*origin\b", re.IGNORECASE | re.MULTILINE)
#: A trips file has its first origin within so many characters after the metadata.
_ORIGIN_SEARCH_CHARACTERS = 10_000
#: The comment that names the columns is among the first so many lines after the metadata.
_COMMENT_SEARCH_LINES = 20
#: A line is a comment if it has a ~ within its first so many characters.
_COMMENT_MARK_CHARACTERS = 20
#: No network that can be read has a node with a longer number.
_MOST_NODE_DIGITS = 7


def tntp_table(file_name: str) -> str | None:
    """The table that a file such as SiouxFalls_net.tntp holds."""
    match = _FILE_NAME.fullmatch(file_name.casefold())
    return _TABLES.get(match[1] or match[2]) if match else None


def tntp_sheet(name: str, label: str, text: str) -> Sheet | None:
    """A net or trips file; None for any other text.

    Each row of a net is one direction. Its capacity counts vehicles an hour, and its units are
    whatever its author chose.
    """
    head, marker, body = text.partition("<END OF METADATA>")
    if not marker or not head.lstrip().startswith(("<", "~")):
        return None
    lines = body.splitlines()
    if _ORIGIN_LINE.search(body[:_ORIGIN_SEARCH_CHARACTERS]):
        return Sheet(name, label, _trips(lines))

    metadata = {key.strip().upper(): value.strip() for key, value in _METADATA.findall(head)}
    comment_lines = [line for line in lines[:_COMMENT_SEARCH_LINES] if "~" in line]
    comments = " ".join([metadata.get("ORIGINAL HEADER", ""), *comment_lines])
    return Sheet(
        name=name,
        label=label,
        rows=[_NET_COLUMNS, *map(_link, lines[1:])],
        first_row=head.count("\n") + 1,
        columns=dict.fromkeys(_NET_COLUMNS, "ignore") | _FIELDS,
        units={
            "length": _stated_unit(comments, "length|distance", LENGTH),
            "free_flow_time": _stated_unit(comments, "time|fftt?", TIME),
        },
        one_way=True,
        mode="road",
        endpoints_only=_zones(metadata.get("FIRST THRU NODE", "")),
    )


def tntp_nodes(sheet: Sheet) -> Sheet:
    """A node file, with the format's header if it has none of its own."""
    first = next((row for row in sheet.rows if not is_blank(row)), ())
    if not first or not first[0].strip().isdecimal():
        return sheet
    rows = [("node", "x", "y"), *sheet.rows]
    return replace(sheet, rows=rows, first_row=0, header_place=sheet.label)


def _zones(first_through_node: str) -> frozenset[str]:
    """The nodes below the first through node, at which routes may only start or end."""
    if not first_through_node.isdecimal() or len(first_through_node) > _MOST_NODE_DIGITS:
        return frozenset()
    return frozenset(map(str, range(1, int(first_through_node))))


def _stated_unit(comments: str, names: str, quantity: Quantity) -> str:
    """The unit after a column's name, as in ``fftt (min)`` or ``length_ft``."""
    if bracketed := re.search(rf"(?:{names})\s*[(\[]([^)\]]+)", comments, re.IGNORECASE):
        return bracketed[1]
    joined = re.search(rf"(?:{names})[_ ](\w+)", comments, re.IGNORECASE)
    return joined[1] if joined and is_unit_of(words(joined[1]), quantity) else UNKNOWN_UNIT


def _link(line: str) -> Row:
    if "~" in line[:_COMMENT_MARK_CHARACTERS]:
        return ()
    return [_number(cell) for cell in line.replace(";", " ").split()[: len(_NET_COLUMNS)]]


def _trips(lines: list[str]) -> list[Row]:
    """A row for each flow above 0. "Origin 1" is followed by entries such as "2 : 10.0;"."""
    rows: list[Row] = [["origin", "destination", "trips"]]
    origin = ""
    for line in map(str.strip, lines):
        if line.casefold().startswith("origin"):
            origin = line[len("origin") :].strip()
        elif not line.startswith("~"):
            for entry in filter(str.strip, line.split(";")):
                destination, _, flow = map(str.strip, entry.partition(":"))
                is_zero = flow != "" and not flow.strip("0.")
                if not is_zero:
                    rows.append([origin, destination, _number(flow)])
    return rows


def _number(text: str) -> str:
    """TNTP always has a decimal point, so 1.500 is not in doubt."""
    return Exact(text) if _NUMBER.fullmatch(text) else text
