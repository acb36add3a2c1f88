# @package _global_
# Table 6: each window with and without the tax.
experiments:
  carbon_tax:
    ga_variant: true  # whether the GA's variant runs too
