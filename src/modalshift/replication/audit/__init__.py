"""Which of the paper's results hold, and why."""
