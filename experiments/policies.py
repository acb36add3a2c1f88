"""A tax, a cap, trading and offsetting at the same cut in CO2. Arguments are overrides."""

import sys

from modalshift.cli import main

if __name__ == "__main__":
    sys.exit(main(["reproduce", "experiment=policies", *sys.argv[1:]]))
