# @package _global_
# The experiment that makes the paper's Fig 11.
defaults:
  - tax_sweep
