"""A module for each experiment. `modalshift.replication.experiment` says what one holds."""
