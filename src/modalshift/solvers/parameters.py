"""Settings of the GA and the MILP."""

from dataclasses import dataclass

from modalshift.model.errors import InputError, require_choice, require_figure


@dataclass(frozen=True)
class GaParameters:
    """The GA's settings. The defaults are the paper's, where it gives one.

    Attributes
    ----------
    population
        Chromosomes in each generation. The paper does not give it.
    generations, crossover, mutation, rank_bias
        The paper's Maxgen, Pc, Pm and a.
    penalty
        Charge for each hour outside the window and each other broken rule, as a multiple of
        the cost of the dearest plan.
    elitism
        Carry the best chromosome into the next generation. Not in the paper.
    repair
        Derive the investments from the modes, and never draw a closed link. Not in the paper.
    """

    population: int = 100
    generations: int = 150
    crossover: float = 0.7
    mutation: float = 0.1
    rank_bias: float = 0.05
    penalty: float = 1.0
    elitism: bool = False
    repair: bool = False

    def __post_init__(self) -> None:
        for name, least, most in (
            ("population", 2, 100_000),
            ("generations", 0, 10_000_000),
            ("crossover", 0, 1),
            ("mutation", 0, 1),
            ("rank_bias", 1e-9, 1),
        ):
            if not least <= (value := getattr(self, name)) <= most:
                raise InputError(f"the GA's {name} must be from {least} to {most:,}, not {value}")
        require_figure("the GA's penalty", self.penalty)


@dataclass(frozen=True)
class MilpParameters:
    """Which model to build (``flow`` or ``paper``) and what solves it (``highs`` or ``cplex``)."""

    formulation: str = "flow"
    backend: str = "highs"

    def __post_init__(self) -> None:
        require_choice("formulation", self.formulation, ("flow", "paper"))
        require_choice("backend", self.backend, ("highs", "cplex"))
