# @package _global_
# Table 8: every solver on corridors of growing length.
experiments:
  algorithms:
    legs: [10, 15, 20, 25, 30]  # stand-ins for instances 2-6; instance 1 is the base case
    files: []                   # networks that take their places, in order
    instance_seed: 0
    reading: uncapacitated
    timing_repeats: 5           # of the exact solver and the heuristic; each MILP runs once
