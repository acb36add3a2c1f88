# @package _global_
# The experiment that makes the paper's Table 8.
defaults:
  - algorithms
