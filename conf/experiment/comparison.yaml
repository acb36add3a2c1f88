# @package _global_
# Solvers compared on many stand-ins of each size. The verdict on the GA rests on this.
experiments:
  comparison:
    legs: [10, 15, 20, 25, 30]  # the sizes
    instances: 10             # of each size
    files: []                 # networks in place of all the stand-ins, as [mine,grid-small]
    solvers: null             # such as [ga,heuristic,highs_flow]; null is all but the MILPs
    populations: [100, 1000]  # the GA's verdict is tried again at these
    penalties: []             # and at these weights of its penalty, in the same form
    fixed_penalty: 1.0e+9     # and under the paper's "infinitely large" penalty,
    fixed_forms: [dearest, flat]  # in each of these forms
