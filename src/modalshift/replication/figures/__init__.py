"""The pictures of the paper's corridor, of its plans, and of its Figs 11 and 12."""
