"""Terminal output in which users' text is never markup, and what is shown while waiting."""

import math
import re
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

DONE, RUNS_FAILED, BAD_INPUT, NO_PLAN, INTERRUPTED = 0, 1, 2, 3, 130
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_REPORT_EVERY_S = 2.0


def show(text: str = "") -> None:
    """Print a line of the answer."""
    print(_CONTROL.sub(" ", text))


def say(text: str) -> None:
    """Print a line about the run, on stderr."""
    print(_CONTROL.sub(" ", text), file=sys.stderr, flush=True)


def show_table(header: Sequence[str], rows: Iterable[Sequence[str]], left: Iterable[int]) -> None:
    """Print a table. The columns listed in ``left`` hold text, and the others figures."""
    table, texts = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False), set(left)
    for number, name in enumerate(header):
        justify: Any = "left" if number in texts else "right"
        table.add_column(Text(name), justify=justify, overflow="fold", no_wrap=number not in texts)
    for row in rows:
        table.add_row(*map(Text, row))
    console = Console(width=None if sys.stdout.isatty() else 200)
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()), end="\n\n")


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
