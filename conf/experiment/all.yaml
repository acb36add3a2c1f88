# @package _global_
# Everything but the benchmark.
defaults:
  - audit
  - tradeoffs
  - network_design
