# @package _global_
# Figs 11 and 12: the exact tax curve of each window, up to its plateau.
experiments:
  tax_sweep:
    taxes: [0, 0.12, 40]  # where the GA runs too; the exact curve needs none
