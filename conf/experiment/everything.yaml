# @package _global_
# Every file that is committed in results/ and figures/.
defaults:
  - all
  - tuning
  - timetables
  - policies
  - uncertainty
  - consolidation
