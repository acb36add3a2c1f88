"""Seeded runs, resuming, backends, saved tables and statistics. Nothing here knows the paper."""
