"""Write tables, workbooks and JSON."""
