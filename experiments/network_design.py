"""Terminals, modal split and CO2 against the tax. Arguments are overrides."""

import sys

from modalshift.cli import main

if __name__ == "__main__":
    sys.exit(main(["reproduce", "experiment=network_design", *sys.argv[1:]]))
