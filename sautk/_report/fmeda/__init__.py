"""A campaign's FMEDA as tables, which the workbook, the page and the terminal all show."""
