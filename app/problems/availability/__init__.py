"""The share of time that each service is down, and the risks that cause it."""

from typing import Any

from app.problems.availability.check import check
from app.problems.availability.models import AvailabilityRequest, AvailabilityResult
from app.problems.availability.solve import solve
from app.problems.availability.validate import validate
from app.problems.availability.view import view
from app.problems.base import Problem
from app.problems.examples import NETWORK, SHARING, STAR, TRIANGLE, rehearse
from app.problems.given_services.sources import spell_out, with_stored

_DEDICATED: dict[str, Any] = {
    "network": NETWORK | {"srlgs": [{"id": "duct-1", "failure_probability": 5e-5}]},
    "target_availability": 0.99999,
    "services": [
        {"id": "bank", "paths": [["ab", "be"], ["ac", "ce"]]},
        {"id": "clinic", "paths": [["ab", "be"], ["ad", "de"]]},
    ],
}

PROBLEM = Problem(
    name="availability",
    title="Availability",
    summary="Work out the availability of services",
    description="The share of time that each service is down, whether it meets its target, and the risks that cost the "
    "most. Fibers, SRLGs and sites fail independently. The figures are exact, or under shared protection proven "
    "bounds. The services are those of the request, of an earlier job, or of the stored network.",
    request_type=AvailabilityRequest,
    result_type=AvailabilityResult,
    examples={
        "Do two services have five nines": _DEDICATED,
        "Bounds under shared protection": {"network": NETWORK, "services": SHARING},
        "A service over lightpaths": {
            "network": TRIANGLE,
            "routing": STAR,
            "services": [{"id": "vpn", "paths": [["AB"], ["CA", "BC"]]}],
        },
    },
    spell_out=spell_out,
    with_circuits=with_stored,
    size=lambda request, layers: request.size(),
    validate=validate,
    solve=solve,
    check=check,
    view=view,
    warm=lambda: rehearse(solve, AvailabilityRequest, _DEDICATED),
)
