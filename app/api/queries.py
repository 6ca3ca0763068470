"""Refuses unknown query parameters on every route, so that `?dry_run=true` cannot be ignored in silence.

The probes, `/metrics`, a routing's GET and a job's GET, DELETE and cancel only answer with a `Warning` header.
"""

from collections.abc import Iterator
from itertools import islice

from fastapi import Request
from fastapi.dependencies.models import Dependant
from fastapi.exceptions import RequestValidationError

from app.model.faults import MAX_FAULTS
from app.model.suggestions import Spellings

# Released programs may send these anything, so they only warn.
LENIENT = frozenset(
    {"check_health", "check_readiness", "get_metrics", "get_routing", "get_job", "cancel_job", "delete_job"}
)
_OF_JOBS = {"wait": "the header Prefer: wait=N"} | dict.fromkeys(("status", "limit", "offset"), "/v1/jobs/{id}/items")
_MOST_WARNED = 5


def _declared(dependant: Dependant) -> Iterator[str]:
    for parameter in dependant.query_params:
        yield from getattr(parameter.field_info.annotation, "model_fields", [parameter.alias])
    for inner in dependant.dependencies:
        yield from _declared(inner)


async def check_query(request: Request) -> None:
    """The pages, which are no operations, take any query."""
    if not request.scope["query_string"] or not (route := request.scope["route"]).include_in_schema:
        return
    known = set(_declared(route.dependant))
    spellings, faults = Spellings.of(sorted(known)), []
    for name in islice((name for name in request.query_params if name not in known), MAX_FAULTS):
        hint = spellings.hint(name)
        if route.name == "get_job" and name in _OF_JOBS:
            hint = f"; did you mean {_OF_JOBS[name]}?"
        faults.append({"type": "extra_forbidden", "loc": ("query", name), "hint": hint})
    if faults and route.name not in LENIENT:
        raise RequestValidationError(faults)
    texts = (f"the parameter {f['loc'][1][:60]!a} is unknown and was ignored{f['hint']}" for f in faults[:_MOST_WARNED])
    quoted = (text.replace("\\", "\\\\").replace('"', '\\"') for text in texts)
    request.scope["warning"] = ", ".join(f'299 - "{text}"' for text in quoted).encode()
