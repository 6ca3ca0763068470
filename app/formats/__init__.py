"""Network files, a module or a package for each format, and the catalog of reference networks."""
