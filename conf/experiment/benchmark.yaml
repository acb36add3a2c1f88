# @package _global_
# Solvers side by side, one run at a time. Slow, and so not part of the default run.
experiments:
  benchmark:
    seeds: 10                             # instances of each size
    corridor_legs: [10, 15, 20, 25, 30]   # distances to 100 km, as in the paper
    long_corridor_legs: [100, 300, 1000]  # distances to the km
    road_cities: [1000, 3000, 10000, 30000, 100000]  # the sizes of the road grids
    road_peers_up_to: 1000                # the largest grid on which the MILP runs too
    detour_cities: 100                    # the size of the cases that force a detour
    detour_factors: [2, 3]                # earliest time, in multiples of the cheapest route's
    design_cities: 200                    # the size of the cases with many shipments
    design_shipments: 2000                # and their shipments
    design_seeds: 3                       # and their instances
    design_capacity_shares: [0, 0.05, 0.02]  # of all tons, on each rail and water link; 0: none
    folder: null                          # of networks, each with shipments or a queries.csv
    folder_scenarios: 0                   # also solve those with many shipments in so many scenarios
    folder_periods: 0                     # and in so many periods, each with as many scenarios
    queries_one_way: true                 # each row of a network with queries is one direction
    whole_process: true                   # time the command line, and the loading of large files
    time_limit_s: 60                      # for each solve
