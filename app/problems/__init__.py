"""One package per problem. Nothing here knows of HTTP or SQL."""
