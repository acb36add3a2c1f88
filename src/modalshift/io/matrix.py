"""Find a square distance matrix in a sheet."""

from modalshift.io.findings import Findings
from modalshift.io.schema import DISTANCE, FROM, is_not_km
from modalshift.io.sheet import HEADER_SEARCH_ROWS, Sheet
from modalshift.io.table import TOTALS, Table, name_fault, notice_unused, unit_advice
from modalshift.model.names import name_key


def find_matrix(sheet: Sheet, findings: Findings) -> Table | None:
    """A table with the column ``from``, then one for each destination; None if there is none."""
    header_row, side = _matrix_corner(sheet)
    if header_row < 0:
        findings.fault(
            sheet.label,
            "is no matrix; it needs the same cities along the top and down the side",
        )
        return None
    titles = [cell for row in sheet.rows[:header_row] for cell in row]
    corner = " ".join([*titles, sheet.rows[header_row][side]])
    if is_not_km(corner):
        findings.fault(sheet.label, unit_advice(DISTANCE))
    table = Table(sheet, header_row, findings)
    table.columns["from"] = side, FROM
    for position, name in table.unused():
        place, column = f"{table.header_place}, column {position + 1}", f"to {name_key(name)}"
        if problem := name_fault(name, "city"):
            findings.fault(place, problem)
        elif column in table.columns:
            findings.fault(place, f"{name} already has a column; remove one")
        elif position > side or side == len(table.header) - 1:
            table.columns[column] = position, DISTANCE
    down_the_side = set(map(name_key, table.cells("from")))
    for column, (position, _) in list(table.columns.items())[1:]:
        if column[3:] in down_the_side:
            continue
        if column[3:] not in TOTALS and any(map(str.isdigit, "".join(table.cells(column)))):
            findings.notice(table.label, f"{table.header[position]} has no row of its own")
        else:
            del table.columns[column]
    notice_unused(table)
    return table


def _matrix_corner(sheet: Sheet) -> tuple[int, int]:
    """Row and column of the corner whose row and column share the most names."""
    best = (0, 1, 0)
    for top, header in enumerate(sheet.rows[:HEADER_SEARCH_ROWS]):
        last = len(header) - 1
        for side in {*range(min(len(header), 5)), max(last, 0)}:
            beside = header[: min(last, 200)] if side == last else header[side + 1 : side + 200]
            across = {name_key(cell) for cell in beside} - {"", "-"}
            below = sheet.rows[top + 1 : top + 200]
            down = {name_key(row[side]) for row in below if len(row) > side}
            shared = len(across & down)
            if shared and 2 * shared >= len(across):
                best = max(best, (shared, -top, -side))
    return -best[1], -best[2]
