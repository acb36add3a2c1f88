"""Solvers compared on many instances. Arguments are overrides."""

import sys

from modalshift.cli import main

if __name__ == "__main__":
    sys.exit(main(["reproduce", "experiment=comparison", *sys.argv[1:]]))
