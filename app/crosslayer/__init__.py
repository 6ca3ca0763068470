"""What the problems about a logical layer share: its cuts, and the steps that improve it."""
