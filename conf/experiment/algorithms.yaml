# @package _global_
# Table 8: every solver on corridors of growing length.
experiments:
  algorithms:
    legs: [10, 15, 20, 25, 30]  # stand-ins for instances 2-6; instance 1 is the base case
    files: []                   # corridors that take their places in order, as [a.xlsx,b.xlsx]
    instance_seed: 0            # of the stand-ins
    reading: uncapacitated      # or table5, under which capacities count
    timing_repeats: 5           # runs of exact and heuristic, for a median time; a MILP runs once
