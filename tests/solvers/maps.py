"""Small networks that are drawn in a plane, in km, and laid on the Earth anywhere by pyproj."""

import math
from itertools import pairwise

import numpy as np
import pyproj
import shapely

EARTH = pyproj.Geod(a=6371.0088, b=6371.0088)
# Up to 30 km across, the plane's distances are the Earth's to a few parts in a million.
SIDE_KM = 20
ORIGINS = [(0, 0), (180, -17), (-179.95, 65), (12, 89.95), (0, -90), (45, 35.26), (-74, 41)]


def draw(rng, network):
    """Give the sites places and the fibers routes, some along each other's. Return the sites and lines in the plane."""
    spots = {node["id"]: (rng.uniform(0, SIDE_KM), rng.uniform(0, SIDE_KM)) for node in network["nodes"]}
    origin, lines = rng.choice(ORIGINS), {}

    def on_earth(x, y):
        x, y = x - SIDE_KM / 2, y - SIDE_KM / 2
        return list(EARTH.fwd(*origin, math.degrees(math.atan2(x, y)), math.hypot(x, y))[:2])

    for node in network["nodes"]:
        node["lon"], node["lat"] = on_earth(*spots[node["id"]])
    for fiber in network["fibers"]:
        start, end = spots[fiber["source"]], spots[fiber["target"]]
        shares = sorted(rng.random() for _ in range(rng.choice([0, 1, 2, 6])))
        bends = [[a + (b - a) * t + rng.gauss(0, 2.5) for a, b in zip(start, end, strict=True)] for t in shares]
        if lines and rng.random() < 0.35:
            road, aside = list(rng.choice(list(lines.values())).coords), rng.choice([0, 0.03, 0.2])
            bends = [(x + rng.gauss(0, aside), y + rng.gauss(0, aside)) for x, y in road[rng.randrange(2) :][:3]]
        lines[fiber["id"]] = shapely.LineString([start, *bends, end])
        if bends:
            fiber["route"] = [on_earth(*point) for point in (start, *bends, end)]
    return {site: shapely.Point(spot) for site, spot in spots.items()}, lines


def around(shape, km):
    return shape.buffer(km, quad_segs=48)


def worldwide(rng, sites=5, fibers=6):
    """A network of long arcs, and for each fiber points along it that are less than 30 km apart."""

    def spot():
        return [rng.uniform(-180, 180), math.degrees(math.asin(rng.uniform(-1, 1)))]

    spots = {f"n{i}": spot() for i in range(sites)}
    network = {"nodes": [{"id": id, "lon": lon, "lat": lat} for id, (lon, lat) in spots.items()], "fibers": []}
    samples = {}
    for i in range(fibers):
        a, b = rng.sample(list(spots), 2)
        route = [spots[a], *[spot() for _ in range(rng.randrange(2))], spots[b]]
        network["fibers"].append({"id": f"f{i}", "source": a, "target": b, "route": route})
        legs = [
            EARTH.npts(*p, *q, 2 + int(EARTH.inv(*p, *q)[2] / 30), initial_idx=0, terminus_idx=0)
            for p, q in pairwise(route)
        ]
        samples[f"f{i}"] = np.concatenate(legs)
    return network, samples


def km_apart(some, others):
    """The table of distances between two lists of positions, by the law of cosines."""
    (lon, lat), (other_lon, other_lat) = np.radians(some).T[:, :, None], np.radians(others).T[:, None]
    cosine = np.sin(lat) * np.sin(other_lat) + np.cos(lat) * np.cos(other_lat) * np.cos(lon - other_lon)
    return EARTH.a * np.arccos(np.clip(cosine, -1, 1))
