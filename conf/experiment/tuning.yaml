# @package _global_
# The GA's population and penalty, which the paper leaves open.
experiments:
  tuning:
    legs: [6, 15, 30]  # the sizes
    instances: 6   # of each size
    penalties:     # the weights to try for each form
      flat: [0.1, 1]
      dearest: [0.003, 0.01, 0.03, 0.1, 1]
      scaled: [2, 3, 5, 10, 30]
      adaptive: [0.3, 1, 3, 10, 30]
    populations: [30, 100, 300, 1000, 3000, 10000]  # those to try
