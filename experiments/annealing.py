r"""A worked example of an algorithm of your own: simulated annealing on a corridor.

Join it to Table 8 with

    ./reproduce.sh experiment=algorithms out=try \
        +solver.custom.annealing._target_=experiments.annealing.anneal
"""

import numpy as np

import modalshift

LEGS_CHANGED_IN_A_MOVE = 2


def anneal(
    problem: modalshift.Problem, rng: np.random.Generator, chains: int = 64, steps: int = 500
) -> modalshift.Plan | None:
    """Run many chains of simulated annealing at once, and return the best valid plan of any.

    A chain's state is a mode for each leg. A move gives two random legs a random mode each.
    """
    corridor = modalshift.as_corridor(problem)
    leg_count, mode_count = corridor.link_cost.shape
    # The penalties are scaled to the instance. A broken rule costs as much as a typical leg in its
    # dearest mode. An hour outside the window costs four times that, over the slowest mode's hours.
    leg_cost = corridor.link_cost.max(axis=1).mean()
    hour_cost = 4 * leg_cost / corridor.link_time.max(axis=1).mean()

    current = rng.integers(mode_count, size=(chains, leg_count))
    energy = np.full(chains, np.inf)
    best_modes = None
    best_cost = np.inf
    for temperature in np.geomspace(leg_cost / 3, leg_cost / 100, steps):
        trial = current.copy()
        for _ in range(LEGS_CHANGED_IN_A_MOVE):
            new_modes = rng.integers(mode_count, size=chains)
            changed_legs = rng.integers(leg_count, size=chains)
            trial[np.arange(chains), changed_legs] = new_modes
        priced = corridor.price(trial)
        trial_energy = priced.cost + hour_cost * priced.missed_h + leg_cost * priced.broken

        # Metropolis's rule: a worse trial is accepted with probability exp(-excess / temperature).
        accepted = trial_energy < energy + temperature * rng.exponential(size=chains)
        current[accepted] = trial[accepted]
        energy[accepted] = trial_energy[accepted]

        valid_costs = np.where(priced.valid, priced.cost, np.inf)
        if valid_costs.min() < best_cost:
            best_modes = trial[valid_costs.argmin()]
            best_cost = valid_costs.min()
    return None if best_modes is None else corridor.plan(best_modes)


if __name__ == "__main__":
    instance = modalshift.stand_in(legs=20, seed=1)
    annealed = modalshift.solve(instance, anneal, seed=1)
    optimum = modalshift.solve(instance)
    print(f"Annealing: {annealed.total_cost:,.0f}. Proven optimum: {optimum.total_cost:,.0f}.")
