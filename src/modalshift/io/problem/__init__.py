"""Last stage of reading: from figures to a problem, or to a saved plan."""
