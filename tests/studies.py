"""Small studies, and how to compare their results."""

from modalshift.cli.hydra_config import configs
from modalshift.extensions.catalogue import CATALOGUE
from modalshift.study.experiment import Context
from modalshift.study.pipeline import plan_study
from modalshift.study.saved import read_saved

#: Overrides that make any experiment quick.
QUICK = ("n_jobs=1", "repeats=2", "solver.ga.generations=10", "solver.ga.population=100")
SMALL_AUDIT = (
    "experiments.algorithms.legs=[8]",
    "experiments.audit.investments=[0]",
    "experiments.comparison.legs=[8]",
    "experiments.comparison.instances=2",
)


def without_timings(out):
    """Every saved table as text, but for the times."""
    tables = read_saved(out).tables.items()
    return {n: t.drop(columns=["cpu_s", "wall_s"], errors="ignore").to_csv() for n, t in tables}


def files_in(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file())


def config_of(*overrides):
    (composed,), _ = configs(overrides)
    return composed.config


def context_of(*overrides):
    return Context.of(config_of(*overrides), CATALOGUE.built_in)


def study_of(*overrides):
    return plan_study(config_of(*overrides), CATALOGUE)
