optimum: exact       # the source of the optima: exact or milp
backends: [highs]    # the engines that Table 8 runs both formulations on
time_limit_s: 300    # for each solve
evaluations: null    # the most plans that a run of the GA, or of your own algorithm, may price
ga:
  population: 3000   # not in the paper; tuned
  generations: 150
  crossover: 0.7
  mutation: 0.1
  rank_bias: 0.05
  penalty: 3         # the weight of a broken rule; tuned
  penalty_form: adaptive  # tuned; flat, dearest and scaled keep the weight fixed
  elitism: false
  repair: false
variant:             # the GA with these switches is reported as a column of its own
  elitism: true
  repair: true
custom: {}           # your own: +solver.custom.NAME._target_=module.function
