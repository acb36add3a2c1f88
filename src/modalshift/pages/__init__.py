"""Markdown, HTML and LaTeX from data frames, and the plan page. Nothing here solves."""
