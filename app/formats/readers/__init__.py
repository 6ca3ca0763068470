"""A module for each format that is read, with `recognises(source)` and `read(source, draft)`."""
