"""The experiments beyond the paper, and the generators of their instances."""
