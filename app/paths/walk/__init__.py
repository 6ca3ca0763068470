"""The exact search: walks one path depth-first, bounded by the best partners that remain."""
