"""Every simple path of a request, with its risks and figures, straight from the JSON."""

from typing import NamedTuple

from tests.solvers.instances import at_the_edge, simple_routes, widen


class Route(NamedTuple):
    nodes: list
    links: list
    fibers: frozenset
    risks: frozenset
    figures: dict


def all_routes(body, source, target, ends_are_risks=False):
    fibers = {fiber["id"]: fiber for fiber in body["network"]["fibers"]}
    kinds = {"fiber", *body.get("survive", ["srlg"])}
    barred = {(kind[:-1], name) for kind, names in body.get("exclude", {}).items() for name in names}
    links = body["routing"]["lightpaths"] if "routing" in body else list(fibers.values())
    routes = []
    for nodes, route in simple_routes(links, source, target):
        under = [fibers[name] for link in route for name in link.get("fibers", [link["id"]])]
        touched = {("fiber", fiber["id"]) for fiber in under}
        touched |= {("srlg", srlg) for fiber in under for srlg in fiber.get("srlgs", [])}
        touched |= {("node", fiber[end]) for fiber in under for end in ("source", "target")}
        if touched & barred:
            continue
        figures = {
            "length": sum(fiber["length_km"] for fiber in under),
            "latency": sum(fiber.get("latency_ms", fiber["length_km"] * 0.0049) for fiber in under),
            "cost": sum(fiber.get("cost", 0) for fiber in under),
            "hops": len(route),
        }
        own_ends = set() if ends_are_risks else {("node", source), ("node", target)}
        risks = frozenset(risk for risk in touched if risk[0] in kinds) - own_ends
        routes.append(Route(nodes, [link["id"] for link in route], frozenset(f["id"] for f in under), risks, figures))
    return routes


def within_limits(body, route):
    limits = {"max_length_km": "length", "max_latency_ms": "latency", "max_hops": "hops"}
    return all(route.figures[figure] <= body.get(limit, float("inf")) * (1 + 1e-12) for limit, figure in limits.items())


def hardened(rng, body):
    """The request with figures of any size, or with its limits at the very edge of some paths' own, or both."""
    kind = rng.choice(["wide", "edge", "both"])
    if kind != "edge":
        widen(rng, body["network"])
    for limit in ("max_length_km", "max_latency_ms", "max_latency_difference_ms"):
        body.pop(limit, None)
    demand = rng.choice(body["demands"])
    if kind != "wide" and (routes := all_routes(body, demand["source"], demand["target"])):
        limits = {"max_length_km": "length", "max_latency_ms": "latency"}
        if "paths" in body:
            limits["max_latency_difference_ms"] = "latency"
        limit, (a, b) = rng.choice(list(limits)), rng.choices(routes, k=2)
        other = b.figures["latency"] if "difference" in limit else 0
        body[limit] = at_the_edge(rng, abs(a.figures[limits[limit]] - other))
        # Where a figure is over the limit by just the tolerance, rounding decides, and either answer is right.
        figures = {route.figures[limits[limit]] for route in routes}
        lower = figures if "difference" in limit else {0}
        if any(0.9e-12 * high < high - low - body[limit] < 2.1e-12 * high for high in figures for low in lower):
            del body[limit]
    return body
