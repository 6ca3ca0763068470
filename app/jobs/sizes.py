"""Counts what a solve request asks for, without spelling it out."""

from math import isqrt

from app.graph.layers import Layers
from app.model.limits import Limits
from app.problems.base import SolveRequest
from app.problems.path_requests import PathRequest, is_directed, pair_ends

# Past these, the models and paths alone take hundreds of MB and seconds, which no budget cuts short.
_MOST_DEMANDS = 10_000
_MOST_HOPS = 200_000
_MOST_ITEMS = 100_000
# The paths of services are only walked, not found and worded.
_MOST_GIVEN_HOPS = 600_000


def asked(request: SolveRequest, layers: Layers) -> tuple[int, str, str]:
    """Return the number of demands or services, with their wording and their place."""
    for field in ("demands", "services"):
        if given := getattr(request, field, None):
            return len(given), f"`{field}`, with {len(given):,} items,", f"/{field}"
    if not isinstance(request, PathRequest):
        return 0, "", ""
    if request.all_pairs:
        ends = len(pair_ends(layers))
        pairs = ends * (ends - 1) // (1 if is_directed(layers) else 2)
        return pairs, f"`all_pairs`, which makes {pairs:,} demands here,", "/all_pairs"
    own = len(layers.network.demands)
    return own, f"the network, with {own:,} demands of its own,", "/demands"


def check_demands(request: SolveRequest, layers: Layers, limits: Limits) -> None:
    limits.check("demands", *asked(request, layers))


def is_large(request: SolveRequest, layers: Layers) -> bool:
    """Whether the solve belongs in a worker from the start. A path has about √nodes hops."""
    demands = asked(request, layers)[0]
    if services := getattr(request, "services", None):
        many_hops = sum(len(path) for service in services for path in service.paths) > _MOST_GIVEN_HOPS
    else:
        many_hops = demands * isqrt(len(layers.network.nodes)) > _MOST_HOPS
    return demands > _MOST_DEMANDS or many_hops or layers.items > _MOST_ITEMS
