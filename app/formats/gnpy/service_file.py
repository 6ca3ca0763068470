"""Reads a GNPy service file as wishes, and writes their routes into it."""

import json
import re
from collections.abc import Sequence
from difflib import get_close_matches
from functools import cache
from itertools import combinations
from typing import Annotated, Any, NamedTuple, Self

import networkx as nx
from pydantic import ConfigDict, Field, StrictBool, model_validator

from app.formats.gnpy import names
from app.formats.gnpy.service_request import Naming, route_objects
from app.formats.yang.encoding import Uint32, YangModel
from app.formats.yang.path_compute_models import Bits
from app.graph.layers import Layers
from app.model.base import Id, Text
from app.model.faults import Fault, InvalidInputError
from app.model.limits import Limits
from app.model.paths import Path, RiskKind
from app.model.strict_json import pointer_step, validated
from app.model.suggestions import Spellings
from app.paths import wishes
from app.paths.requests import RiskOptions, chosen_metric
from app.paths.wishes import MAX_WISHES, Answer, Hop, Vector, Wish, refusal

_WRAPPERS = ("gnpy-api:api", "gnpy-path-computation:services")
_USAGE = "^(gnpy-path-computation:)?route-(include-ero|exclude-ero|exclude-srlg)$"
_UNWRITABLE = re.compile(r"(?<!\\)(\\\\)*\\u0000|[\ud800-\udfff]")
_CONSTRAINING = re.compile(
    "srlg|exclu|includ|disjoint|bounds|affinit|optimi[sz]|constraint|route-obj|synchroni.ation$|svec|path-request|k-req"
)
# A fiber has one length here, and one for each direction in GNPy.
_CLEARLY_LONGER = 1.05


class _Open(YangModel):
    """Other fields are kept, unless one looks like a constraint."""

    model_config = ConfigDict(extra="allow")

    @model_validator(mode="after")
    def _no_near_miss(self) -> Self:
        known = [field.alias or name for name, field in type(self).model_fields.items()]
        for key in self.model_extra or ():
            if close := get_close_matches(key[:100], known, 1, 0.8):
                raise ValueError(f"the field {key[:100]!r} is unknown; did you mean {close[0]!r}?")
            if _CONSTRAINING.search(key.lower()):
                raise ValueError(f"the field {key[:100]!r} looks like a constraint, and is not supported here")
        return self


class GnpyElement(YangModel):
    """An element of the topology."""

    node_id: Id
    """The uid of a ROADM, of a transceiver, or of the span that names a fiber; or an SRLG to exclude."""
    link_tp_id: Text | None = None
    """GNPy does not use it."""
    hop_type: Annotated[str, Field(pattern="^(STRICT|LOOSE)$")] = "STRICT"
    """As in GNPy, a request whose hops are all `LOOSE` gives them up where they cannot be kept."""


class GnpyHop(YangModel):
    """An element to pass or to avoid."""

    index: Uint32
    """Its place in the order."""
    explicit_route_usage: Annotated[str, Field(pattern=_USAGE)] = "route-include-ero"
    """`route-include-ero`, `route-exclude-ero` or `route-exclude-srlg`."""
    num_unnum_hop: GnpyElement
    """The element."""


class GnpyHops(YangModel):
    """What a route passes and avoids."""

    route_object_include_exclude: list[GnpyHop] = Field(default=[])
    """The reply has the route's strict hops in their place."""


class GnpyConstraints(YangModel):
    """What the light needs."""

    te_bandwidth: dict[str, Any] = Field(default={})
    """It is kept for GNPy, and plays no part in the route."""


class GnpyRequest(_Open):
    """One service."""

    request_id: Id
    """Its name."""
    source: Id
    """The uid of a transceiver."""
    destination: Id
    """The uid of a transceiver."""
    bidirectional: StrictBool = False
    """Use no one-way fiber."""
    path_constraints: GnpyConstraints = GnpyConstraints()
    """The transceiver, spacing and capacity that the request asks for."""
    explicit_route_objects: GnpyHops = GnpyHops()
    """What its route passes and avoids."""


class GnpySvec(YangModel):
    """Requests whose routes must be diverse."""

    relaxable: StrictBool = True
    """Whether they may share as little as possible, where they cannot be diverse."""
    disjointness: Bits = ""
    """With `node` they share no site. Fibers and SRLGs always count."""
    request_id_number: list[Id] = Field(default=[])
    """The requests."""


class GnpyVector(_Open):
    """A synchronization vector."""

    svec: GnpySvec
    """Its requests."""


class GnpyServices(_Open):
    """A service file of `gnpy-path-request`. The wrappers of GNPy's YANG model may be around it."""

    path_request: list[GnpyRequest] = Field(max_length=MAX_WISHES)
    """The services."""
    synchronization: list[GnpyVector] = Field(default=[], max_length=MAX_WISHES)
    """Which of them must be diverse."""


class Filled(NamedTuple):
    """The file with its routes, and the ids of the requests that did not get all they asked for."""

    body: bytes
    relaxed: list[str]
    hops_dropped: list[str]
    unsynchronized: list[str]
    not_pinned: list[str]


def _written(data: Any) -> str:
    try:
        text = json.dumps(data, ensure_ascii=False, allow_nan=False, indent=2)
    except ValueError:
        raise refusal("", "the file has NaN or Infinity, which JSON does not allow") from None
    if _UNWRITABLE.search(text):
        raise refusal("", "the file has text with a NUL character or half a surrogate pair")
    return text + "\n"


class ServiceFile:
    """One file on one network. Whatever cannot be done exactly raises `InvalidInputError`."""

    def __init__(self, data: dict[str, Any], layers: Layers, naming: Naming, limits: Limits) -> None:
        _written(data)
        self._data, self._layers, self._naming, at = data, layers, naming, ""
        for wrapper in _WRAPPERS:
            if isinstance(data.get(wrapper), dict):
                for key in filter(_CONSTRAINING.search, data):
                    raise refusal(at + pointer_step(key), f"the field {key[:100]!r} belongs within {wrapper!r}")
                data, at = data[wrapper], f"{at}/{wrapper}"
        self._services = data
        try:
            file = validated(GnpyServices, data, limits)
        except InvalidInputError as error:
            raise error.under(at) from None
        self._transceivers = {naming.transceiver(layers, site): site for site in layers.sites}
        self._roadms = {naming.roadm(layers, site): site for site in layers.sites}
        self._spans = {
            names.with_arrow(uid, "ascii"): (fiber.id, *ends)
            for fiber in layers.network.fibers
            for uid, ends in zip(
                names.span_uids(fiber.id), ((fiber.source, fiber.target), (fiber.target, fiber.source)), strict=True
            )
            if uid
        }
        self.wishes = [self._wish(request, f"{at}/path-request/{i}") for i, request in enumerate(file.path_request)]
        place: dict[str, int] = {}
        for i, wish in enumerate(self.wishes):
            if place.setdefault(wish.id, i) != i:
                raise refusal(f"{wish.pointer}/request-id", f"the request-id {wish.id!r} is repeated")
        self.vectors = []
        for i, svec in enumerate(vector.svec for vector in file.synchronization):
            pointer = f"{at}/synchronization/{i}/svec"
            if unknown := [id for id in svec.request_id_number if id not in place]:
                raise refusal(f"{pointer}/request-id-number", f"no request has the request-id {unknown[0]!r}")
            kinds = frozenset[RiskKind](["srlg", "node"] if "node" in svec.disjointness else ["srlg"])
            self.vectors.append(
                Vector(sorted({place[id] for id in svec.request_id_number}), kinds, svec.relaxable, pointer)
            )

    def _wish(self, request: GnpyRequest, at: str) -> Wish:
        ends = []
        for name, uid in (("source", request.source), ("destination", request.destination)):
            if uid not in self._transceivers:
                hint = Spellings.of(self._transceivers).hint(uid)
                hint = hint or f", as {next(iter(self._transceivers))!r} is; see trx_uid"
                raise refusal(f"{at}/{name}", f"{uid!r} is no site's transceiver{hint}")
            ends.append(self._transceivers[uid])
        if ends[0] == ends[1]:
            raise refusal(f"{at}/destination", "the destination is the source")
        wish = Wish(request.request_id, at, ends[0], ends[1], chosen_metric(RiskOptions(), self._layers))
        if request.bidirectional:
            wish.barred = wishes.one_way_fibers(self._layers, f"{at}/bidirectional")
        wish.hops_optional = True
        hops = request.explicit_route_objects.route_object_include_exclude
        for i, hop in sorted(enumerate(hops), key=lambda entry: entry[1].index):
            self._add(wish, hop, f"{at}/explicit-route-objects/route-object-include-exclude/{i}")
        return wish

    def _add(self, wish: Wish, hop: GnpyHop, at: str) -> None:
        """GNPy's `STRICT` means that a hop must be passed, not that it is next."""
        uid, usage = hop.num_unnum_hop.node_id, hop.explicit_route_usage
        site, span = (
            self._roadms.get(uid) or self._transceivers.get(uid),
            self._spans.get(names.with_arrow(uid, "ascii")),
        )
        if usage.endswith("srlg"):
            if uid not in self._layers.srlgs:
                raise refusal(at, f"the excluded SRLG {uid!r} is not in the network")
            wish.barred.update(self._layers.srlgs[uid])
        elif site is None and span is None:
            hint = Spellings.of([*self._roadms, *self._transceivers, *self._spans]).hint(uid)
            hint = hint or f". A ROADM's uid is like {next(iter(self._roadms))!r}; see roadm_uid"
            raise refusal(
                at, f"the hop {uid!r} is not supported: a network knows ROADMs, and one span of each fiber{hint}"
            )
        elif usage.endswith("exclude-ero"):
            at_site = (fiber.id for fiber in self._layers.network.fibers if site in (fiber.source, fiber.target))
            wish.barred.update(span[:1] if span else at_site)
        else:
            wish.hops_optional &= hop.num_unnum_hop.hop_type == "LOOSE"
            if span:
                wish.hops += [Hop(span[1], pointer=at), Hop(span[2], True, span[0], at)]
            elif site:
                wish.hops.append(Hop(site, pointer=at))

    def unrouted(self, answers: Sequence[Answer]) -> list[Fault]:
        return [
            Fault(wish.pointer, f"request {wish.id!r} has no route: {answer.reason}", wish.id)
            for wish, answer in zip(self.wishes, answers, strict=True)
            if not answer.paths
        ]

    def fill(self, answers: Sequence[Answer], *, keep_vectors: bool) -> Filled:
        """Write the routes into the file, and leave out the requests that have none.

        GNPy finds no route for a request in a vector whose hops name a span. So a vector goes where a span must be
        named to hold GNPy to the route of one of its requests, or of those that further vectors tie to them.
        """
        paths = {i: answer.paths[0] for i, answer in enumerate(answers) if answer.paths}
        in_doubt = _Doubts(self._layers)
        tied: nx.utils.UnionFind[int] = nx.utils.UnionFind()
        for vector in self.vectors:
            tied.union(*vector.members)
        spoilt = {
            tied[vector.members[0]]
            for vector in self.vectors
            if vector.members and not (keep_vectors and _may_stay([paths.get(i) for i in vector.members], in_doubt))
        }
        members = {i for vector in self.vectors for i in vector.members}
        kept = {i for i in members if tied[i] not in spoilt}
        requests = self._services["path-request"]
        for i, path in paths.items():
            hops = route_objects(self._layers, self._naming, path.nodes, path.fibers, spans=i not in kept)
            requests[i]["explicit-route-objects"] = hops
        requests[:] = [requests[i] for i in paths]
        if entries := self._services.get("synchronization"):
            entries[:] = [entry for entry, v in zip(entries, self.vectors, strict=True) if kept.issuperset(v.members)]
            if not entries:
                del self._services["synchronization"]
        return Filled(
            _written(self._data).encode(),
            [self.wishes[i].id for i in paths if wishes.disjointness(self._layers, i, self.vectors, answers)[1]],
            [self.wishes[i].id for i, path in paths.items() if wishes.missed(self.wishes[i], path)],
            [self.wishes[i].id for i in paths if i in members - kept],
            [self.wishes[i].id for i, path in paths.items() if in_doubt.any_of(path, named=False)],
        )


class _Doubts:
    """Finds the fibers that are not clearly the shortest way between their ends, which is what GNPy takes."""

    def __init__(self, layers: Layers) -> None:
        self._fibers, self._in_doubt = layers.fibers, cache(self._has_rival)
        self._graph: nx.MultiGraph[str] = nx.MultiGraph(
            (f.source, f.target, f.id, {"km": f.length_km or 0}) for f in layers.network.fibers
        )

    def any_of(self, path: Path, *, named: bool) -> bool:
        """Look at the fibers whose ids name a span, or at the others."""
        return any(self._in_doubt(id) for id in path.fibers if any(names.span_uids(id)) == named)

    def _has_rival(self, id: str) -> bool:
        fiber = self._fibers[id]
        others = nx.restricted_view(self._graph, [], [(fiber.source, fiber.target, id)])
        reach = (fiber.length_km or 0) * _CLEARLY_LONGER
        return fiber.target in nx.single_source_dijkstra_path_length(others, fiber.source, reach, "km")


def _may_stay(found: Sequence[Path | None], in_doubt: _Doubts) -> bool:
    """Tell whether a vector's paths share no fiber, and naming their spans would pin down nothing more."""
    paths = [path for path in found if path]
    if len(paths) < len(found) or any(set(a.fibers) & set(b.fibers) for a, b in combinations(paths, 2)):
        return False
    return not any(in_doubt.any_of(path, named=True) for path in paths)
