"""Plots. Each function takes saved data and a figure to draw on."""
