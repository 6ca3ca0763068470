"""Views and results as files. Nothing here knows a problem."""
