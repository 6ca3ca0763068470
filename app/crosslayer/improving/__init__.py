"""Finds the route on which one lightpath, moved or added, leaves the fewest cuts."""
