"""The flow formulation as a file for another solver: unscaled, complete, and with names."""

import math
import re
import tempfile
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

from modalshift.model import InputError, Plan, Problem
from modalshift.model.index import Floats
from modalshift.solvers.conclusion import closes
from modalshift.solvers.dispatch import load_solver, regret_optima
from modalshift.solvers.form.compiled import Form
from modalshift.solvers.limits import Limits
from modalshift.solvers.milp.driver import formulation_of, judged
from modalshift.solvers.milp.highs import loaded, solve_highs
from modalshift.solvers.milp.proof import Judged, prove
from modalshift.solvers.milp.vehicles import VehicleCut
from modalshift.solvers.parameters import ExactParameters, MilpParameters
from modalshift.solvers.schedule.partition import Partition

#: The LP format allows 255 characters.
_LONGEST_NAME = 240
#: A model of up to so many variables is solved for a short while, to cut off its near misses.
_MOST_VARIABLES_TO_TRY = 2000
_NODES_TO_TRY = 100
_SECONDS_TO_TRY = 10.0


def model_file(problem: Problem, suffix: str, limits: Limits) -> bytes:
    """The content of an ``.mps`` or ``.lp`` file whose optimum is the problem's total cost.

    `solve` widens slots and soft windows by a margin, and cuts off the plans that use it. This
    model has no margin, and so is complete without those cuts.
    """
    optima = regret_optima(problem)
    form = Form(_on_final_intervals(problem, limits, optima), optima)
    memory_limit_mb = limits.memory_bytes / 1e6
    formulation = formulation_of(form, Limits(math.inf, memory_limit_mb), MilpParameters(), 0.0)
    if formulation is None:
        raise InputError(
            f"the MILP would need over {memory_limit_mb:,g} MB; raise the memory limit, or give "
            "the shipments deadlines so that fewer departures count"
        )
    model = formulation.model
    if not model.variables:
        raise InputError("no shipment has a link that it can take, so the model is empty")
    if model.variables <= _MOST_VARIABLES_TO_TRY:
        limits = Limits(_SECONDS_TO_TRY)
        judge = partial(_sparing_valid_plans, partial(judged, form, formulation, optima, limits))
        prove(model, judge, partial(solve_highs, mip_max_nodes=_NODES_TO_TRY), limits)
    engine = loaded(model.arrays(), start=None)
    engine.changeObjectiveOffset(-problem.credit)
    for number, name in enumerate(_plain_names(model.names("variable"))):
        engine.passColName(number, name)
    for number, name in enumerate(_plain_names(model.names("row"))):
        engine.passRowName(number, name)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model{suffix}")
        engine.writeModel(str(path))
        return path.read_bytes()


def _on_final_intervals(problem: Problem, limits: Limits, optima: Sequence[float]) -> Problem:
    """The problem or, if it is scheduled, a relaxation that has been proven to have its optimum."""
    if not problem.scheduled_links:
        return problem
    with limits.paused():
        exact = load_solver("exact")
    partition = Partition(problem)
    outcome = exact.discover(partition, limits, ExactParameters(), optima)
    if not closes(outcome.bound, outcome.cost):
        more_time = "raise the time limit, or " if limits.expired else ""
        raise InputError(
            f"the model needs the intervals of time that prove the optimum, but {outcome.note}; "
            f"{more_time}pool the vehicles with --no-schedule"
        )
    return partition.relaxation()


def _sparing_valid_plans(judge: Callable[[Floats], Judged[Plan]], values: Floats) -> Judged[Plan]:
    """A solution's cuts only if it passes a limit, by less than a solver can see."""
    verdict = judge(values)
    lacks_vehicles = any(isinstance(cut, VehicleCut) for cut in verdict.cuts)
    return verdict if verdict.cost == math.inf or lacks_vehicles else verdict._replace(cuts=[])


def _plain_names(names: Iterable[tuple[str, list[str]]]) -> Iterable[str]:
    """Names such as ``arc(S1,A_to_B_by_rail)``. One that comes again gets ``.2``, and so on."""
    seen = Counter[str]()
    for kind, subjects in names:
        name = _plain(kind)
        if subjects:
            name += f"({','.join(map(_plain, subjects))[: _LONGEST_NAME - len(name)]})"
        seen[name] += 1
        yield name if seen[name] == 1 else f"{name}.{seen[name]}"


def _plain(text: str) -> str:
    """Text in the letters that every solver reads: without accents, or else as code points."""
    letters = [
        each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each)
    ]
    in_ascii = "".join(each if each.isascii() else f"U{ord(each):04X}" for each in letters)
    return re.sub(r"\W+", "_", in_ascii).strip("_")
