"""Tables, figures and the report. Nothing here solves anything."""
