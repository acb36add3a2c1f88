"""The paper alone: its data, its printed values, its experiments, the audit and the report."""
