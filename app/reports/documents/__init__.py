"""A view as a file to hand over: CSV, a workbook, or a page to print."""
