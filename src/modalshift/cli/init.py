"""``modalshift init``."""

import shlex
from argparse import Namespace

from modalshift.cli.terminal import DONE, show
from modalshift.extensions.generators import grid_instance
from modalshift.io.example import copy_tables, example_files
from modalshift.io.output.files import write_tables
from modalshift.replication.instances import stand_in
from modalshift.replication.paper import PAPER, PAPER_TAX


def init(arguments: Namespace) -> int:
    """Write a network, and say what to try next."""
    path = arguments.path
    legs = arguments.stand_in
    flags = f" --tax {PAPER_TAX}"
    if legs is not None or arguments.grid is not None:
        seed = arguments.seed
        if legs is None:
            problem = grid_instance(arguments.grid, seed)
            description = f"It is the generated network grid-{arguments.grid}-{seed}."
        else:
            problem = stand_in(legs, seed)
            description = f"It is the generated corridor of {legs} legs with seed {seed}."
        about = f"{description}\nIts experiments have a carbon tax of {PAPER_TAX} per kg.\n"
        write_tables(path, problem.to_tables(), about)
    elif arguments.example == "paper":
        copy_tables(sorted(PAPER.iterdir()), path)
        description = "It holds the paper's Tables 1-5, and the investment that we infer."
    else:
        copy_tables(example_files(arguments.example), path)
        description = "Its places are real; its other figures are illustrative."
        flags = " --discount-rate 0.04" if arguments.example == "periods" else ""
    show(f"Wrote {path}. {description}")
    show(f"Next: modalshift solve {shlex.quote(str(path))}{flags} --plot route.png")
    return DONE
