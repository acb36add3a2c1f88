"""What the tables, their columns and their units are called."""
