"""Terminal output in which users' text is never markup, and what is shown while waiting."""

import json
import math
import shutil
import signal
import sys
import threading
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
from modalshift.solvers.limits import Budget, budget

DONE, RUNS_FAILED, BAD_INPUT, NO_PLAN, INTERRUPTED = 0, 1, 2, 3, 130
#: Of verify: the results came out differently.
DIFFERS = 1
_REPORT_EVERY_S = 2.0
#: The notices of the running command, which its JSON and its report repeat.
NOTICES: list[str] = []


def show(text: str = "") -> None:
    """Print a line of the answer."""
    print(CONTROL.sub(" ", text), flush=True)


def show_json(data: dict[str, Any]) -> None:
    """Print the answer as one object."""
    print(json.dumps({**data, "notices": NOTICES}))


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
        self._started = self._last = math.inf

    def __call__(self, best: float, bound: float) -> None:
        now = time.monotonic()
        if self._started == math.inf:  # Any compiling is over.
            self._started = self._last = now
        if now - self._last < max(_REPORT_EVERY_S, (now - self._started) / 20):
            return
        self._last, plan = now, "no plan yet"
        if 0 < best < math.inf:
            plan = f"best plan {money(best)}, gap {max(1 - bound / best, 0):.3%}"
        say(f"{now - self._started:5.0f} s  lower bound {money(bound)}, {plan}")


@contextmanager
def compile_notice() -> Iterator[None]:
    """Say why the first run waits, if numba has to compile."""
    from numba.core import event

    from modalshift.solvers.jit import will_be_cached

    class Once(event.Listener):
        said = False

        def on_start(self, started: Any) -> None:
            if not self.said:
                when = "on first use only"
                if not will_be_cached(started.data["dispatcher"]):
                    when = "every time, until NUMBA_CACHE_DIR names a folder that can keep it"
                say(f"Compiling the solver. This takes a few seconds, {when}.")
            self.said = True

        def on_end(self, _: Any) -> None:
            """Nothing is left to say."""

    with event.install_listener("numba:compile", Once()):
        yield


@contextmanager
def command_clock(time_limit_s: float, share: float = 1.0) -> Iterator[Budget]:
    """One time limit for a whole command. A first Ctrl-C ends its searches, and a second itself."""
    with budget(time_limit_s, share) as clock:
        before = signal.getsignal(signal.SIGINT)
        if before is signal.SIG_IGN or threading.current_thread() is not threading.main_thread():
            yield clock
            return

        def interrupt(*_: Any) -> None:
            signal.signal(signal.SIGINT, before)
            clock.interrupt()

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield clock
        finally:
            signal.signal(signal.SIGINT, before)
