"""What to show of a result."""

from app.model.paths import Risk
from app.model.view import ViewPoint
from app.problems.reliability.models import ReliabilityRequest, ReliabilityResult
from app.problems.routing_views import cut_tone, mark_routing, min_cuts_text, tell_fatal_risks, unreliability_chart
from app.problems.view_draft import ViewDraft, row

_MOST_CUTS = 8


def view(request: ReliabilityRequest, result: ReliabilityResult, draft: ViewDraft) -> None:
    draft.say(f"The logical layer: {min_cuts_text(request, result.min_cut_size, result.min_cut_count)}.")
    draft.view.tone, draft.view.warnings = (
        "bad" if result.fatal_risks else cut_tone(result.min_cut_size),
        result.warnings,
    )
    draft.figure("Size of a min cut", result.min_cut_size)
    draft.figure("Min cuts", result.min_cut_count)
    for u in result.unreliability:
        if u.p is None:
            draft.say(f"Unreliability at the fibers' own probabilities: {u.value:.3g} ({u.method}).")
            draft.figure("Unreliability", u.value)
    draft.assume_failures(request.survive)
    draft.assume("Failures are independent. The layer works while all its routers are connected.")
    if request.default_failure_probability is not None:
        draft.assume(f"Without a failure probability of its own, each has {request.default_failure_probability:g}.")
    cuts = result.min_risk_cuts or [[Risk(kind="fiber", id=id) for id in cut] for cut in result.min_cuts]
    _marks(result, list(filter(None, cuts)), draft)
    tell_fatal_risks(draft, result.fatal_risks)
    _tables(result, list(filter(None, cuts)), draft)
    curve, asked = (
        [ViewPoint(x=u.p, y=None if u.method == "bounds" else u.value, low=u.low, high=u.high) for u in values if u.p]
        for values in (result.curve, result.unreliability)
    )
    draft.view.charts.append(unreliability_chart({"The chance that the routers are not all connected": curve}, asked))


def _names(cut: list[Risk]) -> list[str]:
    return [risk.id if risk.kind == "fiber" else str(risk) for risk in cut]


def _marks(result: ReliabilityResult, every: list[list[Risk]], draft: ViewDraft) -> None:
    cuts = every[:_MOST_CUTS]
    for number, cut in enumerate(cuts, 1):
        draft.mark("cut", f"Min cut {number}: {', '.join(_names(cut))}", *draft.place(cut), number=number)
    if cuts and (result.min_cut_count or 0) > len(cuts):
        draft.say(f"The first {len(cuts)} min cuts are numbered.")
        if (
            critical := {f.id for f in result.fibers if f.min_cuts}.union(*result.min_cuts).difference(
                *result.min_cuts[:_MOST_CUTS]
            )
        ):
            draft.mark("highlight", "In another min cut", sorted(critical))
    mark_routing(draft, draft.layers.routing, "routing")


def _tables(result: ReliabilityResult, every: list[list[Risk]], draft: ViewDraft) -> None:
    cuts = list(enumerate(every, 1))
    draft.table(
        "min-cuts",
        "Min cuts",
        {"Cut": "count", "Fails": "list"},
        cuts,
        lambda c: row(c[0], _names(c[1]), at=draft.place(c[1])),
    )
    draft.table(
        "fibers",
        "Fibers, the most important first",
        {"Fiber": "text", "Importance": "number", "Min cuts": "count", "Lightpaths": "count"},
        result.fibers,
        lambda f: row(f.id, f.importance, f.min_cuts, f.lightpaths, at=([f.id], ())),
    )
    draft.table(
        "other-risks",
        "SRLGs and sites, the most important first",
        {"Risk": "text", "Importance": "number", "Min cuts": "count", "Lightpaths": "count"},
        result.other_risks,
        lambda r: row(str(r.risk), r.importance, r.min_cuts, r.lightpaths, at=draft.place([r.risk])),
    )
    columns = dict.fromkeys(("p", "Unreliability", "At least", "At most"), "probability") | {"Method": "text"}
    draft.table(
        "unreliability",
        "Unreliability",
        columns,
        result.unreliability,
        lambda u: row(u.p, u.value, u.low, u.high, u.method),
    )
    counts = list(enumerate(result.cut_counts_in_use))
    draft.table(
        "cut-counts",
        "Cuts by size, among what is in use",
        {"Size": "count", "Cuts": "count"},
        counts,
        lambda c: row(*c),
    )
