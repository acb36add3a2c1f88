"""Redraw tables, figures and report from results/, without solving. Takes a FOLDER."""

import sys

from modalshift.cli import main

if __name__ == "__main__":
    sys.exit(main(["redraw", *sys.argv[1:]]))
