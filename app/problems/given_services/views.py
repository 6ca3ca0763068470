"""What the views of services have in common."""

from app.model.faults import listing
from app.problems.given_services.models import JudgedService, ServicesRequest
from app.problems.view_draft import ViewDraft

_MOST_PATHS = 8


def known_ends(draft: ViewDraft, answer: JudgedService) -> list[str]:
    """Return a service's ends, but for any that a revision has removed."""
    return [end for end in (answer.source, answer.target) if end in draft.layers.sites]


def mark_paths(
    draft: ViewDraft, request: ServicesRequest, answer: JudgedService, verdict: str, carrier: int | None = None
) -> None:
    """Draw a service's paths. The first that works is `carrier`, so all before it are down: -1 if none works."""
    source, target = answer.source, answer.target
    ends = draft.between(source, target) if len(known_ends(draft, answer)) == 2 else f"{source} to {target}"
    draft.say(f"Circuit {answer.id}, {ends}: {verdict}")
    layers = draft.layers
    routes = {link.id: link.route for link in layers.routing.lightpaths} if layers.routing else {}
    service = next(service for service in request.services or () if service.id == answer.id)
    for i, links in enumerate(service.routes):
        if i < _MOST_PATHS or i == carrier:
            fibers = [fiber for link in links for fiber in routes.get(link, ())] if answer.layer == "logical" else links
            broken = i in answer.broken_paths
            down = broken or (carrier is not None and (carrier < 0 or i < carrier))
            state = ": carries the circuit" if i == carrier else ": broken" if broken else ": down" if down else ""
            known = filter(layers.fibers.__contains__, fibers)
            draft.mark("path-down" if down else "path", f"Path {i + 1}{state}", known, series=i)


def note_gaps(draft: ViewDraft, request: ServicesRequest, without_paths: list[str]) -> None:
    """Say which services the answer leaves out, and who competes for shared protection."""
    if without_paths:
        draft.view.warnings.append(f"The circuits {listing(without_paths)} have no path, and are left out.")
    if any(service.protection == "shared" for service in request.services or ()):
        draft.assume("Only these circuits compete for shared protection, and the earlier in the list gets it.")
