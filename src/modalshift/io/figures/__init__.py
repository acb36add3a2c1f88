"""Third stage of reading: from cells to names, figures and times."""
