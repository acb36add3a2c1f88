# @package _global_
# Beyond the paper: its corridor under assumed timetables.
experiments:
  timetables:
    modes: [railway, waterway]          # the modes that run to a timetable
    every_h: [0, 24, 168]               # hours between departures; 0: they leave at once, as printed
    phases: 7                           # first departures over a period; a result is their mean
    deadlines_h: [50, 75, 100, 150, 200, 250, 300, 400]  # those to try
    high_tax: 1.0                       # compared with no tax and with carbon_tax
