"""The audit and the verdicts, with the experiments they rest on. Arguments are overrides."""

import sys

from modalshift.cli import main

if __name__ == "__main__":
    sys.exit(main(["reproduce", "experiment=audit", *sys.argv[1:]]))
