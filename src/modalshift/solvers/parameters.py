"""The settings of the solvers."""

from dataclasses import dataclass

from modalshift.model.errors import require_choice, require_figure, require_within

PENALTY_FORMS = ("flat", "dearest", "scaled", "adaptive")
#: What experiment=tuning chose, for the settings that the paper leaves open.
TUNED_POPULATION = 3000
TUNED_PENALTY = 3.0
TUNED_FORM = "adaptive"
#: The least and the most of each figure.
_RANGES = {
    "population": (2, 100_000),
    "generations": (0, 10_000_000),
    "crossover": (0, 1),
    "mutation": (0, 1),
    "rank_bias": (1e-9, 1),
}


@dataclass(frozen=True)
class GaParameters:
    """The GA's settings. The defaults are the paper's where it gives one, and otherwise tuned.

    Parameters
    ----------
    population
        Chromosomes in each generation.
    generations, crossover, mutation, rank_bias
        The paper's Maxgen, Pc, Pm and a.
    penalty, penalty_form
        The weight and the unit of the charge for broken rules. Each that is None has its tuned
        value: 3, and ``adaptive``. ``dearest`` charges the cost of the dearest plan for each hour
        outside the window and each other broken rule. ``flat`` counts a missed window as one
        rule. ``scaled`` charges each in its own unit: the dearest leg's cost over the slowest
        leg's hours, the missing investment, or the dearest leg. ``adaptive`` starts from that,
        and rises while the fittest chromosome is invalid and falls while it is valid.
    elitism
        Carry the best chromosome into the next generation. Not in the paper.
    repair
        Derive the investments from the modes, and never draw a closed link. Not in the paper.

    Raises
    ------
    InputError
        If a figure is out of its range, or the form is unknown.

    Examples
    --------
    >>> import modalshift
    >>> settings = modalshift.GaParameters(population=100, generations=20, elitism=True)
    >>> result = modalshift.solve(modalshift.stand_in(legs=4, seed=0), "ga", ga=settings)
    >>> len(result.history)
    21
    """

    population: int = TUNED_POPULATION
    generations: int = 150
    crossover: float = 0.7
    mutation: float = 0.1
    rank_bias: float = 0.05
    penalty: float | None = None
    elitism: bool = False
    repair: bool = False
    penalty_form: str | None = None

    def __post_init__(self) -> None:
        for name, (least, most) in _RANGES.items():
            require_within(f"the GA's {name}", [getattr(self, name)], least, most)
        require_figure("the GA's penalty", self.penalty or 0.0)
        require_choice("penalty form", self.penalty_form or TUNED_FORM, PENALTY_FORMS)

    def chosen_penalty(self) -> tuple[float, str]:
        """The penalty's weight and form."""
        weight = TUNED_PENALTY if self.penalty is None else self.penalty
        return weight, self.penalty_form or TUNED_FORM


@dataclass(frozen=True)
class MilpParameters:
    """The MILP's settings.

    Parameters
    ----------
    formulation
        ``flow`` takes any problem. ``paper`` is the paper's Eqs 1-12, for a corridor.
    backend
        ``highs``, or ``cplex`` if that extra is installed.

    Raises
    ------
    InputError
        If either is unknown.

    Examples
    --------
    >>> import modalshift
    >>> settings = modalshift.MilpParameters(formulation="paper")
    >>> modalshift.solve(modalshift.stand_in(legs=4, seed=0), "milp", milp=settings).solver
    'highs'
    """

    formulation: str = "flow"
    backend: str = "highs"

    def __post_init__(self) -> None:
        require_choice("formulation", self.formulation, ("flow", "paper"))
        require_choice("backend", self.backend, ("highs", "cplex"))


@dataclass(frozen=True)
class ExactParameters:
    """The settings of the exact solver.

    Attributes
    ----------
    most_threads
        How many threads may price routes at once. Their number changes no result.

    Raises
    ------
    InputError
        If that is not above 0.

    Examples
    --------
    >>> import modalshift
    >>> settings = modalshift.ExactParameters(most_threads=1)
    >>> modalshift.solve(modalshift.stand_in(legs=4, seed=0), exact=settings).status.value
    'optimal'
    """

    most_threads: int = 4

    def __post_init__(self) -> None:
        require_figure("the exact solver's most_threads", self.most_threads, positive=True)
