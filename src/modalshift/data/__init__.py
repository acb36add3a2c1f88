"""The example network, and beside it the tables that turn it into each other example."""

from pathlib import Path

EXAMPLE = Path(__file__).parent / "example"
#: The folder of the paper's Tables 1-5, which are its inputs. It lies with the replication.
PAPER = Path(__file__).parents[1] / "replication/data/paper"
