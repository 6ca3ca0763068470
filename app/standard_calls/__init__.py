"""Path requests as the IETF and GNPy write them, answered by ordinary solves."""
