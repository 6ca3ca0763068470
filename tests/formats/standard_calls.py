"""Writes calls of the IETF's RPC, and answers standard calls without a service."""

from app.formats.yang.path_compute import PathComputation
from app.formats.yang.path_compute_models import MODULE, TYPES, PathComputeReply, PathComputeRequest
from app.graph.layers import Layers
from app.model.network import Network, complete_network
from app.model.strict_json import validated
from app.standard_calls.solves import answer
from tests.solvers.instances import solve


def request(id, source, target, **more):
    named = {name.replace("_", "-"): value for name, value in more.items()}
    return {"request-id": id, "source": {"node-id": source}, "destination": {"node-id": target}, **named}


def svec(ids, bits="link", relaxable=False):
    return {"svec": {"request-id": ids, "disjointness": bits, "relaxable": relaxable}}


def node(site, kind="strict"):
    return {"numbered-node-hop": {"node-id-uri": site, "hop-type": kind}}


def link(site, fiber, kind="strict", direction="outgoing"):
    hop = {"node-id-uri": site, "link-tp-id-uri": fiber, "hop-type": kind, "direction": direction}
    return {"unnumbered-link-hop": hop}


def route_objects(include=(), exclude=()):
    """The indexes descend, because only the order of the list counts."""
    lists = {"route-object-include-exclude": include, "route-object-exclude-always": exclude}
    return {name: [{"index": 99 - i, **hop} for i, hop in enumerate(hops)] for name, hops in lists.items()}


def metric(name, **more):
    return {"metric-type": f"{TYPES}path-metric-{name}", **more}


def call(requests, svecs=(), tunnels=()):
    lists = {"path-request": requests, "synchronization": svecs, "tunnel-attributes": tunnels}
    return {"ietf-te:input": {"path-compute-info": {MODULE + name: list(items) for name, items in lists.items()}}}


def layers_of(network):
    return Layers(complete_network(Network.model_validate(network))[0])


def answers_to(read, network, in_time=True):
    solves, result = answer(layers_of(network), read.wishes, read.vectors), None
    while True:
        try:
            name, body = solves.send(result)
        except StopIteration as end:
            return end.value
        result = solve(name, body | {"network": network}) if in_time else None


def compute(network, body, in_time=True):
    read = PathComputation(validated(PathComputeRequest, body), layers_of(network))
    reply = read.reply(answers_to(read, network, in_time))
    PathComputeReply.model_validate(reply)
    return responses(reply)


def responses(reply):
    return reply["ietf-te:output"]["path-compute-result"][MODULE + "response"]


def paths_of(response):
    found = response.get("computed-paths-properties", {}).get("computed-path-properties", [])
    return [path["path-properties"] for path in found]


def fibers_of(path):
    hops = path["path-route-objects"]["path-route-object"]
    return [hop["unnumbered-link-hop"]["link-tp-id-uri"] for hop in hops[1::2]]


def reason_of(response):
    [info] = response["computed-path-error-infos"]["computed-path-error-info"]
    return info["error-reason"].removeprefix(f"{TYPES}path-computation-error-")
