# @package _global_
# The experiments beyond the paper: all that is committed in beyond/.
defaults:
  - tradeoffs
  - network_design
  - tuning
  - timetables
  - policies
  - uncertainty
  - consolidation
  - carbon_path
