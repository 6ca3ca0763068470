"""GNPy: its topology as JSON or a workbook, and its service request."""
