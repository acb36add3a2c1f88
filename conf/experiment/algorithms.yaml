# @package _global_
# Table 8: every solver on corridors of growing length.
experiments:
  algorithms:
    legs: [10, 15, 20, 25, 30]  # stand-ins for instances 2-6; instance 1 is the base case
    files: []                   # networks that take their places in order, as [a.xlsx,b.xlsx]
    instance_seed: 0            # of the stand-ins
    reading: null               # uncapacitated or table5; null drops only a corridor's capacities
    timing_repeats: 5           # runs of exact and heuristic, for a median time; a MILP runs once
