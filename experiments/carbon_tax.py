"""Table 6: each window with and without the tax. Arguments are overrides."""

import sys

from modalshift.cli import main

if __name__ == "__main__":
    sys.exit(main(["reproduce", "experiment=carbon_tax", *sys.argv[1:]]))
