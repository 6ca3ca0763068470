"""Plain edge lists: a line for each fiber, without a header."""
