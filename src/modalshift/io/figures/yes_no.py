"""Read a table's column of yes and no."""

import numpy as np

from modalshift.io.cells.numbers import NO, YES
from modalshift.io.roles.table import Table
from modalshift.model.index import Bools
from modalshift.model.names import name_key


def read_yes_no(table: Table, field: str, *, blank: bool) -> Bools:
    """Which rows say yes. ``blank`` is what an empty cell, or an absent column, says."""
    if field not in table.columns:
        return np.full(len(table), blank)
    cells = table.cells(field)
    blank_word = "yes" if blank else "no"
    word_of = {cell: name_key(cell) or blank_word for cell in set(cells)}
    unclear = set(word_of.values()) - YES - NO
    if unclear:
        is_unclear = np.array([word_of[cell] in unclear for cell in cells])
        table.fault(is_unclear, field, "is neither yes nor no; write one of them")
    is_yes = np.array([word_of[cell] in YES for cell in cells], bool)
    table.record(field, len(cells) - cells.count(""), f"{is_yes.sum():,} yes")
    return is_yes
