# @package _global_
# The experiment that makes the paper's Fig 12.
defaults:
  - tax_sweep
