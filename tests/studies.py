"""Small studies, and how to compare their results."""

from modalshift.cli.hydra_config import configs
from modalshift.study.saved import read_saved

#: Overrides that make any experiment quick.
QUICK = ("n_jobs=1", "repeats=2", "solver.ga.generations=10", "solver.ga.population=100")
SMALL_AUDIT = (
    "experiments.algorithms.legs=[8]",
    "experiments.audit.investments=[0]",
)


def without_timings(out):
    """Every saved table as text, but for the CPU times."""
    tables = read_saved(out).tables
    return {name: t.drop(columns="cpu_s", errors="ignore").to_csv() for name, t in tables.items()}


def files_in(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file())


def config_of(*overrides):
    (composed,), _ = configs(overrides)
    return composed.config
