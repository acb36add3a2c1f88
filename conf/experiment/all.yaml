# @package _global_
# The whole replication, and two quick experiments beyond the paper.
defaults:
  - audit
  - tradeoffs
  - network_design
