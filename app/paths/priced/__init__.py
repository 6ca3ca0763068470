"""The search by prices: for `via`, for several paths under min-max, and for demands with different ends."""
