# @package _global_
# Beyond the paper: carbon policies at the same cut in CO2.
experiments:
  policies:
    cut: 0.2            # each policy must cut this share of the CO2 without any policy
    trading_share: 0.9  # of that CO2, given as a tradable allowance
    offset_share: 0.6   # of that CO2, above which offsets must be bought
