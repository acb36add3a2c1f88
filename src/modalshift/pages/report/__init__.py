"""An answer for someone who has no modalshift: one offline page, or one workbook."""
