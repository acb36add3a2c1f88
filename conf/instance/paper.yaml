# @package _global_
# Tables 1-5 of the paper, in the six windows of its Tables 6 and 7.
instance: {name: paper, path: null}
readings: [uncapacitated, table5]
windows: [[20, 30], [30, 40], [40, 50], [50, 60], [60, 70], [70, 80]]

# The paper's rates and transfers. A transfer has the same figures in both directions.
modes:
  airway: {cost_per_tkm: 1.2, co2_kg_per_tkm: 0.861, speed_kmh: 800}
  highway: {cost_per_tkm: 0.2, co2_kg_per_tkm: 0.283, speed_kmh: 80}
  railway: {cost_per_tkm: 0.09, co2_kg_per_tkm: 0.022, speed_kmh: 60}
  waterway: {cost_per_tkm: 0.06, co2_kg_per_tkm: 0.016, speed_kmh: 30}
transfers:
  airway:
    highway: {cost_per_t: 1.2, time_h: 1.5, co2_kg_per_t: 5.36, time_h_per_t: 0}
    railway: {cost_per_t: 1.3, time_h: 2.0, co2_kg_per_t: 6.25, time_h_per_t: 0}
    waterway: {cost_per_t: 1.5, time_h: 3.0, co2_kg_per_t: 7.62, time_h_per_t: 0}
  highway:
    railway: {cost_per_t: 0.8, time_h: 1.0, co2_kg_per_t: 3.24, time_h_per_t: 0}
    waterway: {cost_per_t: 1.0, time_h: 1.2, co2_kg_per_t: 4.28, time_h_per_t: 0}
  railway:
    waterway: {cost_per_t: 0.6, time_h: 1.8, co2_kg_per_t: 4.23, time_h_per_t: 0}
