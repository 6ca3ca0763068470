"""Turns the `job_id` of a what-if into the services, network and routing that it stands for."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from app.model.faults import Fault, InvalidInputError, refuse
from app.model.paths import RoutedDemand
from app.model.solving import LayeredRequest
from app.problems.base import EarlierJob
from app.problems.what_if.models import Layer, Service, WhatIfRequest


def spell_out(request: WhatIfRequest, read_job: Callable[[str], EarlierJob]) -> WhatIfRequest:
    """Return a request that stands without the earlier job, which may be deleted while this one waits."""
    if (id := request.job_id) is None:
        return request
    if request.services is not None:
        raise InvalidInputError(Fault("/job_id", "give `services` or `job_id`, not both", id))
    job = read_job(id)
    earlier, layers, answers = job.request, job.layers, job.routed
    if answers is None:
        raise InvalidInputError(Fault("/job_id", f"job {id!r} is a {job.problem} job, whose result has no paths", id))
    if not any(answer.paths for answer in answers):
        why = "".join(f": {answer.reason}" for answer in answers[:1])
        raise InvalidInputError(Fault("/job_id", f"no demand of job {id!r} has a path{why}", id))
    refuse(_disagreements(request, job))
    implied: dict[str, Any] = {
        "job_id": None,
        "services": list(_services(answers, "logical" if layers.routing else "fiber")),
        "network": earlier.network,
        "network_id": earlier.network_id,
        "network_revision": request.network_revision or earlier.network_revision,
    }
    if layers.routing and isinstance(earlier, LayeredRequest):
        # The completed routing: on another revision, a lightpath without `fibers` must not move.
        implied |= {"routing_id": earlier.routing_id, "routing": earlier.routing and layers.routing}
    return request.model_copy(update=implied)


def _disagreements(request: WhatIfRequest, job: EarlierJob) -> Iterator[Fault]:
    """The request may repeat what the job implies, and add a routing beside a job that had none."""
    earlier, fields = job.request, ["network_id", "network"]
    if isinstance(earlier, LayeredRequest) and (earlier.routing_id or earlier.routing):
        fields += ["routing_id", "routing"]
    for field in fields:
        given, had = getattr(request, field), getattr(earlier, field)
        if field == "network_id" and given and had:
            given = job.full_id(given)
        if given is not None and given != had:
            detail = f"job {request.job_id!r} was not solved on this `{field}`; leave it out, as the job implies it"
            yield Fault(f"/{field}", detail, request.job_id)


def _services(answers: Sequence[RoutedDemand], layer: Layer) -> Iterator[Service]:
    taken = {answer.id for answer in answers}
    for answer in answers:
        name = f"demand-{answer.number}"
        while name in taken:
            name += "'"
        paths = [path.links for path in answer.paths]
        yield Service(id=answer.id or name, paths=paths, source=answer.source, target=answer.target, layer=layer)
