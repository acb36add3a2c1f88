"""Random numbers for compiled code. A NumPy Generator would need numba's runtime."""

from modalshift.solvers.jit import inner

# The linear congruential generator of drand48.
_MULTIPLIER = 25214903917
_INCREMENT = 11
_STATE_BITS = 2**48 - 1


@inner
def next_state(state: int) -> int:
    """The generator's next state. Its high bits are the most random."""
    return (state * _MULTIPLIER + _INCREMENT) & _STATE_BITS


@inner
def uniform(state: int) -> float:
    """A state as a number from 0 up to 1."""
    return state / (_STATE_BITS + 1)
