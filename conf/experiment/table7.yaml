# @package _global_
# The experiment that makes the paper's Table 7.
defaults:
  - time_windows
