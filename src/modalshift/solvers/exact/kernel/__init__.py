"""The compiled inner loops. They allocate nothing: every array comes from their callers."""
