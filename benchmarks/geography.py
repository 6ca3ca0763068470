"""Corridors against all pairs with shapely, disks, and separated pairs against plain ones, each at two sizes."""

import math
import random
from collections import Counter
from functools import partial

import numpy as np
import shapely
import topohub

from app.graph.layers import Layers
from app.problems.registry import warm_kernels
from benchmarks.common import (
    add_srlgs,
    answer,
    header,
    layers_of,
    random_demands,
    ready_to_send,
    reference_network,
    row,
    timed,
)

KM_PER_DEGREE = 111.195


def on_earth(points):
    """Lay km in a plane across the equator, where a degree is as long one way as the other."""
    return (np.asarray(points) / KM_PER_DEGREE).tolist()


def winding(start, end, points, rng):
    shares = np.linspace(0, 1, points)[:, None]
    drift = np.cumsum(rng.normal(0, math.dist(start, end) / points / 2, (points, 2)), axis=0)
    return start + (end - start) * shares + drift - drift[0] * (1 - shares) - drift[-1] * shares


def road_network(fibers, points=250):
    """Sites about 15 km apart. Three fibers in ten leave along the road of another, some 20 m beside it."""
    rng, side = np.random.default_rng(0), math.ceil(math.sqrt(fibers / 2)) + 1
    spots = {
        (x, y): 15 * (np.array([x, y]) - side / 2 + rng.uniform(-0.3, 0.3, 2)) for x in range(side) for y in range(side)
    }
    lines, leaving = [], {}
    for a, b in [((x, y), to) for x, y in spots for to in ((x + 1, y), (x, y + 1)) if to in spots][:fibers]:
        line = winding(spots[a], spots[b], points, rng)
        if a in leaving and rng.random() < 0.6:
            shared = rng.integers(points // 25, points // 2)
            road = leaving[a][:shared] + rng.normal(0, 0.01, 2) + 0.014
            line = np.concatenate([spots[a][None], road[1:], winding(road[-1], spots[b], points - shared + 1, rng)[1:]])
        leaving[a] = line
        lines.append((a, b, line))
    nodes = [dict(zip(("id", "lon", "lat"), (str(id), *on_earth(spot)), strict=True)) for id, spot in spots.items()]
    routes = [
        {"id": f"f{i}", "source": str(a), "target": str(b), "route": on_earth(line)}
        for i, (a, b, line) in enumerate(lines)
    ]
    return {"nodes": nodes, "fibers": routes}


def all_pairs(network, at_once):
    """Buffer each route once, and intersect it with every later one: `at_once` in one call, or else pair by pair."""
    lines = np.array([shapely.LineString(np.array(fiber.route) * KM_PER_DEGREE) for fiber in network.fibers])
    bands, pairs = shapely.buffer(lines, 0.1), set()
    for i, band in enumerate(bands):
        later = lines[i + 1 :]
        km = shapely.length(shapely.intersection(later, band)) if at_once else [(line & band).length for line in later]
        for j in i + 1 + np.flatnonzero(np.asarray(km) >= 1):
            if (lines[i] & bands[j]).length >= 1:
                pairs.add((f"f{i}", f"f{j}"))
    return pairs


def cold(problem, network, body):
    """Nothing is cached but the parsed network."""
    return min((answer(problem, Layers(network), body) for _ in range(3)), key=lambda timing: timing[0])


def corridors():
    header(
        "Fibers", "Pairs", "Seconds", "Again", "shapely pair by pair / ours", "Vectorised / ours", "Pairs that differ"
    )
    for fibers in (200, 2000):
        network = layers_of(road_network(fibers)).network
        seconds, result = cold("find-risks", network, {})
        (looped, pairs), (vectorised, _) = (timed(partial(all_pairs, network, at_once)) for at_once in (False, True))
        again = answer("find-risks", Layers(network), {}, repeats=3)[0]
        differing = len(pairs ^ {tuple(pair.fibers) for pair in result.pairs})
        row(fibers, len(result.pairs), seconds, again, looped / seconds, vectorised / seconds, differing)


def gabriel(sites, points):
    """TopoHub's Gabriel graph, whose fibers are about 100 km long, with winding routes and ducts."""
    key, rng = f"gabriel/{sites}/0", np.random.default_rng(0)
    network = add_srlgs(reference_network(key), random.Random(0))
    spots = {str(node["id"]): np.array(node["pos"]) for node in topohub.get(key)["nodes"]}
    for node in network["nodes"]:
        node["lon"], node["lat"] = on_earth(spots[node["id"]])
    for fiber in network["fibers"]:
        fiber["route"] = on_earth(winding(spots[fiber["source"]], spots[fiber["target"]], points, rng))
    return network


def disks():
    header("Points a fiber", "Radius, km", "Groups on 500 sites", "Seconds", "Growth from 50 sites")
    for points in (2, 250):
        small, large = (layers_of(gabriel(sites, points)).network for sites in (50, 500))
        for km in (1, 50, 200):
            (before, _), (seconds, result) = (
                cold("find-risks", n, {"method": "disk", "radius_km": km}) for n in (small, large)
            )
            row(points, km, len(result.srlgs) if result.complete else "incomplete", seconds, seconds / before)


def separation():
    header(
        "Sites",
        "Separation, km",
        "End radius",
        "Answers",
        "Median, ms",
        "Worst",
        "Ratio to plain",
        "Of those with paths",
    )
    for sites in (50, 500):
        network = gabriel(sites, 50)
        layers, demands = layers_of(network), random_demands(network, 100, random.Random(1))
        plain = np.array([ready_to_send("disjoint-paths", layers, {"demands": [demand]}, 3)[0] for demand in demands])
        for km, radius in ((10, 10), (10, 30), (50, 100), (100, 150)):
            body = {"min_separation_km": km, "end_radius_km": radius, "time_limit_s": 5}
            ready_to_send("disjoint-paths", layers, body | {"demands": demands[:1]})
            runs = [ready_to_send("disjoint-paths", layers, body | {"demands": [demand]}) for demand in demands]
            times, answers = np.array([seconds for seconds, _ in runs]), [result.demands[0] for _, result in runs]
            statuses = ", ".join(f"{n} {status}" for status, n in Counter(a.status for a in answers).most_common())
            routed = [bool(a.paths) for a in answers]
            ratios = (np.median(times) / np.median(plain), np.median(times[routed]) / np.median(plain[routed]))
            row(sites, km, radius, statuses, *map(float, (1e3 * np.median(times), 1e3 * times.max(), *ratios)))


if __name__ == "__main__":
    warm_kernels()
    corridors()
    disks()
    separation()
