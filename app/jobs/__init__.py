"""How a solve is carried out: within the request, or through the queue in a solver process."""
