"""HTTP. `routes` has the operations; the modules here are what every request passes through."""
