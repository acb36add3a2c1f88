"""``modalshift init``."""

import shlex
from argparse import Namespace

from modalshift.cli.terminal import DONE, show
from modalshift.io.example import write_example


def init(arguments: Namespace) -> int:
    """Write the example, and say what to try next."""
    write_example(arguments.path, arguments.flows)
    show(f"Wrote {arguments.path}. Its places are real; its other figures are illustrative.")
    show(f"Next: modalshift solve {shlex.quote(str(arguments.path))} --plot route.png")
    return DONE
