"""The compiled form: a problem as demands, resources and design choices.

The solvers for many shipments read only this. ``rules.py`` says which parts each rule makes.
"""
