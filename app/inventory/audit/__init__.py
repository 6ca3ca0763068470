"""One audit of a network and its stored services, for a manager or for one customer."""
