# @package _global_
# Beyond the paper: the cost-CO2 frontier of the base window, and cost against deadline.
experiments:
  tradeoffs:
    points: null  # null finds every plan
