"""The things that users describe and get back: networks, routings, paths and risks."""
