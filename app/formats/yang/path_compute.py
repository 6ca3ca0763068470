"""Reads a call of `tunnels-path-compute` as wishes, and writes their answers as its reply."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from app.formats.yang import path_compute_models as te
from app.formats.yang.path_compute_models import MODULE, TYPES
from app.graph.layers import Layers
from app.graph.precision import TOLERANCE
from app.model.paths import Metric, Path, RiskKind
from app.model.suggestions import Spellings, site_spellings
from app.paths import wishes
from app.paths.requests import RiskOptions, chosen_metric, fibers_lacking
from app.paths.wishes import Answer, Bound, Hop, Vector, Wish, refusal

_INFO = f"/ietf-te:input/path-compute-info/{MODULE}"
_TE, _HOP, _DELAY = (f"{TYPES}path-metric-{name}" for name in ("te", "hop", "delay-average"))
_INCLUDE = f"{TYPES}route-include-object"
_BITS: dict[str, RiskKind] = {"node": "node", "link": "fiber", "srlg": "srlg"}
_BY_VALUE = {"tunnel_name", "path_name", "source", "destination", "bidirectional", "k_requested_paths"}
_NUMBER = re.compile("0|[1-9][0-9]{0,9}")
_PER_UNIT = {"latency": 1000}

Json = dict[str, Any]


class _NoPathError(Exception):
    """A request names a site or fiber that the network lacks. The arguments are the error's identity and text."""


def _entries(items: Sequence[Any], pointer: str, key: str | None = None) -> Iterator[tuple[Any, str]]:
    """Yield a list's entries with their pointers, and refuse a key that is repeated."""
    seen = set()
    for i, item in enumerate(items):
        if key is not None:
            if (value := getattr(item, key.replace("-", "_"))) in seen or value is None:
                raise refusal(f"{pointer}/{i}/{key}", f"each entry needs a {key} of its own, and {value!r} is none")
            seen.add(value)
        yield item, f"{pointer}/{i}"


class PathComputation:
    """One call on one network. Whatever cannot be done exactly raises `InvalidInputError`."""

    def __init__(self, call: te.PathComputeRequest, layers: Layers) -> None:
        self._layers, info = layers, call.input.path_compute_info
        self._spellings = site_spellings(layers.network)
        self._requests = info.path_request
        tunnels = _entries(info.tunnel_attributes, _INFO + "tunnel-attributes", "tunnel-name")
        self._tunnels = {tunnel.tunnel_name: (tunnel, at) for tunnel, at in tunnels}
        self._errors: dict[int, tuple[str, ...]] = {}
        self._wishes: dict[int, Wish] = {}
        for request, at in _entries(self._requests, _INFO + "path-request", "request-id"):
            try:
                self._wishes[request.request_id] = self._wish(request, at)
            except _NoPathError as error:
                self._errors[request.request_id] = error.args
        svecs = [self._svec(entry, at) for entry, at in _entries(info.synchronization, _INFO + "synchronization")]
        self._fail_partners([svec for svec in svecs if svec.kinds and not svec.relaxable])
        self._place = {id: i for i, id in enumerate(self._wishes)}
        self.wishes = list(self._wishes.values())
        self.vectors = [
            svec._replace(members=[self._place[id] for id in svec.members if id in self._place])
            for svec in svecs
            if svec.kinds
        ]

    def _svec(self, entry: te.TeSynchronization, at: str) -> Vector:
        """Return an svec with its members by request-id, and give them its exclusions."""
        barred = self._barred_srlgs(entry, at)
        for hop, place in _entries(entry.exclude_objects.excludes, f"{at}/exclude-objects/excludes"):
            barred |= self._barred(hop, place)
        ids, pointer = entry.svec.request_id, f"{at}/svec/request-id"
        if len(set(ids)) < len(ids):
            raise refusal(pointer, "the svec has a request-id twice")
        for id in ids:
            if id in self._wishes:
                self._wishes[id].barred |= barred
            elif id not in self._errors:
                raise refusal(pointer, f"no path-request has the request-id {id}")
        kinds = frozenset(_BITS[bit] for bit in entry.svec.disjointness.split())
        return Vector(ids, kinds, entry.svec.relaxable, f"{at}/svec")

    def _fail_partners(self, firm: Sequence[Vector]) -> None:
        """The requests of an svec that is not relaxable get paths all or none."""
        failed = list(self._errors)
        for id in failed:
            for other in (other for svec in firm if id in svec.members for other in svec.members):
                if self._wishes.pop(other, None):
                    self._errors[other] = "path-not-found", f"It is synchronized with request {id}, which has no path."
                    failed.append(other)

    def _metric(self, identity: str, at: str) -> Metric:
        metric: Metric = "hops" if identity == _HOP else "latency" if identity == _DELAY else "cost"
        lacking = fibers_lacking(self._layers, metric)
        if metric == "cost" and len(lacking) == len(self._layers.fibers):
            return chosen_metric(RiskOptions(), self._layers)
        if lacking:
            raise refusal(at, f"{identity} needs every fiber's {metric}, and {lacking[0]!r} has none")
        return metric

    def _wish(self, request: te.TePathRequest, at: str) -> Wish:
        tunnel: te.TeTunnel = request
        tunnel_at, count = at, request.k_requested_paths
        if reference := request.tunnel_reference:
            if both := sorted(request.model_fields_set & _BY_VALUE):
                raise refusal(f"{at}/tunnel-reference", f"give tunnel-reference or {both[0].replace('_', '-')}")
            if (name := reference.tunnel_attributes_ref) not in self._tunnels:
                raise refusal(
                    f"{at}/tunnel-reference/tunnel-attributes-ref", f"no tunnel-attributes are named {name!r}"
                )
            (tunnel, tunnel_at), count = self._tunnels[name], reference.primary_path.k_requested_paths
        if request.optimizations.optimization_metric and request.optimizations.objective_function:
            raise refusal(f"{at}/optimizations", "give optimization-metric or objective-function, not both")
        ends = {
            name: self._site(end.node_id, end.te_node_id, f"{tunnel_at}/{name}")
            for name, end in (("source", tunnel.source), ("destination", tunnel.destination))
        }
        if ends["source"] == ends["destination"]:
            raise refusal(f"{tunnel_at}/destination", "the destination is the source")
        metric = self._metric(_minimised(request), f"{at}/optimizations")
        wish = Wish(str(request.request_id), at, ends["source"], ends["destination"], metric, count=count)
        wish.barred = self._barred_srlgs(request, at)
        if tunnel.bidirectional:
            wish.barred |= wishes.one_way_fibers(self._layers, f"{tunnel_at}/bidirectional")
        for asked, place in _entries(request.requested_metrics, f"{at}/requested-metrics", "metric-type"):
            self._metric(asked.metric_type, place)
        bounds = request.path_metric_bounds.path_metric_bound
        for bound, place in _entries(bounds, f"{at}/path-metric-bounds/path-metric-bound", "metric-type"):
            if most := int(bound.upper_bound):
                metric = self._metric(bound.metric_type, place)
                wish.bounds.append(Bound(metric, most / _PER_UNIT.get(metric, 1), place))
        included = self._route_objects(request, wish, at)
        for name, site in ends.items():
            if site not in self._layers.sites:
                raise _NoPathError(f"{name}-unknown", self._no_site(site))
        for hop, place in included:
            self._include(wish, hop, place)
        return wish

    def _route_objects(self, request: te.TePathRequest, wish: Wish, at: str) -> list[tuple[te.TeUsedHop, str]]:
        """Give the wish its exclusions, and return the hops to include."""
        new, old = request.explicit_route_objects, request.explicit_route_objects_always
        at += "/explicit-route-objects" + ("-always" if old else "")
        if new and old:
            raise refusal(at, "give explicit-route-objects or explicit-route-objects-always, not both")
        objects = new or old or te.TeRouteObjects()
        listed = list(_entries(objects.route_object_include_exclude, f"{at}/route-object-include-exclude", "index"))
        included = [(hop, place) for hop, place in listed if hop.explicit_route_usage == _INCLUDE]
        excluded = [(hop, place) for hop, place in listed if hop.explicit_route_usage != _INCLUDE]
        if included and excluded:  # It may be meant for the stretch between two hops only.
            remedy = "put it in route-object-exclude-always or path-srlgs-lists"
            raise refusal(excluded[0][1], f"an exclusion among hops to include is not supported; {remedy}")
        excluded += _entries(objects.route_object_exclude_always, f"{at}/route-object-exclude-always", "index")
        for hop, place in excluded:
            wish.barred |= self._barred(hop, place)
        return included

    def _no_site(self, site: str) -> str:
        return f"The network has no site {site!r}{self._spellings.hint(site) or '.'}"

    def _site(self, id: str | None, address: str | None, at: str) -> str:
        if address is not None and (address not in self._layers.sites or id not in (None, address)):
            raise refusal(at, f"the te-node-id {address!r} is not supported: a network keeps only each site's id")
        if (site := id or address) is None:
            raise refusal(at, f"{at.rpartition('/')[2]} needs the id of a site")
        return site

    def _place_of(self, hop: te.TeHop, at: str) -> tuple[te.TeNodeHop, str, str | None]:
        """Return a hop's container, its site, and the far end of its fiber."""
        found = hop.numbered_node_hop or hop.unnumbered_link_hop
        if found is None or hop.srlg or (hop.numbered_node_hop and hop.unnumbered_link_hop):
            raise refusal(at, "give one of numbered-node-hop and unnumbered-link-hop, or an srlg to exclude")
        at += "/unnumbered-link-hop" if hop.unnumbered_link_hop else "/numbered-node-hop"
        if (site := self._site(found.node_id_uri, found.node_id, at)) not in self._layers.sites:
            raise _NoPathError("no-inclusion-hop", self._no_site(site))
        if not isinstance(found, te.TeLinkHop):
            return found, site, None
        fiber = self._layers.fibers.get(found.link_tp_id_uri)
        # It may be a port, which a network does not keep.
        if fiber is None or site not in (fiber.source, fiber.target):
            own = Spellings.of(f.id for f in self._layers.network.fibers if site in (f.source, f.target))
            detail = f"link-tp-id-uri must be the id of a fiber at {site!r}, and {found.link_tp_id_uri!r} is none"
            raise refusal(f"{at}/link-tp-id-uri", detail + own.hint(found.link_tp_id_uri))
        return found, site, fiber.target if site == fiber.source else fiber.source

    def _include(self, wish: Wish, hop: te.TeHop, at: str) -> None:
        found, site, far = self._place_of(hop, at)
        strict, last = found.hop_type == "strict", wish.hops[-1] if wish.hops else Hop(wish.source)
        if far is None or not isinstance(found, te.TeLinkHop):
            wish.hops += [Hop(site, strict, None, at)] * (site != last.site)
        elif found.direction == "outgoing":
            wish.hops += [Hop(site, strict, None, at), Hop(far, True, found.link_tp_id_uri, at)]
        elif (last.site, last.fiber) != (site, found.link_tp_id_uri):  # Else it is the last link's other end.
            if last.site == site or (strict and last.site != far):
                raise refusal(at, f"an incoming link is supported after its other end, {far!r}, or as a loose hop")
            wish.hops += [Hop(far, False, None, at), Hop(site, True, found.link_tp_id_uri, at)]

    def _barred(self, hop: te.TeHop, at: str) -> set[str]:
        if hop.srlg and not (hop.numbered_node_hop or hop.unnumbered_link_hop):
            return self._fibers_in([hop.srlg.srlg], f"{at}/srlg/srlg")
        try:
            found, site, _ = self._place_of(hop, at)
        except _NoPathError as error:  # A misspelt exclusion must not pass for one that holds.
            raise refusal(at, error.args[1]) from None
        if found.hop_type == "loose":
            raise refusal(at, "the hop-type of an exclusion cannot be loose")
        if isinstance(found, te.TeLinkHop):
            return {found.link_tp_id_uri}
        return {fiber.id for fiber in self._layers.network.fibers if site in (fiber.source, fiber.target)}

    def _barred_srlgs(self, holder: te.TeSrlgs, at: str) -> set[str]:
        barred = set()
        for entry, place in (
            *_entries(holder.path_srlgs_lists.path_srlgs_list, f"{at}/path-srlgs-lists/path-srlgs-list", "usage"),
            *_entries(holder.path_srlgs_names.path_srlgs_name, f"{at}/path-srlgs-names/path-srlgs-name", "usage"),
        ):
            if entry.usage == _INCLUDE:
                raise refusal(f"{place}/usage", f"the usage {_INCLUDE} is not supported for SRLGs")
            barred |= self._fibers_in(entry.values if isinstance(entry, te.TeSrlgValues) else entry.names, place)
        return barred

    def _fibers_in(self, srlgs: Iterable[int | str], at: str) -> set[str]:
        known = {srlg.id: list[str]() for srlg in self._layers.network.srlgs or ()} | self._layers.srlgs
        try:
            return {fiber for srlg in srlgs for fiber in known[str(srlg)]}
        except KeyError as error:
            raise refusal(at, f"the excluded SRLG {error} is not in the network") from None

    def reply(self, answers: Sequence[Answer]) -> Json:
        responses = [self._response(request, answers) for request in self._requests]
        return {"ietf-te:output": {"path-compute-result": {MODULE + "response": responses} if responses else {}}}

    def _response(self, request: te.TePathRequest, answers: Sequence[Answer]) -> Json:
        id = request.request_id
        if id in self._errors:
            return _no_path(id, *self._errors[id])
        if not (answer := answers[self._place[id]]).paths:
            return _no_path(id, "pce-unavailable" if answer.timed_out else "path-not-found", answer.reason)
        asked, lacking = wishes.disjointness(self._layers, self._place[id], self.vectors, answers)
        held = {"disjointness-type": " ".join(bit for bit, kind in _BITS.items() if kind in asked - lacking)}
        paths = [
            {"k-index": k, "path-properties": self._properties(request, path) | (held if asked else {})}
            for k, path in enumerate(answer.paths, 1)
        ]
        return {"response-id": id, "computed-paths-properties": {"computed-path-properties": paths}}

    def _properties(self, request: te.TePathRequest, path: Path) -> Json:
        metrics = []
        for identity in dict.fromkeys([_minimised(request), *(m.metric_type for m in request.requested_metrics)]):
            metric = self._metric(identity, "")
            value = wishes.figure(path, metric) * _PER_UNIT.get(metric, 1)
            whole = round(value) if math.isclose(value, round(value), rel_tol=TOLERANCE) else math.ceil(value)
            metrics.append({"metric-type": identity, "accumulative-value": str(whole)})
        nodes = list(map(_legal, path.nodes))
        hops: list[Json] = [{"numbered-node-hop": {"node-id-uri": nodes[0]}}]
        for site, fiber, reached in zip(nodes, map(_legal, path.fibers), nodes[1:], strict=False):
            hops.append({"unnumbered-link-hop": {"node-id-uri": site, "link-tp-id-uri": fiber}})
            hops.append({"numbered-node-hop": {"node-id-uri": reached}})
        route = {"path-route-object": [{"index": i, **hop} for i, hop in enumerate(hops, 1)]}
        found: Json = {"path-metric": metrics, "path-route-objects": route}
        srlgs = wishes.srlgs_of(self._layers, path) if request.return_srlgs else set()
        if numbers := {srlg for srlg in srlgs if _NUMBER.fullmatch(srlg) and int(srlg) < 2**32}:
            found["path-srlgs-lists"] = {"path-srlgs-list": [{"usage": _INCLUDE, "values": sorted(map(int, numbers))}]}
        if names := sorted(set(map(_legal, srlgs - numbers))):
            found["path-srlgs-names"] = {"path-srlgs-name": [{"usage": _INCLUDE, "names": names}]}
        return found


def _legal(id: str) -> str:
    """A YANG string has no control characters but tabs and line ends."""
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", "\ufffd", id)


def _minimised(request: te.TePathRequest) -> str:
    return next((metric.metric_type for metric in request.optimizations.optimization_metric), _TE)


def _no_path(id: int, reason: str, description: str) -> Json:
    info = {"error-description": description, "error-reason": f"{TYPES}path-computation-error-{reason}"}
    return {"response-id": id, "computed-path-error-infos": {"computed-path-error-info": [info]}}


def instance_path(data: Any, pointer: str) -> str:
    """Return a JSON pointer into a call as an instance-identifier, with list entries by their keys."""
    path = ""
    with suppress(LookupError, TypeError, ValueError):
        for step in (step.replace("~1", "/").replace("~0", "~") for step in pointer.split("/")[1:]):
            if not isinstance(data, list):
                path += f"/{step}"
                data = data[step]
            elif isinstance(data := data[int(step)], dict):
                keys = ("request-id", "index", "metric-type", "usage", "tunnel-name")
                key = next((key for key in keys if type(data.get(key)) in (int, str)), None)
                quote = '"' if key and "'" in str(data[key]) else "'"
                path += f"[{key}={quote}{data[key]}{quote}]" if key else f"[{int(step) + 1}]"
    return path
