"""A module for each further experiment. `modalshift.study.experiment` says what one has."""
