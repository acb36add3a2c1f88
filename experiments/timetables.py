"""Cost, CO2 and the tax when rail and water leave at set times. Arguments are overrides."""

import sys

from modalshift.cli import main

if __name__ == "__main__":
    sys.exit(main(["reproduce", "experiment=timetables", *sys.argv[1:]]))
