"""OSMnx edge lists and GMNS networks, read as their own documents say."""

import math
import re
import statistics
from collections.abc import Callable, Sequence
from dataclasses import replace

from modalshift.io.cells.cell import Exact
from modalshift.io.cells.sheet import UNKNOWN_UNIT, Row, Sheet, cell_at, is_blank
from modalshift.io.findings import Findings, listed
from modalshift.io.limits import SAMPLE_COLUMNS
from modalshift.io.reading import flag_text
from modalshift.io.roles.header import match_column
from modalshift.io.roles.survey import Role
from modalshift.io.vocabulary.headers import has_mode_word
from modalshift.model import InputError
from modalshift.model.names import name_key

_FREIGHT_USES = {"truck", "trucks", "hgv", "lorry", "freight"}
#: These stand for all motor traffic, in a network that has no word for trucks.
_MOTOR_USES = {"auto", "car", "drive", "motor"}
_ZONE_COLUMNS = ("o_zone_id", "d_zone_id")
#: The length of a degree of latitude.
_KM_PER_DEGREE = 111.195

_NOWHERE = (math.nan, math.nan)

_Record = dict[str, str]
_Coordinates = tuple[float, float]


def adapted(
    roles: Sequence[Role], find: Callable[[str], Sheet | None], findings: Findings
) -> list[Role]:
    """The roles, with those in either format made ready. ``find`` gives a table by its name."""
    nodes = next((role.sheet for role in roles if role.table == "cities"), None)
    ready = []
    for role in roles:
        sheet = role.sheet
        headers = set(_header(sheet)) if sheet else set()
        if sheet and role.table == "links":
            if {"u", "v", "length"} <= headers and headers & {"key", "osmid"}:
                sheet = _osmnx_edges(sheet, headers)
            elif {"from_node_id", "to_node_id"} <= headers and headers & {"link_id", "directed"}:
                sheet = _gmns_links(sheet, find("config"))
                sheet = _open_to_freight(sheet, find("use_group"), findings)
                sheet = _with_all_lengths(sheet, nodes, findings)
        elif sheet and role.table == "shipments" and headers >= set(_ZONE_COLUMNS):
            sheet = _between_nodes(sheet, nodes, findings)
        ready.append(replace(role, sheet=sheet))
    return ready


def _osmnx_edges(sheet: Sheet, headers: set[str]) -> Sheet:
    """Give OSMnx's columns their fields and units.

    It lists a two-way street twice, unless the graph was made undirected, which adds the columns
    from and to.
    """
    is_directed = not {"from", "to"} <= headers
    columns = {"length": "distance_km", "travel_time": "time_h", "speed_kph": "link_speed"}
    columns["service"] = "ignore"  # OpenStreetMap's tag for driveways and alleys.
    if is_directed:
        columns |= {"u": "from", "v": "to", "oneway": "ignore"}
    units = {"length": "m", "travel_time": "s", "speed_kph": "km/h"}
    return replace(sheet, columns=columns, units=units, one_way=is_directed, mode="road")


def _gmns_links(sheet: Sheet, config: Sheet | None) -> Sheet:
    """Give GMNS's columns their fields and units. Its capacity counts vehicles, and not tons."""
    settings = next(iter(_records(config)), {})
    columns = {
        "from_node_id": "from",
        "to_node_id": "to",
        "free_speed": "link_speed",
        "capacity": "ignore",
    }
    units = {
        "length": settings.get("long_length") or UNKNOWN_UNIT,
        "free_speed": settings.get("speed") or UNKNOWN_UNIT,
    }
    rows = list(map(_without_nan, sheet.rows))
    return replace(sheet, rows=rows, columns=columns, units=units, one_way=True, mode="road")


def _without_nan(row: Row) -> Row:
    """GMNS writes a blank as NaN too."""
    return ["" if cell == "NaN" else cell for cell in row] if "NaN" in row else row


def _open_to_freight(sheet: Sheet, groups: Sheet | None, findings: Findings) -> Sheet:
    """Leave out the links whose ``allowed_uses`` admit no truck. A blank admits all."""
    header = _header(sheet)
    if "allowed_uses" not in header or findings.header_answer("column", "links", ["allowed_uses"]):
        return sheet
    position = header.index("allowed_uses")
    uses_of = _expanded_uses({cell_at(row, position) for row in sheet.rows[1:]}, groups)
    named = set().union(*uses_of.values())
    admitted = {"all", *_FREIGHT_USES}
    if not named & _FREIGHT_USES:
        admitted |= _MOTOR_USES
    matches = [match_column(sheet, "links", text, findings) for text in header]
    if any(match and match.column.name == "mode" for match in matches):
        admitted |= set(filter(has_mode_word, named))
    closed = {text for text, uses in uses_of.items() if uses and not uses & admitted}

    rows = [() if cell_at(row, position) in closed else row for row in sheet.rows[1:]]
    if closed:
        count = sum(cell_at(row, position) in closed for row in sheet.rows[1:])
        findings.notice(
            f"{sheet.label}, column allowed_uses",
            f"{count:,} link(s) admit no trucks, and are left out "
            f"({listed(sorted(map(repr, closed)), most=5)}); to keep them, add "
            f"{flag_text('column', 'allowed_uses', 'ignore')}",
        )
    # The column has done its work, so it is not reported as ignored.
    return replace(sheet, rows=[sheet.rows[0], *rows], used=frozenset({"allowed_uses"}))


def _expanded_uses(texts: set[str], groups: Sheet | None) -> dict[str, set[str]]:
    """The uses that each text names, with the members of any group among them."""
    members = {}
    for group in _records(groups):
        members[name_key(group.get("use_group", ""))] = _uses(group.get("uses", ""))
    uses_of = {}
    for text in texts:
        uses = _uses(text)
        for _ in members:  # A group may hold other groups, at most as deep as there are groups.
            for use in list(uses):
                uses |= members.get(use, set())
        uses_of[text] = uses
    return uses_of


def _with_all_lengths(sheet: Sheet, nodes: Sheet | None, findings: Findings) -> Sheet:
    """GMNS lets a length be blank. It is then estimated from the straight line between the nodes.

    The other links give the ratio of length to straight line, so no unit or projection need be
    known. If none has a length, coordinates in degrees give km.
    """
    header = _header(sheet)
    if "length" not in header or nodes is None:
        return sheet
    position = header.index("length")
    links = {i: row for i, row in enumerate(sheet.rows) if i > 0 and not is_blank(row)}
    blank = [i for i, row in links.items() if not cell_at(row, position).strip()]
    if not blank:
        return sheet
    points, in_degrees = _points(nodes)
    end_positions = [header.index("from_node_id"), header.index("to_node_id")]
    straight = {}
    ratios = []
    for i, row in links.items():
        start, end = (points.get(name_key(cell_at(row, j)), _NOWHERE) for j in end_positions)
        straight[i] = _straight_line(start, end, in_degrees)
        length = _number(cell_at(row, position))
        if length > 0 and straight[i] > 0:
            ratios.append(length / straight[i])
    units = dict(sheet.units)
    if ratios:
        ratio = statistics.median(ratios)
        method = "scaled as on the other links"
    elif in_degrees and len(blank) == len(links) and not findings.reading.unit:
        ratio = 1.0
        method = "in km"
        units["length"] = "km"
    else:
        return sheet
    rows = list(sheet.rows)
    estimated = [i for i in blank if math.isfinite(straight[i])]
    for i in estimated:
        cells = list(rows[i])
        cells += [""] * (len(header) - len(cells))
        cells[position] = Exact(repr(ratio * straight[i]))
        rows[i] = cells
    if estimated:
        findings.notice(
            f"{sheet.label}, row {estimated[0] + sheet.first_row}, column length",
            f"{len(estimated):,} blank length(s) are estimated from the straight line between the "
            f"nodes, {method}; --set links.FROM,TO.distance_km=KM gives one its own",
        )
    return replace(sheet, rows=rows, units=units)


def _straight_line(start: _Coordinates, end: _Coordinates, in_degrees: bool) -> float:
    """The distance between two points: in km if they are in degrees, or else in their own unit.

    Links are short, so the Earth is taken as flat around each (the equirectangular projection).
    """
    x1, y1 = start
    x2, y2 = end
    if not in_degrees:
        return math.hypot(x2 - x1, y2 - y1)
    shrinking = math.cos(math.radians((y1 + y2) / 2))
    return _KM_PER_DEGREE * math.hypot((x2 - x1) * shrinking, y2 - y1)


def _between_nodes(sheet: Sheet, nodes: Sheet | None, findings: Findings) -> Sheet:
    """GMNS demand joins zones. Each is read as its node: its only one, or its centroid."""
    members = _nodes_by_zone(nodes)
    if not members:
        findings.notice(sheet.label, "no node has a zone_id, so each zone is read as that node")
    header = _header(sheet)
    positions = [header.index(name) for name in _ZONE_COLUMNS]
    volume = header.index("volume") if "volume" in header else len(header)
    rows = [sheet.rows[0]]
    node_of: dict[str, str | None] = {}
    for number, row in enumerate(sheet.rows[1:], sheet.first_row + 1):
        if is_blank(row) or _number(cell_at(row, volume)) == 0:
            rows.append(())
            continue
        cells = list(row)
        has_fault = False
        for position in positions:
            zone = name_key(cell_at(row, position))
            if not zone or not members:
                continue
            if zone not in node_of:
                node_of[zone] = None  # So it stays after a fault, which is reported only once.
                with findings.at(f"{sheet.label}, row {number}, column {header[position]}"):
                    node_of[zone] = _node_of_zone(zone, members.get(zone, []))
            if node := node_of[zone]:
                cells[position] = node
            else:
                has_fault = True
        rows.append(() if has_fault else cells)
    return replace(sheet, rows=rows)


def _nodes_by_zone(nodes: Sheet | None) -> dict[str, list[_Record]]:
    members: dict[str, list[_Record]] = {}
    for node in _records(nodes):
        if node.get("zone_id") and node.get("node_id"):
            members.setdefault(name_key(node["zone_id"]), []).append(node)
    return members


def _node_of_zone(zone: str, nodes: Sequence[_Record]) -> str:
    if not nodes:
        raise InputError(f"no node has the zone_id {zone}; give it to the zone's node")
    centroids = [node for node in nodes if name_key(node.get("node_type", "")) == "centroid"]
    namesakes = [node for node in nodes if name_key(node["node_id"]) == zone]
    for choice in (nodes, centroids, namesakes):
        if len(choice) == 1:
            return choice[0]["node_id"]
    raise InputError(
        f"zone {zone} has {len(nodes):,} nodes; give one of them the node_type centroid"
    )


def _points(nodes: Sheet) -> tuple[dict[str, _Coordinates], bool]:
    """Each node's x and y, and whether they can be degrees."""
    points = {}
    for node in _records(nodes):
        x = _number(node.get("x_coord", ""))
        y = _number(node.get("y_coord", ""))
        if math.isfinite(x + y):
            points[name_key(node.get("node_id", ""))] = (x, y)
    return points, all(abs(x) <= 180 and abs(y) <= 90 for x, y in points.values())


def _header(sheet: Sheet) -> list[str]:
    return [cell.strip() for cell in sheet.rows[0][:SAMPLE_COLUMNS]] if sheet.rows else []


def _records(sheet: Sheet | None) -> list[_Record]:
    if sheet is None:
        return []
    header = _header(sheet)
    rows = map(_without_nan, sheet.rows[1:])
    return [dict(zip(header, map(str.strip, row), strict=False)) for row in rows if row]


def _uses(text: str) -> set[str]:
    return set(re.findall(r"\w+", text.casefold()))


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
