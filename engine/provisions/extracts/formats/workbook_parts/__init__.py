"""What the workbook reader does not tell, from each format's own parts: errors, number formats, merges, hidden rows."""
