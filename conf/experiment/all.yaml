# @package _global_
# The whole replication: all that is committed in results/ and figures/.
defaults:
  - audit
