"""How exactly a limit must be kept."""

#: By how much a window, a departure, a capacity or the CO2 cap may be passed: hours, tons and kg.
TOLERANCE = 1e-6
