"""Plan and bound over time on large designs. Arguments are overrides."""

import sys

from modalshift.cli import main

if __name__ == "__main__":
    sys.exit(main(["reproduce", "experiment=benchmark_large", *sys.argv[1:]]))
