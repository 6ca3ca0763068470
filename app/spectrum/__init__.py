"""Live services: the spectrum that they hold, and routes and slots for more of them."""
