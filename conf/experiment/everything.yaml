# @package _global_
# The replication and the experiments beyond it, in one folder.
defaults:
  - all
  - beyond
