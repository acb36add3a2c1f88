"""A worked example of an algorithm of your own: simulated annealing on a corridor.

Join it to Table 8 with

    ./reproduce.sh experiment=algorithms out=try \\
        +solver.custom.annealing._target_=experiments.annealing.anneal
"""

import numpy as np

import modalshift


def anneal(
    problem: modalshift.Problem, rng: np.random.Generator, chains: int = 64, steps: int = 500
) -> modalshift.Plan | None:
    """Run many chains at once. A move gives two random legs a random mode each."""
    corridor = modalshift.as_corridor(problem)
    legs, modes = corridor.link_cost.shape
    # A broken rule is charged like the dearest leg, and an hour outside the window like four
    # times that leg's cost over the slowest leg's hours.
    leg_cost = corridor.link_cost.max(axis=1).mean()
    hour_cost = 4 * leg_cost / corridor.link_time.max(axis=1).mean()

    current = rng.integers(modes, size=(chains, legs))
    energy = np.full(chains, np.inf)
    best, best_cost = None, np.inf
    for temperature in np.geomspace(leg_cost / 3, leg_cost / 100, steps):
        trial = current.copy()
        for _ in range(2):
            trial[np.arange(chains), rng.integers(legs, size=chains)] = rng.integers(
                modes, size=chains
            )
        priced = corridor.price(trial)
        trial_energy = priced.cost + hour_cost * priced.missed_h + leg_cost * priced.broken

        # Metropolis's rule: a worse trial passes with probability exp(-excess / temperature).
        passes = trial_energy < energy + temperature * rng.exponential(size=chains)
        current[passes], energy[passes] = trial[passes], trial_energy[passes]

        valid_cost = np.where(priced.valid, priced.cost, np.inf)
        if valid_cost.min() < best_cost:
            best, best_cost = trial[valid_cost.argmin()], valid_cost.min()
    return None if best is None else corridor.plan(best)


if __name__ == "__main__":
    instance = modalshift.stand_in(legs=20, seed=1)
    found, optimum = modalshift.solve(instance, anneal, seed=1), modalshift.solve(instance)
    print(f"Annealing: {found.total_cost:,.0f}. Proven optimum: {optimum.total_cost:,.0f}.")
