"""``python -m modalshift``."""

from modalshift.cli import run

if __name__ == "__main__":
    run()
