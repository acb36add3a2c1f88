"""The experiments, the seeded runner and the audit. Everything here returns data frames."""
