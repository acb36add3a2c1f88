"""Table 7: each window. Arguments are overrides."""

import sys

from modalshift.cli import main

if __name__ == "__main__":
    sys.exit(main(["reproduce", "experiment=time_windows", *sys.argv[1:]]))
