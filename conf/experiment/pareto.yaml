# @package _global_
# The fronts of the algorithms in solver.custom, scored against the exact one. See docs/bench.md.
experiments:
  pareto:
    files: []               # networks; with none, the instance that you name, or else grid-small
    objectives: [cost, co2]  # two or three of cost, co2 and time
    points: 25              # caps on CO2 for the front of many shipments; null finds every plan
