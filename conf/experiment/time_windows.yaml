# @package _global_
# Table 7: each window, with the tax.
experiments:
  time_windows:
    ga_variant: true  # whether the GA's variant runs too
