"""The examples in the OpenAPI document, and the things that their ids name.

Those are real rows, made whenever a request names one that is missing. So each example succeeds in any order, and a
service where nobody tries them has none.
"""

from contextlib import suppress
from typing import Any

from app.api.service import Service
from app.formats.draft import Imported
from app.graph.routes import complete_routing
from app.inventory.admission import NotAdmittedError
from app.inventory.change_log import NOBODY, Author
from app.model.faults import InvalidInputError
from app.model.network import Network, complete_network
from app.model.routing import Routing
from app.model.service import ServiceDemand
from app.problems.registry import PROBLEMS
from app.store import jobs, routings
from app.store.errors import NotFoundError
from app.store.tables import EXAMPLE, HISTORY_EXAMPLE, PLAN_EXAMPLE, RELIABILITY_EXAMPLE, SPARE_EXAMPLE

NETWORK: dict[str, Any] = {
    "name": "lab",
    "nodes": [
        {"id": "A", "name": "Aachen", "lat": 50.76, "lon": 6.04},
        {"id": "B", "name": "Köln", "lat": 50.94, "lon": 6.96},
        {"id": "C", "name": "Koblenz", "lat": 50.36, "lon": 7.59},
        {"id": "D", "name": "Trier", "lat": 49.75, "lon": 6.64},
    ],
    "fibers": [
        {"id": "f1", "source": "A", "target": "B", "length_km": 72, "srlgs": ["duct-7"]},
        {"id": "f2", "source": "B", "target": "C", "length_km": 95},
        {"id": "f3", "source": "C", "target": "D", "length_km": 118},
        {"id": "f4", "source": "D", "target": "A", "length_km": 151},
        {"id": "f5", "source": "A", "target": "C", "length_km": 140, "srlgs": ["duct-7"]},
    ],
    "demands": [{"id": "d1", "source": "A", "target": "C"}],
}

ROUTING: dict[str, Any] = {
    "name": "ip-core",
    "lightpaths": [
        {"id": "l1", "source": "A", "target": "C", "fibers": ["f1", "f2"]},
        {"id": "l2", "source": "C", "target": "D"},
        {"id": "l3", "source": "D", "target": "A"},
    ],
}

SERVICE: dict[str, Any] = {
    "source": "A",
    "target": "C",
    "customer": "Sparkasse",
    "labels": {"rate": "100G"},
    "target_availability": 0.9999,
    "paths": [{"fibers": ["f5"], "slot": None}, {"fibers": ["f4", "f3"], "slot": None}],
}

NEW_SERVICES: dict[str, dict[str, Any]] = {
    "Route a 1+1 service and reserve its slots": {
        "services": [{"source": "A", "target": "C", "customer": "Sparkasse"}]
    },
    "Record a circuit whose channel is not known": {"services": [SERVICE]},
    "Store the plan of a provision or repair job": {"job_id": PLAN_EXAMPLE},
}

PATCHES: dict[str, dict[str, Any]] = {
    "Two fibers turn out to share a bridge": {
        "fibers": {"f2": {"srlgs": ["bridge"]}, "f5": {"srlgs": ["duct-7", "bridge"]}},
        "srlgs": {"bridge": {"name": "Moselle bridge"}},
    },
    "Add a fiber": {"fibers": {"f6": {"source": "B", "target": "D", "length_km": 160}}},
    "Delete it": {"fibers": {"f6": None}},
}

SERVICE_PATCHES: dict[str, dict[str, Any]] = {
    "Another customer, and one more label": {"customer": "Stadtwerke", "labels": {"order": "4711"}},
    "Delete a label": {"labels": {"order": None}},
    "Route it anew": {"paths": None},
}

EXAMPLE_CHANGE = 2
"""The change that added a service to the example of a history."""

_JOBS: dict[str, tuple[str, dict[str, Any]]] = {
    EXAMPLE: ("disjoint-paths", {"network": NETWORK}),
    PLAN_EXAMPLE: ("provision", {"network_id": EXAMPLE, "demands": [{"source": "B", "target": "D"}]}),
    RELIABILITY_EXAMPLE: ("reliability", {"network": NETWORK, "routing": ROUTING, "failure_probabilities": [0.001]}),
}


def provide_network(service: Service, id: str | None) -> None:
    if id in (EXAMPLE, SPARE_EXAMPLE, HISTORY_EXAMPLE):
        network, warnings = complete_network(Network.model_validate(NETWORK))
        made = service.revisions.create(Imported(network, [], warnings), NOBODY, id=id)
        if made.summary is not None and id == HISTORY_EXAMPLE:
            _add_service(service, id)


def provide_service(service: Service, network_id: str, id: str) -> None:
    if network_id == id == EXAMPLE:
        _add_service(service, network_id)


def provide_undoable(service: Service, network_id: str, number: int) -> None:
    """Put the example's service back if it has been undone, so that its change can be undone again."""
    if (network_id, number) == (HISTORY_EXAMPLE, EXAMPLE_CHANGE):
        _add_service(service, network_id)


def _add_service(service: Service, network_id: str) -> None:
    wanted = ServiceDemand.model_validate(SERVICE | {"id": EXAMPLE})
    with suppress(NotAdmittedError, InvalidInputError):  # It is there, or the network has been revised.
        service.reservations.add(network_id, [wanted], Author(note="Order 4711"))


def provide_routing(service: Service, id: str | None) -> None:
    if id == EXAMPLE:
        provide_network(service, EXAMPLE)
        routing = complete_routing(Network.model_validate(NETWORK), Routing.model_validate(ROUTING))
        with service.database.transaction() as connection:
            routings.create(connection, EXAMPLE, 1, routing, EXAMPLE)


def provide_job(service: Service, id: str) -> None:
    if id not in _JOBS:
        return
    try:
        with service.database.connect() as connection:
            jobs.read(connection, id, result=False)
    except NotFoundError:
        name, body = _JOBS[id]
        provide_network(service, body.get("network_id"))
        problem = PROBLEMS[name]
        service.dispatcher.submit(problem, problem.request_type.model_validate(body), job_id=id)
