# @package _global_
# The audit of the printed results, with the five experiments that its verdicts rest on.
defaults:
  - carbon_tax
  - time_windows
  - tax_sweep
  - algorithms
  - comparison

experiments:
  audit:
    investments: [0, 500, 1000, 2000, 5000, 20000]  # the verdicts are tried again at these
    populations: []  # and at these, which experiment=comparison tries by default
