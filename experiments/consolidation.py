"""The carbon price that moves freight to rail, against the volume. Arguments are overrides."""

import sys

from modalshift.cli import main

if __name__ == "__main__":
    sys.exit(main(["reproduce", "experiment=consolidation", *sys.argv[1:]]))
