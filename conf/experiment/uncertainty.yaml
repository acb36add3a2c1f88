# @package _global_
# Beyond the paper: designs under uncertain demand.
experiments:
  uncertainty:
    spread: 0.6                 # deviation of the logarithm of each factor of demand
    scenarios: 5                # for cost against regret, unless the network has its own
    points: 6                   # limits on regret
    counts: [1, 2, 5, 10, 20, 50]  # scenarios from which a design is chosen
    draws: 5                    # of each count
    fresh: 100                  # scenarios on which every design is judged
