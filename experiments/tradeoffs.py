"""The cost-CO2 frontier, and cost against deadline. Arguments are overrides."""

import sys

from modalshift.cli import main

if __name__ == "__main__":
    sys.exit(main(["reproduce", "experiment=tradeoffs", *sys.argv[1:]]))
