"""Experiments in general: settings, seeded runs, backends, saved tables and reports.

Nothing here imports the paper. The built-in instance and experiments come in as a `Catalogue`.
"""
