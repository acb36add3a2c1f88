# Adds CPLEX columns to Table 8. Needs the cplex extra.
defaults:
  - default
  - _self_

backends: [highs, cplex]
