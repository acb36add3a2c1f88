"""Expected cost against regret, and how a design settles. Arguments are overrides."""

import sys

from modalshift.cli import main

if __name__ == "__main__":
    sys.exit(main(["reproduce", "experiment=uncertainty", *sys.argv[1:]]))
