"""The GA's population and penalty. Arguments are overrides."""

import sys

from modalshift.cli import main

if __name__ == "__main__":
    sys.exit(main(["reproduce", "experiment=tuning", *sys.argv[1:]]))
