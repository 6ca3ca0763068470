"""What to show of a result."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain

from app.model.faults import listing
from app.model.paths import Risk
from app.model.view import Value, ViewRow
from app.model.words import counted, shortened
from app.problems.given_services.views import known_ends, mark_paths, note_gaps
from app.problems.routing_views import mark_routing
from app.problems.view_draft import ViewDraft, named, row
from app.problems.what_if.models import CustomerImpact, FailureEffect, ServiceAnswer, WhatIfRequest, WhatIfResult

_MOST_FAILURES = 8
_SERVICE_COUNTS = {
    "Circuits down": "services_down",
    "Circuits switched": "services_switched",
    "Circuits that lose protection": "services_exposed",
}


def view(request: WhatIfRequest, result: WhatIfResult, draft: ViewDraft) -> None:
    """The given failures with the service that fares worst, or the worst single failures, or the picked service."""
    services, layers = result.services, draft.layers
    if services:
        tally = ", ".join(f"{count:,} {fate}" for fate, count in _tally(request, services, result.summary).items())
        draft.say(f"{counted(len(services), 'circuit')}: {tally}.")
    if result.exposed:
        draft.say(f"{counted(result.exposed, 'circuit')} left without protection.")
    if not result.complete:
        draft.say("The time limit left some circuits or failures out.")
    index = draft.picked([service.id for service in services], "circuit")
    shown = None if index is None else services[index]
    if index is None and (len(services) == 1 or request.failures is not None):
        shown = max(services, key=_plight, default=None)
    if request.failures is not None:
        _mark_failures(draft, request.failures, result)
    elif shown is None or (index is None and not shown.fatal_risks and layers.routing):
        _mark_worst(draft, result.failures or [])
    if shown:
        _mark_service(draft, request, shown)
    if len(services) > 1:
        draft.view.hint = "?demand= picks a circuit to draw."
    mark_routing(draft, layers.routing)
    _sum_up(draft, request, result)
    _tables(draft, result, _single_paths(request))


def _single_paths(request: WhatIfRequest) -> set[str]:
    return {service.id for service in request.services or () if len(service.paths) == 1}


def _tally(request: WhatIfRequest, answers: Iterable[ServiceAnswer], summary: Mapping[str, int]) -> dict[str, int]:
    """A sweep has a service of one path `at_risk`. Everywhere else that is unprotected, as ordered."""
    tally = {fate.replace("_", " "): count for fate, count in summary.items()}
    if "at risk" in tally:
        single = _single_paths(request)
        if bare := sum(a.id in single and a.fate is None and bool(a.fatal_risks) for a in answers):
            tally |= {"at risk": tally["at risk"] - bare, "unprotected": bare}
    return tally


def _plight(service: ServiceAnswer) -> tuple[bool, bool, bool]:
    return service.fate == "down", service.fate == "switched", bool(service.exposed)


def _sum_up(draft: ViewDraft, request: WhatIfRequest, result: WhatIfResult) -> None:
    view, summary = draft.view, result.summary
    splitting = sum(effect.splits_routers for effect in result.failures or ())
    split = splitting or len(result.router_groups or ()) > 1
    view.tone = (
        "good" if result.complete and not (summary.get("switched") or result.exposed or result.warnings) else "warning"
    )
    if split or summary.get("down") or summary.get("at_risk") or result.routers_lost:
        view.tone = "bad"
    for fate, count in _tally(request, result.services, summary).items() if result.services else ():
        draft.figure(f"Circuits {fate}", count)
    if result.services and result.exposed is not None:
        draft.figure("Circuits that lose protection", result.exposed)
    # The caption says first how the services fare, and then how many are exposed.
    view.headline = " ".join(view.caption[: 2 if result.exposed else 1]) if result.services else ""
    if request.failures is None:
        draft.assume_failures(request.survive)
    else:
        draft.assume(f"These fail together: {', '.join(named(request.failures)) or 'nothing'}.")
    draft.assume("A circuit is carried by the first of its paths that works.")
    if draft.layers.routing:
        routers = f"{counted(splitting, 'single failure')} can split the routers."
        if request.failures is not None:
            lost = counted(len(result.lightpaths_lost or ()), "lightpath")
            routers = f"{lost} lost; the working routers {'are split' if split else 'stay connected'}."
        view.headline = f"{view.headline} {routers}".lstrip()
    if not result.complete:
        view.warnings.append("The time limit left some circuits or failures out.")
    view.warnings += result.warnings
    note_gaps(draft, request, result.without_paths)
    view.headline = view.headline or (view.caption[0] if view.caption else "No circuit has a path to judge.")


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
        (effect.services_down, "circuit", "down"),
        (effect.routers_cut_off if effect.splits_routers else 0, "router", "cut off"),
        (effect.services_switched, "circuit", "switched"),
        (effect.lightpaths_lost, "lightpath", "lost"),
    )
    return [f"{counted(count, noun)} {fate}" for count, noun, fate in harms if count]


def _mark_worst(draft: ViewDraft, effects: list[FailureEffect]) -> None:
    worst = list(filter(_harm, effects[:_MOST_FAILURES]))
    numbered = f"Of {counted(len(effects), 'single failure')}, the worst are numbered."
    draft.say(numbered if worst else "No single failure that was tried does further harm.")
    for number, effect in enumerate(worst, 1):
        label = f"{shortened(str(effect.risk), 80)}: {', '.join(_harm(effect))}"
        draft.mark("cut", label, *draft.place([effect.risk]), number=number)


def _mark_service(draft: ViewDraft, request: WhatIfRequest, answer: ServiceAnswer) -> None:
    fate = answer.fate and f"{answer.fate}{', and left without protection' if answer.exposed else ''}."
    carrier = -1 if answer.fate == "down" else answer.path
    mark_paths(draft, request, answer, " ".join(filter(None, (fate, answer.finding))), carrier)
    draft.mark_risks(answer.fatal_risks or (), "Takes every path down")
    draft.mark("end", "End of the circuit", sites=known_ends(draft, answer))


def _tables(draft: ViewDraft, result: WhatIfResult, single: set[str]) -> None:
    swept = result.failures is not None
    counts = _SERVICE_COUNTS.copy() if result.services else {}
    counts |= {"Customers down": "customers_down"} if result.customers else {}
    counts |= (
        {"Lightpaths lost": "lightpaths_lost", "Routers cut off": "routers_cut_off"} if draft.layers.routing else {}
    )

    def service_row(s: ServiceAnswer) -> ViewRow:
        cells: Sequence[Value] = (s.fate, None if s.path is None else s.path + 1, s.exposed)
        if swept:
            cells = (
                s.fate or ("protected" if not s.fatal_risks else "unprotected" if s.id in single else "at risk"),
                named(s.fatal_risks or ()),
            )
        return row(s.id, s.source, s.target, *cells, s.customer, s.finding, demand=s.id, at=((), known_ends(draft, s)))

    def customer_row(c: CustomerImpact) -> ViewRow:
        return row(c.customer, c.services, *map(c.summary.get, result.summary), *([] if swept else [c.exposed]))

    def failure_row(e: FailureEffect) -> ViewRow:
        return row(str(e.risk), *(getattr(e, field) for field in counts.values()), at=draft.place([e.risk]))

    columns = dict.fromkeys(("Circuit", "From", "To", "State"), "text")
    columns |= {"Takes every path down": "list"} if swept else {"Carried by path": "count", "Loses protection": "flag"}
    services = result.services if swept else sorted(result.services, key=_plight, reverse=True)
    draft.table("services", "Circuits", columns | {"Customer": "text", "Finding": "text"}, services, service_row)
    labels = [
        "Circuits",
        *("At risk or unprotected" if key == "at_risk" else key.capitalize() for key in result.summary),
    ]
    columns = {"Customer": "text"} | dict.fromkeys(labels if swept else [*labels, "Lose protection"], "count")
    draft.table("customers", "Customers, the worst hit first", columns, result.customers, customer_row)
    columns = {"Failure": "text"} | dict.fromkeys(counts, "count")
    draft.table("failures", "Single failures, the worst first", columns, result.failures or [], failure_row)
    groups = list(enumerate(result.router_groups or (), 1))
    columns = {"Group": "count", "Routers": "list"}
    draft.table("router-groups", "Routers that reach each other", columns, groups, lambda g: row(*g, at=((), g[1])))
