"""Select one listed route for each demand, by a compiled Lagrangian branch and bound."""
