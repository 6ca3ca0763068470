"""SRLGs as people list them in a cell or an attribute."""
