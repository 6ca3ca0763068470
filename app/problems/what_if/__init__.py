"""The fate of services and of the logical layer under given failures, or under every single failure."""

from typing import Any

from app.problems.base import Problem
from app.problems.examples import NETWORK, SHARING, STAR, TRIANGLE, rehearse
from app.problems.given_services.sources import spell_out, with_stored
from app.problems.what_if.check import check
from app.problems.what_if.models import WhatIfRequest, WhatIfResult
from app.problems.what_if.solve import solve
from app.problems.what_if.validate import validate
from app.problems.what_if.view import view

_AUDIT: dict[str, Any] = {
    "network": NETWORK,
    "services": [
        {"id": "bank", "paths": [["ab", "be"], ["ac", "ce"]]},
        {"id": "clinic", "paths": [["ab", "be"], ["ad", "de"]]},
    ],
}
_MAINTENANCE: dict[str, Any] = {
    "network": NETWORK,
    "services": SHARING,
    "failures": [{"kind": "fiber", "id": "be"}],
}
_ROUTERS: dict[str, Any] = {"network": TRIANGLE, "routing": STAR}


PROBLEM = Problem(
    name="what-if",
    title="Failure impact",
    summary="See what failures do to services and routers",
    description="The effect of the given failures: who is down, and who loses protection. Without any, that of every "
    "single failure, worst first, and the risks that all paths of a service share. The services are those of the "
    "request, of an earlier job, or of the stored network.",
    request_type=WhatIfRequest,
    result_type=WhatIfResult,
    examples={
        "Audit two services": _AUDIT,
        "Cut a duct": _AUDIT | {"failures": [{"kind": "srlg", "id": "duct-1"}]},
        "Maintenance: who loses protection": _MAINTENANCE,
        "Which failures split the routers": _ROUTERS,
    },
    spell_out=spell_out,
    with_circuits=lambda request, read: with_stored(request, read, not (request.routing or request.routing_id)),
    size=lambda request, layers: request.size(),
    validate=validate,
    solve=solve,
    check=check,
    view=view,
    warm=lambda: rehearse(solve, WhatIfRequest, _ROUTERS),
)
