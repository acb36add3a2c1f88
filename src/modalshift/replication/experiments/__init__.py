"""A module for each of the paper's experiments. `modalshift.study.experiment` says what one has."""
