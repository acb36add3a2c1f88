"""Run jobs in parallel, with seeds from their identity, and resume a study that was killed."""
