"""Markdown, HTML and LaTeX from data frames, and the report of a plan. Nothing here solves."""
