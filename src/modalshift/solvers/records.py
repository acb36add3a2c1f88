"""Record types for compiled code, each declared as a named tuple with its fields documented."""

from typing import Any, get_type_hints

import numpy as np

_CODES = {int: "i8", float: "f8", bool: "?"}


def record_type(fields: type[tuple[Any, ...]]) -> np.dtype[Any]:
    """The NumPy type of an array whose records are instances of a named tuple."""
    return np.dtype(
        [(name, _CODES[kind]) for name, kind in get_type_hints(fields).items()], align=True
    )
