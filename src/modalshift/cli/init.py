"""``modalshift init``."""

import shlex
from argparse import Namespace

from modalshift.cli.terminal import DONE, show
from modalshift.io.example import copy_tables, example_files
from modalshift.io.output.export import write_tables
from modalshift.replication.instances import stand_in
from modalshift.replication.paper import PAPER, PAPER_TAX


def init(arguments: Namespace) -> int:
    """Write a network, and say what to try next."""
    path, flags = arguments.path, f" --tax {PAPER_TAX}"
    if arguments.stand_in is not None:
        what = (
            f"It is the generated corridor of {arguments.stand_in} legs with seed {arguments.seed}."
        )
        about = f"{what}\nIts experiments have a carbon tax of {PAPER_TAX} per kg.\n"
        write_tables(path, stand_in(arguments.stand_in, arguments.seed).to_tables(), about)
    elif arguments.example == "paper":
        copy_tables(sorted(PAPER.iterdir()), path)
        what = "It holds the paper's Tables 1-5, and the investment that we infer."
    else:
        copy_tables(example_files(arguments.example), path)
        what, flags = "Its places are real; its other figures are illustrative.", ""
    show(f"Wrote {path}. {what}")
    show(f"Next: modalshift solve {shlex.quote(str(path))}{flags} --plot route.png")
    return DONE
