"""A path result as a GNPy service request, whose strict hops leave GNPy no other route.

The hops are each ROADM, and one span of each fiber between them. The spans matter, because GNPy takes the shortest
route through the ROADMs that it is given, which may be a parallel fiber or a way through another ROADM.

A request is named `DEMAND.PATH`, by position and then by the demand's id. Light ends at a router, so a design has a
request for each stretch between two routers, and a job with a routing has one for each lightpath in use, under the
lightpath's id. Demands without paths are left out; if all are, the export is refused.

A path with a slot has its `N` and `M`, and a spacing no wider than its slots. GNPy lights all requests at once, so of
protection paths that share a slot only the first names it. The others come last, and GNPy picks their channels.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Annotated, Any, Literal, NamedTuple

import orjson
from pydantic import Field

from app.circuits.channels import PlacedPath
from app.formats.gnpy import names
from app.graph.layers import Layers
from app.model.base import Id, Model
from app.model.paths import Path, RoutedDemand

_LOWEST_N = 31_000  # Below zero: a grid starts at 1 THz at the lowest.


class Naming(Model):
    """The uids of GNPy's elements, which a network does not keep."""

    roadm_uid: Id = "{id}"
    """For `gnpy`: the uid of a site's ROADM, in which `{id}` and `{name}` stand for the site's."""
    trx_uid: Id | None = None
    """For `gnpy`: likewise of its transceiver. By default `trx X` for the ROADM `roadm X` or `X`."""
    arrow: names.Arrow | None = None
    """For `gnpy` on a workbook: `unicode` for GNPy 2, whose spans have `→` for `->`. By default as imported."""

    def roadm(self, layers: Layers, site: str) -> str:
        return _uid(layers, self.roadm_uid, site)

    def transceiver(self, layers: Layers, site: str) -> str:
        return _uid(layers, self.trx_uid, site) if self.trx_uid else names.transceiver_uid(self.roadm(layers, site))


class ServiceOptions(Naming):
    """What a GNPy service request needs, and a path result does not say."""

    trx_type: Id = "Voyager"
    """For `gnpy`: a transceiver of your equipment library. The default is in GNPy's own."""
    trx_mode: Id | None = None
    """For `gnpy`: one of its modes. By default GNPy picks the best that is feasible."""
    spacing_ghz: Annotated[float, Field(ge=1, le=10_000)] = 50
    """For `gnpy`: the channel spacing in GHz. A path whose slots are narrower has their width."""
    bandwidth_gbps: Annotated[float, Field(ge=1, le=1_000_000)] = 100
    """For `gnpy`: the capacity of each path, in Gbit/s."""
    bidirectional: bool = False
    """For `gnpy`: have the way back checked too."""
    hops: Literal["spans", "roadms"] = "spans"
    """For `gnpy`: `spans` also names a span of each fiber that came from GNPy. Only that rules out other fibers."""


class _Service(NamedTuple):
    """Light from one transceiver to another."""

    id: str
    source: str
    fibers: list[str]
    channel: tuple[int, int] | None = None
    """The n and m of ITU-T G.694.1."""


def write(layers: Layers, answers: Sequence[RoutedDemand], options: ServiceOptions) -> bytes:
    services = _lightpaths(layers, answers) if layers.routing else _one_to_a_channel(_paths(answers))
    requests = [_request(layers, service, options) for service in services]
    return orjson.dumps({"path-request": requests}, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)


def _lightpaths(layers: Layers, answers: Sequence[RoutedDemand]) -> Iterator[_Service]:
    """Light ends at each router, so on the logical layer the services are the lightpaths in use."""
    assert layers.routing is not None
    used = {link for answer in answers for path in answer.paths for link in path.links}
    return (_Service(link.id, link.source, link.route) for link in layers.routing.lightpaths if link.id in used)


def _paths(answers: Sequence[RoutedDemand]) -> Iterator[_Service]:
    for answer in answers:
        for i, path in enumerate(answer.paths):
            routers = answer.routers[i] if answer.routers else (answer.source, answer.target)
            stops = [path.nodes.index(router) for router in routers]
            for leg, (start, end) in enumerate(pairwise(stops), 1):
                id = f"{answer.number}.{i + 1}" + f".{leg}" * (len(stops) > 2)
                name, fibers = f"{id} {answer.id}" if answer.id else id, path.fibers[start:end]
                yield _Service(name, path.nodes[start], fibers, _channel(path))


def _channel(path: Path) -> tuple[int, int] | None:
    return (path.n, path.m) if isinstance(path, PlacedPath) and path.n is not None and path.m else None


def _one_to_a_channel(services: Iterable[_Service]) -> list[_Service]:
    """GNPy lights all its requests at once. So of paths that share a channel, the later ones go last, and name none."""
    lit: dict[str, int] = defaultdict(int)
    first, last = [], []
    for service in services:
        n, m = service.channel or (0, 0)
        bits = ((1 << 2 * m) - 1) << (n - m + _LOWEST_N)
        if any(lit[fiber] & bits for fiber in service.fibers):
            last.append(service._replace(channel=None))
        else:
            first.append(service)
            for fiber in service.fibers:
                lit[fiber] |= bits
    return first + last


def _uid(layers: Layers, pattern: str, site: str) -> str:
    name = layers.network.nodes[layers.sites[site]].name or site
    return re.sub(r"\{(id|name)\}", lambda match: site if match[1] == "id" else name, pattern)


def _request(layers: Layers, service: _Service, options: ServiceOptions) -> dict[str, Any]:
    sites = layers.sites_along(service.source, service.fibers)
    source, destination = (options.transceiver(layers, sites[end]) for end in (0, -1))
    spacing, channel = options.spacing_ghz, {}
    if service.channel:
        n, m = service.channel
        spacing, channel = min(spacing, 12.5 * m), {"effective-freq-slot": [{"N": n, "M": m}]}
    return {
        "request-id": service.id,
        "source": source,
        "destination": destination,
        "src-tp-id": source,
        "dst-tp-id": destination,
        "bidirectional": options.bidirectional,
        "path-constraints": {
            "te-bandwidth": {
                "technology": "flexi-grid",
                "trx_type": options.trx_type,
                "trx_mode": options.trx_mode,
                "spacing": spacing * 1e9,
                **channel,
                "path_bandwidth": options.bandwidth_gbps * 1e9,
            }
        },
        "explicit-route-objects": route_objects(layers, options, sites, service.fibers, spans=options.hops == "spans"),
    }


def route_objects(
    layers: Layers, naming: Naming, sites: list[str], fibers: list[str], *, spans: bool
) -> dict[str, Any]:
    """Return a route as strict hops: each ROADM and, with `spans`, one span of each fiber."""
    hops = [naming.roadm(layers, sites[0])]
    for fiber, (site, reached) in zip(fibers, pairwise(sites), strict=True):
        forward, backward = names.span_uids(fiber)
        if spans and (span := forward if site == layers.fibers[fiber].source else backward):
            hops.append(names.with_arrow(span, naming.arrow))
        hops.append(naming.roadm(layers, reached))
    return {"route-object-include-exclude": [_hop(i, uid) for i, uid in enumerate(hops)]}


def _hop(index: int, uid: str) -> dict[str, Any]:
    return {
        "index": index,
        "explicit-route-usage": "route-include-ero",
        "num-unnum-hop": {"node-id": uid, "link-tp-id": "not used", "hop-type": "STRICT"},
    }
