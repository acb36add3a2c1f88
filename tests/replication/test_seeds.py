"""A run's seed follows from its names and settings, so that nothing else moves a result."""

from tests.studies import study_of


def seeds(experiment, *overrides, solver="ga", **labels):
    study = study_of(f"experiment={experiment}", "repeats=2", *overrides)
    wanted = {"solver": solver, **labels}.items()
    jobs = [job for job in study.parts[experiment].jobs if "retrial" not in job.labels]
    return [job.seed for job in jobs if wanted <= job.labels.items()]


BASE = {"reading": "uncapacitated", "earliest_h": 40, "carbon_tax": 0.12}


def test_some_seeds_are_pinned():
    """Each is the first four bytes of the SHA-256 of a text such as ``0|10 legs #0|1``."""
    assert seeds("time_windows", **BASE) == [2365263567, 3966217263]
    assert seeds("time_windows", "seed=1", **BASE) == [1996546531, 1827729232]
    assert seeds("algorithms", case="10 legs #0") == [2688392924, 37590144]


def test_neither_the_model_nor_the_solver_nor_the_other_runs_move_a_seed():
    usual = seeds("time_windows", **BASE)
    assert seeds("carbon_tax", **BASE) == usual
    assert seeds("time_windows", solver="ga_variant", **BASE) == usual
    others = "tons=21", "policy.wait_cost=1", "solver.ga.population=9", "windows=[[40.0,50]]"
    assert seeds("time_windows", *others, **BASE) == usual

    case = {"case": "15 legs #2"}
    few = "experiments.comparison.legs=[15]", "experiments.comparison.instances=2"
    assert seeds("comparison", *few, **case) == seeds("comparison", **case) != []
