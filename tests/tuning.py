"""Force a method of the exact solver to run, by changing the constants that set its effort."""

import sys

import pytest

from modalshift import ExactParameters
from modalshift.solvers.exact import cache, joint

PATCHES = pytest.MonkeyPatch()
_TUNED = ("modalshift.solvers.exact", "modalshift.solvers.schedule")


def tune(most_threads=4, **constants):
    """Set constants by their names in lower case, until the next call or the end of the test."""
    PATCHES.undo()
    if constants:
        joint.warm_up()  # It must compile what the defaults use.
        PATCHES.setattr(cache, "_CACHES", type(cache._CACHES)())
    modules = [module for name, module in sys.modules.items() if name.startswith(_TUNED)]
    for name, value in constants.items():
        spellings = (name.upper(), f"_{name.upper()}")
        places = [(each, key) for each in modules for key in spellings if hasattr(each, key)]
        assert places, name
        for module, key in places:
            PATCHES.setattr(module, key, value)
    return ExactParameters(most_threads)
