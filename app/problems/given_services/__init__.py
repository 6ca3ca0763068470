"""What the problems that judge services share: where they come from, their paths, shared protection, the checker."""
