# @package _global_
# Plan and bound over time on large cases, beside the MILP. Slow, and not part of the default run.
experiments:
  benchmark_large:
    seeds: 1  # instances of each case
    cases:  # kind, cities, shipments, a figure, time limit (s)
      - design 30 60 0.05 60        # the figure: share of all tons on each rail and water link
      - design 200 2000 0.02 60
      - design 400 20000 0 120
      - design 400 20000 0.02 120
      - design 20000 100 0 5
      - timetable 10000 1 0 60      # the figure: tons on each daily departure; 0: any
      - timetable 100 500 200 60
      - pooled 64 200 0 60          # pooled trucks, daily trains and terminals that fill
      - pooled 100 2000 0 60
      - scenarios 100 200 50 60     # the figure: number of scenarios
      - periods 200 2000 3 120      # the figure: number of periods
      - sites 40 100 2 30           # facility location; the figure: total capacity, over all tons
      - hubs 25 625 3 30            # hub location; the figure: hubs that may be built
      - links 20 40 230 30          # fixed-charge network design; the figure: links
      # Further kinds: services (as pooled, but scheduled) and timed (as links, but scheduled).
