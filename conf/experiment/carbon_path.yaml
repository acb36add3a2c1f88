# @package _global_
# Beyond the paper: a carbon price that comes early and steady, or late and steep.
experiments:
  carbon_path:
    mean_per_tonne: [0, 100, 200, 300, 400, 500, 600, 700, 800]  # each path's mean over the years
    shown_per_tonne: 600  # the mean whose paths are drawn
    steepness:            # a path's price rises with the year to this power
      early and steady: 0
      rising evenly: 1
      late and steep: 4
    discount_rate: 0.04   # unless a network of your own has a policy.discount_rate
