"""The exact solver against its peers. Arguments are overrides."""

import sys

from modalshift.cli import main

if __name__ == "__main__":
    sys.exit(main(["reproduce", "experiment=benchmark", *sys.argv[1:]]))
