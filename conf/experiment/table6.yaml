# @package _global_
# The experiment that makes the paper's Table 6.
defaults:
  - carbon_tax
