"""Counts a routing's cuts of each size, and weighs them."""
