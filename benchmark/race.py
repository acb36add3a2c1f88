"""Race the exact solver against HiGHS on the textbook model: python -m benchmark.race [FOLDER].

Without a folder, the instances are generated. The exit code is 1 if the two sides contradict
each other, or the exact solver contradicts a published value.
"""

import argparse
import csv
import math
import statistics
import sys
import time
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from benchmark.recipes import Recipe, warm_up
from benchmark.textbook import Finish, solve_textbook
from modalshift import InputError, Problem, load, solve

#: The published instances that README.md reports, with the values of their sources.
PUBLISHED = Path(__file__).with_name("published.csv")
GENERATED = {
    "sites": Recipe("sites", 100, shipments=500),
    "sites with capacities": Recipe("sites", 25, shipments=100, figure=2),
    "hubs": Recipe("hubs", 25, figure=3),
    "links": Recipe("links", 20, shipments=40, figure=230),
}
#: Two costs agree if they differ by no more than this share. Published values are rounded.
_AGREEMENT = 2e-6
#: This is added to every time in the mean, so that the smallest instances do not decide it.
_SHIFT_S = 0.1


class Instance(NamedTuple):
    """A problem, with the cost of its best published plan and whether that is proven."""

    name: str
    problem: Problem
    published: float = math.inf
    is_optimal: bool = False


def generated(seeds: int) -> Iterator[Instance]:
    """So many instances of each family."""
    for name, recipe in GENERATED.items():
        for seed in range(seeds):
            yield Instance(f"{name}, seed {seed}", replace(recipe, seed=seed).generate())


def in_folder(folder: Path) -> Iterator[Instance]:
    """Each network of a folder that `PUBLISHED` names or, if there is none, each as it stands."""
    with PUBLISHED.open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if (folder / row["name"]).is_dir()]
    for row in rows:
        budget = float(row["budget"]) if row["budget"] else None
        problem = load(folder / row["name"]).with_policy(budget=budget, split=bool(row["split"]))
        name = row["name"] + (f" --budget {budget:g}" if budget else "")
        name += " --split" if row["split"] else ""
        yield Instance(name, problem, float(row["cost"] or math.inf), bool(row["optimal"]))
    if not rows:
        for path in sorted(filter(Path.is_dir, folder.iterdir())):
            yield Instance(path.name, load(path))


def solve_exactly(problem: Problem, seconds: float) -> Finish:
    """The whole call of `solve`, on as many threads as it takes by default."""
    started = time.perf_counter()
    result = solve(problem, time_limit_s=seconds)
    cost = math.inf if result.total_cost is None else result.total_cost
    return Finish(cost, result.bound or 0.0, time.perf_counter() - started)


def contradicts(ours: Finish, theirs: Finish, instance: Instance) -> bool:
    """Whether some plan costs less than some bound."""
    bounds = [ours.bound, theirs.bound, instance.published if instance.is_optimal else 0.0]
    return min(ours.cost, theirs.cost, instance.published) < max(bounds) * (1 - _AGREEMENT)


def race(instances: Iterator[Instance], seconds: float) -> bool:
    """Print a Markdown table and its summary, and say whether all results agree."""
    side = "above (%) | Gap (%) | Time (s)"
    print(f"| Instance | Reference | Exact: {side} | HiGHS: {side} |")
    print("| :-- |" + " --: |" * 7)
    pairs = []
    contradictions = []
    for instance in instances:
        theirs = solve_textbook(instance.problem, seconds)
        ours = solve_exactly(instance.problem, seconds)
        pairs.append((ours, theirs))
        if contradicts(ours, theirs, instance):
            contradictions.append(instance.name)
        print(_row(instance, ours, theirs), flush=True)

    proven = sum(ours.is_proven for ours, _ in pairs)
    by_highs = sum(theirs.is_proven for _, theirs in pairs)
    print(f"\nOf {len(pairs)} instances, the exact solver proves {proven} and HiGHS {by_highs}.")
    both = [(ours, theirs) for ours, theirs in pairs if ours.is_proven and theirs.is_proven]
    if both:
        ratios = [(theirs.seconds + _SHIFT_S) / (ours.seconds + _SHIFT_S) for ours, theirs in both]
        print(f"Where both do, it is {statistics.geometric_mean(ratios):.1f} times as fast.")
    print(f"Contradictions: {', '.join(contradictions) or 'none'}.")
    return not contradictions


def _row(instance: Instance, *sides: Finish) -> str:
    reference = instance.published
    mark = "" if instance.is_optimal else " †"
    if reference == math.inf:
        reference = min(side.cost for side in sides)
        mark = "" if any(side.is_proven for side in sides) else " ‡"
    cells = [f"`{instance.name}`", f"{reference:,.1f}{mark}"]
    for side in sides:
        above_pct = 100 * (side.cost / reference - 1)
        cells += [f"{figure:z.2f}" for figure in (above_pct, side.gap_pct, side.seconds)]
    return f"| {' | '.join(cells)} |"


def main() -> int:
    """Run the race that the command line names."""
    parser = argparse.ArgumentParser(prog="python -m benchmark.race", description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="a folder of networks")
    parser.add_argument("--seconds", type=float, default=30, help="the limit on each run")
    parser.add_argument("--seeds", type=int, default=2, help="generated instances of each family")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    warm_up()
    instances = in_folder(arguments.folder) if arguments.folder else generated(arguments.seeds)
    try:
        return 0 if race(instances, arguments.seconds) else 1
    except (InputError, OSError) as error:
        parser.exit(2, f"{error}\n")


if __name__ == "__main__":
    sys.exit(main())
