# @package _global_
# Beyond the paper: terminals, modal split and CO2 against the tax, on the example's 30 flows.
experiments:
  network_design:
    max_tax: 2.0  # where the curve ends, per kg
