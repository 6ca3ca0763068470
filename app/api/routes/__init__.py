"""The operations, and what they share. They hold no algorithms and no SQL."""
