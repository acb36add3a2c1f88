"""The paper's inputs and printed results, and the example network."""

from pathlib import Path

_HERE = Path(__file__).parent
PAPER = _HERE / "paper"
PRINTED = _HERE / "printed"
EXAMPLE = _HERE / "example"
EXAMPLE_FLOWS = _HERE / "example_flows.csv"
