"""Second stage of reading: what each sheet and column holds, and the edits to its cells."""
