# Override any key on the command line, as in carbon_tax=0.5. docs/configuration.md lists them.
defaults:
  - _self_
  - instance: paper
  - solver: default
  - runner: local
  - experiment: all

out: .            # results/ and figures/ go here
seed: 0
repeats: 20       # runs of a seeded solver on each case
n_jobs: -1        # worker processes; -1 is one for each core

carbon_tax: 0.12  # per kg of CO2
tons: null        # null keeps the instance's own
investment: null  # for each city; null keeps the instance's own

policy:
  co2_cap_kg: null
  early_cost: null  # per ton and hour; null makes that side of the window hard
  late_cost: null
  wait_cost: 0.0    # per ton and hour of waiting for a departure
  allowance_kg: null
  sell_price: null  # per kg of allowance left; null is the tax
  fixed_routes: false
  max_regret: null  # with scenarios, as a share of each one's own optimum
  door_mode: null   # the mode in which freight is collected and delivered
  budget: null      # for all investments together
  split: false
  schedule: null    # whether only loads that leave together share vehicles; null: if releases differ
  discount_rate: 0.0   # a year, with periods
  unserved_cost: null  # per ton of freight that is left behind

# The instance fills these in, by its own names, as in modes.highway.cost_per_tkm=0.25.
modes: {}
transfers: {}

hydra:
  run:
    dir: ${out}
  sweep:
    dir: ${hydra.run.dir}/multirun
    subdir: ${hydra.job.id}  # the swept keys with their values
