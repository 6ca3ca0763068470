"""Cross-layer cuts by trying every fiber set, and small layered instances to try them on."""

from itertools import combinations

from tests.solvers.instances import random_network, random_routing, simple_routes


def is_cut(lightpaths, failed):
    parts = {end: {end} for link in lightpaths for end in (link["source"], link["target"])}
    for link in lightpaths:
        if failed.isdisjoint(link["fibers"]):
            joined = parts[link["source"]] | parts[link["target"]]
            parts.update(dict.fromkeys(joined, joined))
    return len(next(iter(parts.values()))) < len(parts)


def figure(lightpaths):
    """Return (size, count) of the min cuts."""
    used = sorted({fiber for link in lightpaths for fiber in link["fibers"]})
    for size in range(len(used) + 1):
        if count := sum(is_cut(lightpaths, set(failed)) for failed in combinations(used, size)):
            return size, count
    raise AssertionError("every routing has a cut")


def smallest_tree(lightpaths):
    used = {fiber for link in lightpaths for fiber in link["fibers"]}
    sizes = range(len(used) + 1)
    return next(size for size in sizes if any(not is_cut(lightpaths, used - set(c)) for c in combinations(used, size)))


def layered_instance(rng, lightpaths=(3, 7), fibers=(6, 10)):
    """A network and a routing, some fibers full or one-way."""
    network = random_network(rng, sites=(4, 6), fibers=fibers, one_way=0, connected=True)
    routing = random_routing(rng, network, lightpaths=lightpaths)
    tight = rng.choice([0, 0, 0.5, 1])
    for fiber in network["fibers"]:
        load = sum(fiber["id"] in link["fibers"] for link in routing["lightpaths"])
        fiber["one_way"] = not load and rng.random() < 0.1
        if rng.random() < tight:
            fiber["wavelengths"] = load + rng.randint(0, 1)
    return {"network": network, "routing": routing}


def allowed_routes(body, others, source, target):
    """Yield the routes that a lightpath may take beside the others."""
    free = [
        fiber
        for fiber in body["network"]["fibers"]
        if not fiber["one_way"] and sum(fiber["id"] in link["fibers"] for link in others) < fiber.get("wavelengths", 99)
    ]
    for _, route in simple_routes(free, source, target):
        if sum(fiber["length_km"] for fiber in route) <= body.get("max_length_km", 1e9) + 1e-9:
            yield [fiber["id"] for fiber in route]
