"""Terminal output in which users' text is never markup, and what is shown while waiting."""

import json
import math
import shutil
import signal
import sys
import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from modalshift.model import InputNotice
from modalshift.model.names import CONTROL
from modalshift.pages.report.content import Report, Table
from modalshift.pages.report.tables import Kind, ShownColumn, shown_columns
from modalshift.solvers.limits import TimeLimit, time_limit

#: The exit codes.
DONE = 0
RUNS_FAILED = 1
DIFFERS = 1  # Of verify: the results came out differently.
BAD_INPUT = 2
NO_PLAN = 3
INTERRUPTED = 130
#: The notices of the running command, which its JSON and its report repeat.
NOTICES: list[str] = []

#: Progress is reported after this many seconds, or after this share of the time so far if that is
#: longer, so that a long search does not fill the screen.
_REPORT_EVERY_S = 2.0
_REPORT_EVERY_SHARE = 0.05
#: In characters: the width of a table in a file or a pipe, and the space after each column.
_WIDTH_WITHOUT_A_TERMINAL = 200
_COLUMN_GAP = 2
#: Without these columns, the table of shipments fits a terminal.
_ONLY_IN_FILES = ("commodity", "origin", "destination", "release_h", "earliest_h", "latest_h")


def show(text: str = "") -> None:
    """Print a line of the answer."""
    print(CONTROL.sub(" ", text), flush=True)


def show_json(data: dict[str, Any]) -> None:
    """Print the answer as one object."""
    print(json.dumps({**data, "notices": NOTICES}))


def say(text: str) -> None:
    """Print a line about the run, on stderr."""
    print(CONTROL.sub(" ", text), file=sys.stderr, flush=True)


def notify(notice: str) -> None:
    """Give a notice, which is printed once on stderr and joins `NOTICES`."""
    warnings.warn(InputNotice(notice), stacklevel=2)


def show_report(report: Report) -> None:
    """Print the sentences of an answer, and then its tables."""
    for line in filter(None, (report.status, report.question, report.full_answer)):
        show(line)
    show()
    if report.summaries and not report.slider:
        for name, shares in report.summaries[0].splits.items():
            used = [f"{mode} {share:.1f}%" for mode, share in shares.items() if share]
            show(f"{name}: {', '.join(used)}.")
    for remark in report.all_remarks:
        show(remark)
    if report.all_remarks and report.tables:
        show()
    for table in report.tables:
        if table.terminal_rows:
            _show_first_rows(table, report)
    if report.tables and sys.stdout.isatty():  # The tables may have pushed it off the screen.
        show(report.full_answer)


def _show_first_rows(table: Table, report: Report) -> None:
    title = table.name.capitalize()
    if not table.length:
        show(f"{title}: none.")
        show()
        return
    if table.length > table.terminal_rows:
        title += f" (the first {table.terminal_rows} of {table.length:,}; --report saves all)"
    show(f"{title}. {table.note}" if table.note else title)
    names = [name for name in table.columns if name not in _ONLY_IN_FILES]
    first_rows = {name: table.columns[name][: table.terminal_rows] for name in names}
    columns = shown_columns(first_rows, report.network, report.circumstances.currency)
    show_table([column for column in columns if column.kind is not Kind.OWN])


def show_table(columns: Sequence[ShownColumn]) -> None:
    """Print a table that fits the terminal, and a blank line."""
    columns = [column._replace(cells=column.texts()) for column in columns]
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else _WIDTH_WITHOUT_A_TERMINAL
    gaps = _COLUMN_GAP * len(columns)
    widths = _widths(columns, room - gaps)
    table = RichTable(box=box.SIMPLE_HEAD, padding=(0, 1, 0, 0), show_edge=False)
    for column, width in zip(columns, widths, strict=True):
        table.add_column(
            Text(column.heading), justify="left" if column.is_text else "right", width=width
        )
    for row in zip(*(column.cells for column in columns), strict=True):
        table.add_row(*map(Text, row))
    console = Console(width=sum(widths) + gaps)
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()), end="\n\n")


def _widths(columns: Sequence[ShownColumn], room: int) -> list[int]:
    """Widths at which headings and text wrap to fit the room, but no word or figure is cut.

    Each column gets the width of its longest word. The room that is left goes to the columns of
    text first, and among those to the narrowest first.
    """
    widths = []
    unwrapped_widths = []
    for column in columns:
        cells = [column.heading, *column.cells]
        words = " ".join(cells).split()
        widths.append(max([1, *map(cell_len, words)]))
        unwrapped_widths.append(max(map(cell_len, cells)))

    def priority(number: int) -> tuple[bool, int]:
        return not columns[number].is_text, unwrapped_widths[number]

    for number in sorted(range(len(columns)), key=priority):
        wanted = unwrapped_widths[number] - widths[number]
        spare = room - sum(widths)
        widths[number] += max(min(wanted, spare), 0)
    return widths


class _Pace:
    """Keeps the lines of progress a few seconds apart."""

    def __init__(self) -> None:
        self._started: float | None = None
        self._last_report = 0.0

    def elapsed_if_due(self) -> float | None:
        """The seconds so far; None if the last line is too recent for another."""
        now = time.monotonic()
        if self._started is None:  # The clock starts here, after any compiling.
            self._started = now
            self._last_report = now
        elapsed_s = now - self._started
        if now - self._last_report < max(_REPORT_EVERY_S, _REPORT_EVERY_SHARE * elapsed_s):
            return None
        self._last_report = now
        return elapsed_s


class ProgressLines(_Pace):
    """Says every few seconds how a long search stands."""

    def __call__(self, best: float, bound: float) -> None:
        """Print the lower bound and the best cost, if a line is due."""
        elapsed_s = self.elapsed_if_due()
        if elapsed_s is None:
            return
        plan = "no plan yet"
        if 0 < best < math.inf:
            plan = f"best plan {best:,.2f}, gap {max(1 - bound / best, 0):.3%}"
        say(f"{elapsed_s:5.0f} s  lower bound {bound:,.2f}, {plan}")


class TallyLines(_Pace):
    """Says every few seconds how many of a command's solves are done."""

    def __call__(self, done: int, planned: int) -> None:
        """Print both counts, if a line is due or the last planned solve has ended."""
        if self.elapsed_if_due() is not None or done == planned:
            say(f"{done:,} of {planned:,} solves done")


@contextmanager
def compile_notice() -> Iterator[None]:
    """Say why the first run waits, if numba has to compile."""
    from numba.core import event

    from modalshift.solvers.jit import will_be_cached

    class SayOnce(event.Listener):
        has_spoken = False

        def on_start(self, compilation: Any) -> None:
            if self.has_spoken:
                return
            self.has_spoken = True
            if will_be_cached(compilation.data["dispatcher"]):
                when = "on first use only"
            else:
                when = "every time, until NUMBA_CACHE_DIR names a folder that can keep it"
            say(f"Compiling the solver. This takes up to half a minute, {when}.")

        def on_end(self, _: Any) -> None:
            """Nothing is left to say."""

    with event.install_listener("numba:compile", SayOnce()):
        yield


@contextmanager
def command_clock(time_limit_s: float, share: float = 1.0) -> Iterator[TimeLimit]:
    """One time limit for a whole command.

    A first Ctrl-C ends the searches, which keep their best plans. A second ends the command.
    """
    with time_limit(time_limit_s, share) as clock:
        usual_handler = signal.getsignal(signal.SIGINT)
        is_main_thread = threading.current_thread() is threading.main_thread()
        if usual_handler is signal.SIG_IGN or not is_main_thread:
            yield clock
            return

        def interrupt(*_: Any) -> None:
            signal.signal(signal.SIGINT, usual_handler)
            clock.interrupt()

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield clock
        finally:
            signal.signal(signal.SIGINT, usual_handler)
