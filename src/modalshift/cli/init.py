"""``modalshift init``."""

import shlex
from argparse import Namespace

from modalshift.cli.terminal import DONE, show
from modalshift.io.example import copy_tables, example_files
from modalshift.io.output.files import write_tables
from modalshift.replication.instances import stand_in
from modalshift.replication.paper import PAPER, PAPER_TAX


def init(arguments: Namespace) -> int:
    """Write a network, and say what to try next."""
    path = arguments.path
    legs = arguments.stand_in
    tax_flag = f" --tax {PAPER_TAX}"
    if legs is not None:
        description = f"It is the generated corridor of {legs} legs with seed {arguments.seed}."
        about = f"{description}\nIts experiments have a carbon tax of {PAPER_TAX} per kg.\n"
        write_tables(path, stand_in(legs, arguments.seed).to_tables(), about)
    elif arguments.example == "paper":
        copy_tables(sorted(PAPER.iterdir()), path)
        description = "It holds the paper's Tables 1-5, and the investment that we infer."
    else:
        copy_tables(example_files(arguments.example), path)
        description = "Its places are real; its other figures are illustrative."
        tax_flag = ""
    show(f"Wrote {path}. {description}")
    show(f"Next: modalshift solve {shlex.quote(str(path))}{tax_flag} --plot route.png")
    return DONE
