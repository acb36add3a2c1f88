"""Terminal output in which users' text is never markup, and what is shown while waiting."""

import math
import shutil
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from modalshift.model.names import CONTROL

DONE, RUNS_FAILED, BAD_INPUT, NO_PLAN, INTERRUPTED = 0, 1, 2, 3, 130
_REPORT_EVERY_S = 2.0


def show(text: str = "") -> None:
    """Print a line of the answer."""
    print(CONTROL.sub(" ", text))


def say(text: str) -> None:
    """Print a line about the run, on stderr."""
    print(CONTROL.sub(" ", text), file=sys.stderr, flush=True)


def show_table(header: Sequence[str], rows: Iterable[Sequence[str]], left: Iterable[int]) -> None:
    """Print a table. The columns listed in ``left`` hold text, and the others figures."""
    table, texts = Table(box=box.SIMPLE_HEAD, padding=(0, 1, 0, 0), show_edge=False), set(left)
    rows = list(rows)
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else 200
    widths = _widths(list(zip(header, *rows, strict=True)), texts, room - 2 * len(header))
    for number, (name, width) in enumerate(zip(header, widths, strict=True)):
        table.add_column(Text(name), justify="left" if number in texts else "right", width=width)
    for row in rows:
        table.add_row(*map(Text, row))
    console = Console(width=sum(widths) + 2 * len(widths))
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()), end="\n\n")


def _widths(columns: Sequence[Sequence[str]], texts: set[int], room: int) -> list[int]:
    """Wrap headings and text to fit the room, but never break a word or cut a figure."""
    widths = [max(map(cell_len, ["-", *" ".join(cells).split()])) for cells in columns]
    whole = [max(map(cell_len, cells)) for cells in columns]
    for number in sorted(range(len(columns)), key=lambda n: (n not in texts, whole[n])):
        widths[number] += max(min(whole[number] - widths[number], room - sum(widths)), 0)
    return widths


def money(value: float) -> str:
    """An amount, in no particular currency."""
    return f"{value:,.2f}"


class ProgressLines:
    """Says every few seconds how a long search stands."""

    def __init__(self) -> None:
        self._started = self._last = time.monotonic()

    def __call__(self, best: float, bound: float) -> None:
        now = time.monotonic()
        if now - self._last < max(_REPORT_EVERY_S, (now - self._started) / 20):
            return
        self._last, plan = now, "no plan yet"
        if 0 < best < math.inf:
            plan = f"best plan {money(best)}, gap {max(1 - bound / best, 0):.3%}"
        say(f"{now - self._started:5.0f} s  lower bound {money(bound)}, {plan}")


@contextmanager
def compile_notice(wanted: bool = True) -> Iterator[None]:
    """Say why the first run waits, if numba has to compile."""
    if not wanted:
        yield
        return
    from numba.core import event

    class Once(event.Listener):
        said = False

        def on_start(self, _: Any) -> None:
            if not self.said:
                say("Compiling the exact solver. This takes a few seconds, on first use only.")
            self.said = True

        def on_end(self, _: Any) -> None:
            """Nothing is left to say."""

    with event.install_listener("numba:compile", Once()):
        yield
