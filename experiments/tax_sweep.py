"""Figs 11 and 12: CO2 against the tax. Arguments are overrides."""

import sys

from modalshift.cli import main

if __name__ == "__main__":
    sys.exit(main(["reproduce", "experiment=tax_sweep", *sys.argv[1:]]))
