"""The small network behind the examples in the API documentation, on which the kernels are also warmed."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from app.graph.budget import Budget
from app.graph.layers import Layers
from app.graph.routes import complete_routing
from app.model.network import Network, complete_network
from app.model.solving import SolveRequest

R = TypeVar("R", bound=SolveRequest)

NETWORK: dict[str, Any] = {
    "name": "lab",
    "nodes": [{"id": site} for site in "ABCDE"],
    "fibers": [
        {"id": "ab", "source": "A", "target": "B", "length_km": 40, "srlgs": ["duct-1"]},
        {"id": "ac", "source": "A", "target": "C", "length_km": 50, "srlgs": ["duct-1"]},
        {"id": "ad", "source": "A", "target": "D", "length_km": 90},
        {"id": "bc", "source": "B", "target": "C", "length_km": 20},
        {"id": "be", "source": "B", "target": "E", "length_km": 60},
        {"id": "cd", "source": "C", "target": "D", "length_km": 30},
        {"id": "ce", "source": "C", "target": "E", "length_km": 55},
        {"id": "de", "source": "D", "target": "E", "length_km": 80},
    ],
}

# The same on a map. The routes of ab and ac leave A along one road, and C lies 19 km from B.
_PLACES = {"A": (8.0, 50.0), "B": (8.45, 50.17), "C": (8.6, 50.03), "D": (8.75, 49.8), "E": (9.25, 50.15)}
_BENDS = {"ab": [(8.1, 50.01), (8.2, 50.04)], "ac": [(8.1, 50.0103), (8.2, 50.0403)], "ad": [(8.1, 49.75)]}
MAPPED: dict[str, Any] = {
    "name": "lab",
    "nodes": [{"id": site, "lon": lon, "lat": lat} for site, (lon, lat) in _PLACES.items()],
    "fibers": [
        {
            "id": id,
            "source": a,
            "target": b,
            "route": [list(at) for at in (_PLACES[a], *_BENDS.get(id, ()), _PLACES[b])],
        }
        for id, a, b in ((fiber["id"], fiber["source"], fiber["target"]) for fiber in NETWORK["fibers"])
    ],
}

# Two services of NETWORK whose protection paths hold the same slot of the fiber cd.
SHARING: list[dict[str, Any]] = [
    {
        "id": id,
        "customer": customer,
        "protection": "shared",
        "target_availability": 0.99999,
        "paths": [{"fibers": [working], "slot": 1}, {"fibers": protection, "slot": 0}],
    }
    for id, customer, working, protection in (
        ("bank-1", "Bank", "be", ["bc", "cd", "de"]),
        ("clinic-1", "Clinic", "ac", ["ad", "cd"]),
    )
]

# The same with four slots on each fiber. The bank's two paths both leave A in duct-1.
LIT = NETWORK | {"fibers": [fiber | {"wavelengths": 4} for fiber in NETWORK["fibers"]]}
LIVE: list[dict[str, Any]] = [
    {
        "id": name,
        "source": "A",
        "target": "E",
        "customer": customer,
        "paths": [{"fibers": ["ab", "be"], "slot": slot}, {"fibers": protection, "slot": 0}],
    }
    for slot, (name, customer, protection) in enumerate(
        (("bank-1", "First Bank", ["ac", "ce"]), ("clinic-1", "City Clinic", ["ad", "de"]))
    )
]

# Each two of the three lightpaths share a fiber, and no fiber carries all three.
OVERLAPPING: dict[str, Any] = {
    "network": {
        "nodes": [{"id": site} for site in "SABT"],
        "fibers": [
            {"id": "a1", "source": "S", "target": "A", "length_km": 10},
            {"id": "a2", "source": "S", "target": "A", "length_km": 12},
            {"id": "b1", "source": "A", "target": "B", "length_km": 10},
            {"id": "b2", "source": "A", "target": "B", "length_km": 14},
            {"id": "c1", "source": "B", "target": "T", "length_km": 10},
            {"id": "c2", "source": "B", "target": "T", "length_km": 16},
        ],
    },
    "routing": {
        "lightpaths": [
            {"id": "red", "source": "S", "target": "T", "fibers": ["a2", "b1", "c1"]},
            {"id": "green", "source": "S", "target": "T", "fibers": ["a1", "b2", "c1"]},
            {"id": "blue", "source": "S", "target": "T", "fibers": ["a1", "b1", "c2"]},
        ]
    },
}

# Lee, Lee and Modiano's triangle of routers. SPREAD shares no fiber, and is the more reliable until p = (3 − √3) / 2.
TRIANGLE: dict[str, Any] = {
    "nodes": [{"id": site} for site in "ABCXYZO"],
    "fibers": [
        {"id": (a + b).lower(), "source": a, "target": b, "length_km": 50}
        for a, b in map(tuple, ("AX", "XB", "BY", "YC", "CZ", "ZA", "AO", "BO", "CO"))
    ],
}
# Both of SPREAD's lightpaths at A leave it in one duct.
DUCTED = TRIANGLE | {
    "fibers": [f | {"srlgs": ["duct-A"]} if f["id"] in ("ax", "za") else f for f in TRIANGLE["fibers"]]
}


def _triangle_routing(*routes: str) -> dict[str, Any]:
    ends = zip("ABC", "BCA", routes, strict=True)
    return {"lightpaths": [{"id": a + b, "source": a, "target": b, "fibers": route.split()} for a, b, route in ends]}


SPREAD = _triangle_routing("ax xb", "by yc", "cz za")
STAR = _triangle_routing("ao bo", "bo co", "co ao")


def inline_layers(request: SolveRequest) -> Layers:
    """Return the layers of a request that has its network, and any routing, inline."""
    if request.network is None:
        raise ValueError("the request has no inline network")
    network: Network = complete_network(request.network)[0]
    routing, other = (given.routing and complete_routing(network, given.routing) for given in request.routings())
    return Layers(network, routing, Layers(network, other) if other else None)


def rehearse(solve: Callable[[R, Layers, Budget], object], request_type: type[R], *bodies: Mapping[str, Any]) -> None:
    """Solve requests that need no program, so that the kernels which they call are compiled or loaded."""
    for request in map(request_type.model_validate, bodies):
        solve(request, inline_layers(request), Budget(3600, programs=False))
