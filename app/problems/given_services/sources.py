"""Where the services of a request come from, if not from itself: an earlier job, or the stored network."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from app.circuits.snapshot import Snapshot
from app.model.faults import Fault, InvalidInputError, refuse, repeated_ids
from app.model.paths import RoutedDemand
from app.model.solving import LayeredRequest
from app.problems.base import EarlierJob
from app.problems.given_services.models import GivenPath, Layer, Service, ServicesRequest

R = TypeVar("R", bound=ServicesRequest)


def with_stored(request: R, read: Callable[[], Snapshot | None], by_default: bool = True) -> R:
    """Return the request with the stored services, if it is to see them. Any `job_id` has been spelled out."""
    if request.stored_services is None:
        if not by_default or request.services is not None:
            return request
    elif not request.stored_services:
        return request
    elif request.network is not None:
        raise InvalidInputError(
            Fault("/stored_services", "an inline network has no stored services; give `network_id`")
        )
    refuse(repeated_ids("service", "/services", (service.id for service in request.services or ())))
    stored = read()
    return request.after([] if stored is None else [Service.of(circuit) for circuit in stored.circuits.values()])


def spell_out(request: R, read_job: Callable[[str], EarlierJob]) -> R:
    """Return a request that stands without the earlier job, which may be deleted while this one waits."""
    if (id := request.job_id) is None:
        return request
    if request.services is not None:
        raise InvalidInputError(Fault("/job_id", "give `services` or `job_id`, not both", id))
    job = read_job(id)
    earlier, layers, answers = job.request, job.layers, job.routed
    if answers is None and job.planned is None:
        raise InvalidInputError(Fault("/job_id", f"job {id!r} is a {job.problem} job, whose result has no paths", id))
    services = list(_services(answers or (), "logical" if layers.routing else "fiber"))
    if job.planned is not None:
        plan = {change.new.id: Service.of(change.new) for change in job.planned}
        services = [*plan.values(), *(one for one in services if not one.paths and one.id not in plan)]
        # A stored service that the plan leaves alone keeps its paths.
        services = list(plan.values()) if request.stored_services else services
    if not request.stored_services and not any(service.paths for service in services):
        why = "".join(f": {answer.reason}" for answer in (answers or ())[:1] if answer.reason)
        raise InvalidInputError(Fault("/job_id", f"no demand of job {id!r} has a path{why}", id))
    refuse(_disagreements(request, job))
    implied: dict[str, Any] = {
        "job_id": None,
        "services": services or None,
        "network": earlier.network,
        "network_id": earlier.network_id,
        "network_revision": request.network_revision or earlier.network_revision,
    }
    if layers.routing and isinstance(earlier, LayeredRequest):
        # The completed routing: on another revision, a lightpath without `fibers` must not move.
        implied |= {"routing_id": earlier.routing_id, "routing": earlier.routing and layers.routing}
    return request.model_copy(update=implied)


def _disagreements(request: ServicesRequest, job: EarlierJob) -> Iterator[Fault]:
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
        paths: list[GivenPath] = [path.links for path in answer.paths]
        yield Service(id=answer.id or name, paths=paths, source=answer.source, target=answer.target, layer=layer)
