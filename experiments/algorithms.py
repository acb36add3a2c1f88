"""Table 8: the solvers compared. Arguments are overrides."""

import sys

from modalshift.cli import main

if __name__ == "__main__":
    sys.exit(main(["reproduce", "experiment=algorithms", *sys.argv[1:]]))
