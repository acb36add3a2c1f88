"""Files and data frames in, JSON and CSV out."""

from modalshift.io.export import save
from modalshift.io.load import from_frames, load

__all__ = ["from_frames", "load", "save"]
