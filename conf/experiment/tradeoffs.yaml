# @package _global_
# Beyond the paper: the cost-CO2 frontier of the base window, and cost against deadline.
experiments:
  tradeoffs:
    # The frontier uses the shipment's own window if that is in `windows`, and else the first.
    points: null  # evenly spaced points on each curve; null finds every plan
