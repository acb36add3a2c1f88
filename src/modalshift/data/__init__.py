"""The example networks."""

from pathlib import Path

_HERE = Path(__file__).parent
EXAMPLE = _HERE / "example"
EXAMPLE_FLOWS = _HERE / "example_flows.csv"
