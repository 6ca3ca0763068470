"""Every simple path of a request, with its risks and figures, straight from the JSON."""

from typing import NamedTuple

from tests.solvers.instances import simple_routes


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
    return all(route.figures[figure] <= body.get(limit, float("inf")) + 1e-9 for limit, figure in limits.items())
