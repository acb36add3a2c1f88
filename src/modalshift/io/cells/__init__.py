"""First stage of reading: from files to sheets of text cells."""
