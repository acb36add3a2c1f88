"""The experiments beyond the paper, the generators of their instances, and the benchmark."""
