# @package _global_
# Beyond the paper: the carbon price that moves freight to rail.
experiments:
  consolidation:
    least_factor: 0.3        # every shipment's tons are multiplied by factors from this
    most_factor: 2.0         # to this
    points: 21               # how many factors are tried
    windows_h: [48, 72, 96]  # each shipment is due so long after its release
