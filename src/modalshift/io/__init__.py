"""Read a problem from files or data frames, and write tables and results.

Reading has four stages, each with a folder:

cells
    Files become sheets of text cells.
roles
    Each sheet is matched to a table, and each header to a column. ``--set`` edits the cells.
figures
    Cells become names, figures and times. ``--set`` edits the links here, as it takes a trial
    reading to find a link's cells.
problem
    These become a `Problem`.

All stages report to one `Findings`. ``vocabulary`` holds the names of tables, columns and units,
and ``output`` does the writing. Each folder imports only from those before it, with ``vocabulary``
first and ``output`` last.
"""

from modalshift.io.load import from_frames, load
from modalshift.io.output.files import save

__all__ = ["from_frames", "load", "save"]
