"""What to show of a result."""

import re
from collections.abc import Sequence

from app.model.view import ViewRow
from app.model.words import counted, rounded, shortened
from app.problems.availability.models import (
    AvailabilityRequest,
    AvailabilityResult,
    RankedRisk,
    RiskCost,
    ServiceAvailability,
)
from app.problems.given_services.views import known_ends, mark_paths, note_gaps
from app.problems.routing_views import mark_routing
from app.problems.view_draft import ViewDraft, named, row

_MOST_RISKS = 8
_MINUTES = "min a year"
_FIELDS = {
    "failure_probability": "failure probability",
    "repair_hours": "repair time of its own",
    "default_srlg_failure_probability": "A default for SRLGs in the request",
}
_BASES = {
    "given": "given",
    "length": "assumed from its length",
    "request": "the request's default",
    "fibers": "assumed as the least of its fibers'",
    "never-fails": "assumed never to fail",
}


def view(request: AvailabilityRequest, result: AvailabilityResult, draft: ViewDraft) -> None:
    """The costliest risks of all services, or the only or picked service with its own."""
    services, summary = result.services, result.summary
    worst_first = sorted(services, key=lambda s: (s.meets_target is not False, -s.unavailability))
    _sum_up(draft, result)
    index = draft.picked([service.id for service in services], "circuit")
    if index is None and len(services) != 1:
        _mark_costs(draft, [risk for risk in result.risks[:_MOST_RISKS] if risk.downtime_minutes_per_year])
        draft.view.hint = "?demand= picks a circuit to draw." if services else None
    else:
        shown = services[index or 0]
        mark_paths(draft, request, shown, f"{_downtime(shown)}.")
        _mark_costs(draft, shown.risks)
        draft.mark("end", "End of the circuit", sites=known_ends(draft, shown))
    mark_routing(draft, draft.layers.routing)
    doubt = summary["undecided"] or not result.complete
    draft.view.tone = "warning" if doubt else "good" if summary["met"] else "neutral"
    if summary["missed"] or any(service.low == 1 for service in services):
        draft.view.tone = "bad"
    draft.assume("Fibers, SRLGs and sites fail independently. A circuit is down while all its paths are.")
    draft.view.warnings += map(_plain, result.warnings)
    if not result.complete:
        draft.view.warnings.append("The time limit left some circuits out.")
    note_gaps(draft, request, result.without_paths)
    _tables(draft, worst_first, result.risks)


def _plain(warning: str) -> str:
    """Spell the fields that a warning names as words."""
    return re.sub(r"`(\w+)`", lambda field: _FIELDS.get(field[1], field[0]), warning)


def _downtime(service: ServiceAvailability) -> str:
    return f"down {'' if service.exact else 'at most '}{rounded(service.downtime_minutes_per_year)} minutes a year"


def _sum_up(draft: ViewDraft, result: AvailabilityResult) -> None:
    if not result.services:
        draft.say("No circuit was judged.")
        return
    worst = max(result.services, key=lambda service: service.unavailability)
    targets = {key: count for key, count in result.summary.items() if count and key != "no_target"}
    tally = ", ".join(f"{count:,} {key}" for key, count in targets.items())
    start = f"{counted(len(result.services), 'circuit')}; the least available is {_downtime(worst)}."
    draft.say(f"{start} Targets: {tally}." if tally else start)
    draft.figure(
        "Longest downtime" if worst.exact else "Longest downtime, at most", worst.downtime_minutes_per_year, _MINUTES
    )
    for key, count in targets.items():
        draft.figure(f"Targets {key}", count)


def _mark_costs(draft: ViewDraft, costs: Sequence[RiskCost]) -> None:
    draft.say("The costliest risks are numbered." if costs else "No risk adds to the downtime.")
    for number, cost in enumerate(costs, 1):
        label = f"{shortened(str(cost.risk), 80)}: {rounded(cost.downtime_minutes_per_year)} {_MINUTES}"
        draft.mark("risk", label, *draft.place([cost.risk]), number=number)


def _tables(draft: ViewDraft, services: Sequence[ServiceAvailability], risks: Sequence[RankedRisk]) -> None:
    def service_row(s: ServiceAvailability) -> ViewRow:
        figures = s.nines, s.downtime_minutes_per_year, s.exact, s.low, s.high, s.target_availability, s.meets_target
        costliest = named(cost.risk for cost in s.risks)
        return row(
            s.id, s.customer, s.source, s.target, *figures, costliest, demand=s.id, at=((), known_ends(draft, s))
        )

    def risk_row(r: RankedRisk) -> ViewRow:
        cells = r.downtime_minutes_per_year, r.failure_probability, _BASES[r.basis]
        return row(str(r.risk), *cells, at=draft.place([r.risk]))

    columns = dict.fromkeys(("Circuit", "Customer", "From", "To"), "text")
    columns |= {"Nines": "number", "Downtime": _MINUTES, "Exact": "flag"}
    columns |= dict.fromkeys(("Unavailability, at least", "Unavailability, at most", "Target"), "probability")
    columns |= {"Meets target": "flag", "Costliest risks": "list"}
    draft.table("services", "Circuits, the worst first", columns, services, service_row)
    columns = {"Risk": "text", "Downtime caused": _MINUTES, "Share of time down": "probability", "Basis": "text"}
    draft.table("risks", "Risks, the costliest first", columns, risks, risk_row)
