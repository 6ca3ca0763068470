"""What a circuit is, and the rules that hold for circuits. It has no search, no SQL and no HTTP."""
