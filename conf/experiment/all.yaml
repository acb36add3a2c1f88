# @package _global_
# The paper's experiments, the audit, and two quick ones beyond the paper.
defaults:
  - audit
  - tradeoffs
  - network_design
