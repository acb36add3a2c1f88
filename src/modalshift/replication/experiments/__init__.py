"""Each experiment has ``jobs(setting)``, and ``tables(setting, runs)`` to sum up their rows."""
