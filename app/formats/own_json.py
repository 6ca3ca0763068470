"""Reads our own JSON: what `POST /v1/networks` takes, or what `GET /v1/networks/{id}` returns."""

from app.formats.draft import Draft, refusal
from app.formats.more_fields import more_fields_text
from app.formats.source import Source
from app.model.network import Network, complete_network
from app.model.strict_json import validated

_ADDED_BY_GET = ("id", "revision", "created_at", "warnings")


def recognises(source: Source) -> bool:
    return isinstance(source.json, dict) and ("fibers" in source.json or "nodes" in source.json)


def read(source: Source, draft: Draft) -> None:
    if not isinstance(source.json, dict):
        raise refusal("the file is not a JSON object")
    source.limits.check_lists(source.json)
    network = validated(
        Network, {key: value for key, value in source.json.items() if key not in _ADDED_BY_GET}, source.limits
    )
    complete_network(network)  # Refuses as the POST does, with pointers into the file.
    draft.name = network.name
    draft.network_fields("the network", more_fields_text(network))
    for position, node in enumerate(network.nodes):
        draft.node(f"/nodes/{position}", **dict(node))
    for position, fiber in enumerate(network.fibers):
        draft.fiber(f"/fibers/{position}", **dict(fiber))
    for position, demand in enumerate(network.demands):
        draft.demand(f"/demands/{position}", **dict(demand))
