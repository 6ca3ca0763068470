"""The HTTP routes. They hold no algorithms and no SQL."""
