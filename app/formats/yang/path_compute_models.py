"""The part of `tunnels-path-compute` that is supported, in the JSON of RFC 7951. Any other leaf is refused.

The model is ietf-te-path-computation, as in draft-ietf-teas-yang-path-computation-26.
"""

from typing import Annotated, Literal

from pydantic import Field, StrictBool

from app.formats.yang.encoding import Uint8, Uint32, Uint64, YangModel
from app.model.base import Id, NotBoolean, Text
from app.paths.wishes import MAX_WISHES

MODULE, TYPES = "ietf-te-path-computation:", "ietf-te-types:"

Priority = Annotated[int, Field(ge=0, le=7), NotBoolean]
PathCount = Annotated[int, Field(ge=1, le=255), NotBoolean]
Bits = Annotated[str, Field(pattern="^ *((node|link|srlg)( +|$))*$", max_length=64)]
MetricType = Literal[
    "ietf-te-types:path-metric-te", "ietf-te-types:path-metric-hop", "ietf-te-types:path-metric-delay-average"
]
Usage = Literal[
    "ietf-te-types:route-include-object", "ietf-te-types:route-exclude-object", "ietf-te-types:route-exclude-srlg"
]


class TeEnd(YangModel):
    """A site, by one of its two leaves."""

    node_id: Id | None = None
    """The site's id."""
    te_node_id: Id | None = None
    """Only for a site whose id is this address."""


class TeNodeHop(YangModel):
    """A site on a route."""

    node_id_uri: Id | None = None
    """The site's id."""
    node_id: Id | None = None
    """Only for a site whose id is this address."""
    hop_type: Literal["strict", "loose"] = "strict"
    """A strict hop follows the one before it, or the source, directly."""


class TeLinkHop(TeNodeHop):
    """A fiber, at one of its two sites."""

    link_tp_id_uri: Id
    """The fiber's id."""
    direction: Literal["outgoing", "incoming"] = "outgoing"
    """Whether the path leaves or enters the site over it. An excluded fiber is excluded both ways."""


class TeSrlgHop(YangModel):
    """An SRLG to exclude."""

    srlg: Uint32
    """Its id."""


class TeHop(YangModel):
    """One of a site, a fiber and an SRLG."""

    numbered_node_hop: TeNodeHop | None = None
    """A site."""
    unnumbered_link_hop: TeLinkHop | None = None
    """A fiber."""
    srlg: TeSrlgHop | None = None
    """An SRLG, which can only be excluded."""


class TeIndexedHop(TeHop):
    """An entry of a route. The order is that of the list."""

    index: Uint32
    """The list's key."""


class TeUsedHop(TeIndexedHop):
    """An entry to include or to exclude."""

    explicit_route_usage: Usage = "ietf-te-types:route-include-object"
    """One list cannot have both."""


class TeRouteObjects(YangModel):
    """What a path passes and avoids."""

    route_object_exclude_always: list[TeIndexedHop] = Field(default=[])
    """What it avoids."""
    route_object_include_exclude: list[TeUsedHop] = Field(default=[])
    """What it passes, in this order. From the last hop it goes to the destination freely."""


class TeSrlgValues(YangModel):
    """SRLGs whose ids are numbers."""

    usage: Usage
    """A request can only exclude."""
    values: list[Uint32] = Field(default=[])
    """Their ids."""


class TeSrlgNames(YangModel):
    """SRLGs whose ids are any text."""

    usage: Usage
    """A request can only exclude."""
    names: list[Id] = Field(default=[])
    """Their ids."""


class TeSrlgValueLists(YangModel):
    """SRLGs by number."""

    path_srlgs_list: list[TeSrlgValues] = Field(default=[])
    """One entry for each usage."""


class TeSrlgNameLists(YangModel):
    """SRLGs by name."""

    path_srlgs_name: list[TeSrlgNames] = Field(default=[])
    """One entry for each usage."""


class TeSrlgs(YangModel):
    """The SRLGs that a request excludes, or that a path has."""

    path_srlgs_lists: TeSrlgValueLists = TeSrlgValueLists()
    """By number."""
    path_srlgs_names: TeSrlgNameLists = TeSrlgNameLists()
    """By name."""


class TeMetric(YangModel):
    """A metric."""

    metric_type: MetricType
    """Delay is in microseconds. TE is the fibers' cost or, where none has one, km or else hops."""


class TeWeightedMetric(TeMetric):
    """The metric to minimise."""

    weight: PathCount = 1
    """With one metric it changes nothing."""


class TeBound(TeMetric):
    """A limit on a path."""

    upper_bound: Uint64 = "0"
    """Zero is no limit."""


class TeBounds(YangModel):
    """The limits on a path."""

    path_metric_bound: list[TeBound] = Field(default=[])
    """One for each metric."""


class TeObjective(YangModel):
    """An objective function."""

    objective_function_type: Literal["ietf-te-types:of-minimize-cost-path"] = "ietf-te-types:of-minimize-cost-path"
    """The least TE metric."""


class TeOptimizations(YangModel):
    """What to minimise. By default the TE metric."""

    optimization_metric: list[TeWeightedMetric] = Field(default=[], max_length=1)
    """One metric."""
    objective_function: TeObjective | None = None
    """In place of a metric."""


class TeTunnel(YangModel):
    """What the paths of a tunnel have in common."""

    tunnel_name: Text | None = None
    """The key in `tunnel-attributes`. Elsewhere it changes nothing."""
    source: TeEnd = TeEnd()
    """Where it starts."""
    destination: TeEnd = TeEnd()
    """Where it ends."""
    bidirectional: StrictBool = False
    """Use no one-way fiber."""
    setup_priority: Priority = 7
    """It changes nothing, as no capacity is taken."""
    hold_priority: Priority = 7
    """It changes nothing, as no capacity is taken."""


class TePrimaryPath(YangModel):
    """The role of a path in its tunnel."""

    preference: PathCount = 1
    """It changes nothing."""
    k_requested_paths: PathCount = 1
    """How many of the best paths to return."""


class TeTunnelReference(YangModel):
    """The tunnel of a request."""

    tunnel_attributes_ref: Text
    """A `tunnel-name` in `tunnel-attributes`."""
    path_name: Text | None = None
    """It changes nothing."""
    primary_path: TePrimaryPath
    """The only role that is supported. For a protection path, make a second request and an svec."""


class TePathRequest(TeSrlgs, TeTunnel):
    """A request for one path."""

    request_id: Uint32
    """The list's key, and the `response-id` of the answer."""
    compute_priority: Uint8 = 0
    """It changes nothing, as all requests are answered at once."""
    path_name: Text | None = None
    """It changes nothing."""
    tunnel_reference: TeTunnelReference | None = None
    """In place of `source`, `destination`, `bidirectional` and `k-requested-paths`."""
    k_requested_paths: PathCount = 1
    """How many of the best paths to return. They need not be disjoint."""
    optimizations: TeOptimizations = TeOptimizations()
    """What to minimise."""
    path_metric_bounds: TeBounds = TeBounds()
    """Limits on the path."""
    explicit_route_objects: TeRouteObjects | None = None
    """What the path passes and avoids."""
    explicit_route_objects_always: TeRouteObjects | None = None
    """The older name of `explicit-route-objects`."""
    requested_metrics: list[TeMetric] = Field(default=[])
    """Metrics to return, besides the one that is minimised."""
    return_srlgs: StrictBool = False
    """Return the path's SRLGs."""


class TeSvec(YangModel):
    """Requests whose paths must be disjoint. The total of their metric is minimised."""

    relaxable: StrictBool = True
    """Whether paths may be returned that are less disjoint than asked. `disjointness-type` tells."""
    disjointness: Bits = ""
    """Any of `node`, `link` and `srlg`, with spaces between. Each implies `link`."""
    request_id: list[Uint32] = Field(default=[])
    """The requests."""


class TeExcludes(YangModel):
    """What every path of an svec avoids."""

    excludes: list[TeHop] = Field(default=[])
    """Sites and fibers."""


class TeSynchronization(TeSrlgs):
    """An svec with its exclusions."""

    svec: TeSvec
    """The requests and their disjointness."""
    exclude_objects: TeExcludes = TeExcludes()
    """What all their paths avoid."""


class TeComputeInfo(YangModel):
    """The requests."""

    path_request: list[TePathRequest] = Field(default=[], alias=MODULE + "path-request", max_length=MAX_WISHES)
    """One for each path."""
    tunnel_attributes: list[TeTunnel] = Field(default=[], alias=MODULE + "tunnel-attributes", max_length=MAX_WISHES)
    """Tunnels that requests refer to."""
    synchronization: list[TeSynchronization] = Field(
        default=[], alias=MODULE + "synchronization", max_length=MAX_WISHES
    )
    """Svecs. They may overlap."""


class TeInput(YangModel):
    """The input of the RPC."""

    path_compute_info: TeComputeInfo
    """The paths to compute."""


class PathComputeRequest(YangModel):
    """A call of `tunnels-path-compute`."""

    input: TeInput = Field(alias="ietf-te:input")
    """Its input."""


class TeMetricValue(TeMetric):
    """A figure of a path."""

    accumulative_value: str
    """A whole number, rounded up."""


class TeRoute(YangModel):
    """The hops of a path."""

    path_route_object: list[TeIndexedHop]
    """Each site, and after it the fiber that leaves it. All are strict."""


class TePathProperties(TeSrlgs):
    """A path."""

    path_metric: list[TeMetricValue]
    """The metric that was minimised, and those requested."""
    path_route_objects: TeRoute
    """Its hops."""
    disjointness_type: Bits | None = None
    """Which of the disjointness that its svecs ask for it has. Less than asked means that they were relaxed."""


class TeComputedPath(YangModel):
    """One of the best paths."""

    k_index: int
    """Its rank, from 1."""
    path_properties: TePathProperties
    """The path."""


class TeComputedPaths(YangModel):
    """The paths of a request."""

    computed_path_properties: list[TeComputedPath]
    """The best first."""


class TeErrorInfo(YangModel):
    """Why a request has no path."""

    error_description: str
    """In words."""
    error_reason: str
    """An identity of `ietf-te-types`. `path-computation-error-pce-unavailable` means that the time ran out."""


class TeErrorInfos(YangModel):
    """Why a request has no path."""

    computed_path_error_info: list[TeErrorInfo]
    """One entry."""


class TeResponse(YangModel):
    """The answer to one request."""

    response_id: int
    """Its `request-id`."""
    computed_paths_properties: TeComputedPaths | None = None
    """Its paths, if it has any."""
    computed_path_error_infos: TeErrorInfos | None = None
    """Otherwise, why not."""


class TeComputeResult(YangModel):
    """The answers."""

    response: list[TeResponse] = Field(default=[], alias=MODULE + "response")
    """In the order of the requests."""


class TeOutput(YangModel):
    """The output of the RPC."""

    path_compute_result: TeComputeResult
    """The computed paths."""


class PathComputeReply(YangModel):
    """The reply of `tunnels-path-compute`."""

    output: TeOutput = Field(alias="ietf-te:output")
    """Its output."""
