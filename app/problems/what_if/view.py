"""What to show of a result."""

from collections.abc import Sequence
from itertools import chain

from app.model.faults import listing
from app.model.paths import Risk
from app.model.view import Value, ViewRow
from app.model.words import counted, shortened
from app.problems.routing_views import mark_routing
from app.problems.view_draft import ViewDraft, named, row
from app.problems.what_if.models import FailureEffect, ServiceAnswer, WhatIfRequest, WhatIfResult

_MOST_FAILURES = _MOST_PATHS = 8


def view(request: WhatIfRequest, result: WhatIfResult, draft: ViewDraft) -> None:
    """The given failures with the service that fares worst, or the worst single failures, or the picked service."""
    services, layers = result.services, draft.layers
    if services:
        tally = ", ".join(f"{count:,} {fate.replace('_', ' ')}" for fate, count in result.summary.items())
        draft.say(f"{counted(len(services), 'service')}: {tally}.")
    if not result.complete:
        draft.say("The time limit left some services or failures out.")
    index = draft.picked([service.id for service in services], "service")
    shown = None if index is None else services[index]
    if index is None and (len(services) == 1 or request.failures is not None):
        shown = max(services, key=lambda service: (service.fate == "down", service.fate == "switched"), default=None)
    if request.failures is not None:
        _mark_failures(draft, request.failures, result)
    elif shown is None or (index is None and not shown.fatal_risks and layers.routing):
        _mark_worst(draft, result.failures or [])
    paths = {service.id: service.paths for service in request.services or ()}
    if shown:
        _mark_service(draft, shown, paths[shown.id])
    if len(services) > 1:
        draft.view.hint = "?demand= picks a service to draw."
    mark_routing(draft, layers.routing)
    _sum_up(draft, request, result)
    _tables(draft, result)


def _sum_up(draft: ViewDraft, request: WhatIfRequest, result: WhatIfResult) -> None:
    view, summary = draft.view, result.summary
    splitting = sum(effect.splits_routers for effect in result.failures or ())
    split = splitting or len(result.router_groups or ()) > 1
    view.tone = "good" if result.complete and not summary.get("switched") else "warning"
    if split or summary.get("down") or summary.get("at_risk") or result.routers_lost:
        view.tone = "bad"
    for fate, count in summary.items() if result.services else ():
        draft.figure(f"Services {fate.replace('_', ' ')}", count)
    if request.failures is None:
        draft.assume_failures(request.survive)
    else:
        draft.assume(f"These fail together: {', '.join(named(request.failures)) or 'nothing'}.")
    draft.assume("A service is carried by the first of its paths that works.")
    if draft.layers.routing:
        routers = f"{counted(splitting, 'single failure')} can split the routers."
        if request.failures is not None:
            lost = counted(len(result.lightpaths_lost or ()), "lightpath")
            routers = f"{lost} lost; the working routers {'are split' if split else 'stay connected'}."
        view.headline = f"{view.caption[0]} {routers}" if result.services else routers
    if not result.complete:
        view.warnings.append("The time limit left some services or failures out.")
    if result.without_paths:
        view.warnings.append(f"The services {listing(result.without_paths)} have no path, and are left out.")
    view.headline = view.headline or (view.caption[0] if view.caption else "No service has a path to judge.")


def _mark_failures(draft: ViewDraft, failures: list[Risk], result: WhatIfResult) -> None:
    draft.mark("failed", "Failed: " + (", ".join(named(failures)) or "nothing"), *draft.place(failures))
    if draft.layers.routing and (lost := set(result.lightpaths_lost or ())):
        fibers = (fiber for link in draft.layers.routing.lightpaths if link.id in lost for fiber in link.route)
        draft.mark("lost", f"Lightpaths lost: {listing(result.lightpaths_lost or [])}", fibers)
    if len(groups := result.router_groups or []) > 1:
        draft.say(f"The routers are in {len(groups):,} groups.")
        draft.mark("cut-off", "Router cut off from the largest group", sites=chain.from_iterable(groups[1:]))


def _harm(effect: FailureEffect) -> list[str]:
    harms = (
        (effect.services_down, "service", "down"),
        (effect.routers_cut_off if effect.splits_routers else 0, "router", "cut off"),
        (effect.services_switched, "service", "switched"),
        (effect.lightpaths_lost, "lightpath", "lost"),
    )
    return [f"{counted(count, noun)} {fate}" for count, noun, fate in harms if count]


def _mark_worst(draft: ViewDraft, effects: list[FailureEffect]) -> None:
    worst = list(filter(_harm, effects[:_MOST_FAILURES]))
    numbered = f"Of {counted(len(effects), 'single failure')}, the worst are numbered."
    draft.say(numbered if worst else "No single failure that was tried does harm.")
    for number, effect in enumerate(worst, 1):
        label = f"{shortened(str(effect.risk), 80)}: {', '.join(_harm(effect))}"
        draft.mark("cut", label, *draft.place([effect.risk]), number=number)


def _mark_service(draft: ViewDraft, answer: ServiceAnswer, paths: list[list[str]]) -> None:
    verdict, routing = f"{answer.fate}." if answer.fate else answer.finding, draft.layers.routing
    draft.say(f"Service {answer.id}, {draft.between(answer.source, answer.target)}: {verdict}")
    routes = {link.id: link.route for link in routing.lightpaths} if routing else {}
    for i, links in enumerate(paths):
        if i < _MOST_PATHS or i == answer.path:
            fibers = [fiber for link in links for fiber in routes[link]] if answer.layer == "logical" else links
            # The first path that works carries the service, so all before it are down.
            down = answer.fate is not None and (answer.path is None or i < answer.path)
            state = ": carries the service" if i == answer.path else ": down" if down else ""
            draft.mark("path-down" if down else "path", f"Path {i + 1}{state}", fibers, series=i)
    draft.mark_risks(answer.fatal_risks or (), "Takes every path down")
    draft.mark("end", "End of the service", sites=[answer.source, answer.target])


def _tables(draft: ViewDraft, result: WhatIfResult) -> None:
    swept = result.failures is not None

    def service_row(s: ServiceAnswer) -> ViewRow:
        cells: Sequence[Value] = (s.fate, None if s.path is None else s.path + 1)
        if swept:
            cells = "at risk" if s.fatal_risks else "protected", named(s.fatal_risks or ())
        return row(s.id, s.source, s.target, *cells, demand=s.id, at=((), (s.source, s.target)))

    def failure_row(e: FailureEffect) -> ViewRow:
        counts = e.services_down, e.services_switched, e.lightpaths_lost, e.routers_cut_off
        return row(str(e.risk), *counts, at=draft.place([e.risk]))

    columns = dict.fromkeys(("Service", "From", "To", "State"), "text")
    columns |= {"Takes every path down": "list"} if swept else {"Carried by path": "count"}
    draft.table("services", "Services", columns, result.services, service_row)
    counts = dict.fromkeys(("Services down", "Services switched", "Lightpaths lost", "Routers cut off"), "count")
    draft.table(
        "failures",
        "Single failures, the worst first",
        {"Failure": "text", **counts},
        result.failures or [],
        failure_row,
    )
    groups = list(enumerate(result.router_groups or (), 1))
    columns = {"Group": "count", "Routers": "list"}
    draft.table("router-groups", "Routers that reach each other", columns, groups, lambda g: row(*g, at=((), g[1])))
