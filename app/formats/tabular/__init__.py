"""The parts of reading a table: separators, headers, cells, numbers, names and rows."""
