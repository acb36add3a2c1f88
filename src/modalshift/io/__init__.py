"""Files and data frames in, JSON and CSV out."""

from modalshift.io.load import from_frames, load
from modalshift.io.output.export import save

__all__ = ["from_frames", "load", "save"]
