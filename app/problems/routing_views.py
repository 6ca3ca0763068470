"""The parts of a view that the problems about a logical layer have in common."""

from collections.abc import Iterable, Mapping, Sequence

from app.crosslayer.improving.models import ImproveRequest, ImproveResult, Step
from app.crosslayer.risks import CutOptions
from app.model.faults import listing
from app.model.paths import Risk
from app.model.routing import Routing
from app.model.view import Role, Tone, ViewChart, ViewCurve, ViewPoint, ViewRow
from app.model.words import counted
from app.problems.view_draft import STATUSES, TONES, ViewDraft, row

_MOST_STEPS = 8


def lit_fibers(routing: Routing) -> list[str]:
    return list(dict.fromkeys(fiber for lightpath in routing.lightpaths for fiber in lightpath.route))


def mark_routing(draft: ViewDraft, routing: Routing | None, role: Role = "backdrop") -> None:
    if routing:
        draft.mark(role, "Carries a lightpath", lit_fibers(routing))
        draft.mark("router", "Router", sites=routing.routers)


def min_cuts_text(options: CutOptions, size: int | None, count: int | None) -> str:
    if size is None or count is None:
        return "min cuts not known"
    noun = "fiber" if set(options.survive) <= {"fiber"} else "risk"
    return f"{counted(count, 'min cut')} of {counted(size, noun)}" if size else "disconnected with every fiber working"


def tell_fatal_risks(
    draft: ViewDraft, fatal: Sequence[Risk] | None, id: str = "fatal-risks", whose: str = "the routers"
) -> None:
    """An SRLG that splits the routers goes into the headline: figures that leave SRLGs out must not stand alone."""
    if srlgs := [risk for risk in fatal or () if risk.kind == "srlg"]:
        sentence = f"One cut of an SRLG splits {whose}: {listing([risk.id for risk in srlgs])}."
        draft.view.headline = f"{draft.view.headline or draft.view.caption[0]} {sentence}"
        draft.say(sentence)
        draft.mark_risks(srlgs, f"Splits {whose}")
    title = f"Single failures that split {whose}"
    draft.table(id, title, {"Risk": "text"}, fatal or (), lambda risk: row(str(risk), at=draft.place([risk])))


def cut_tone(size: int | None) -> Tone:
    """A layer that one failure splits is bad news."""
    return "warning" if size is None else "good" if size > 1 else "bad"


def unreliability_chart(
    curves: Mapping[str, list[ViewPoint]], points: Iterable[ViewPoint] = (), crossings: Iterable[float] = ()
) -> ViewChart:
    return ViewChart(
        title="Unreliability against the fibers' failure probability",
        x_name="p",
        x_label="p, the chance that each fiber fails",
        y_label="Unreliability",
        curves=[ViewCurve(label=label, points=curve) for label, curve in curves.items()],
        points=list(points),
        crossings=list(crossings),
    )


def view_steps(request: ImproveRequest, result: ImproveResult, draft: ViewDraft) -> None:
    """The new routing, and the steps of reroute or augment."""
    view, before, after = draft.view, result.before, result.after
    draft.say(f"{counted(len(result.steps), 'step')}: {STATUSES[result.status]}. {result.reason or ''}".strip())
    figures = (("Before", before), ("After", after))
    draft.say(
        " ".join(f"{when}: {min_cuts_text(request, f.min_cut_size, f.min_cut_count)}." for when, f in figures if f)
    )
    view.headline, view.warnings = " ".join(view.caption).strip(), result.warnings
    view.tone = (
        "bad"
        if after and (after.min_cut_size < 2 or result.fatal_risks) and not result.spanning_tree
        else TONES[result.status]
    )
    if before and after:
        draft.figure("Size of a min cut", after.min_cut_size, before=before.min_cut_size)
        draft.figure("Min cuts", after.min_cut_count, before=before.min_cut_count)
    if tree := result.spanning_tree:
        draft.figure("Risks that must survive", result.objective_value, before=tree.size_before)
        draft.mark("highlight", f"Alone keep the routers connected: {counted(len(tree.fibers), 'fiber')}", tree.fibers)
    draft.assume_failures(request.survive)
    if request.max_length_km is not None:
        draft.assume(f"No new route is longer than {request.max_length_km:.12g} km.")
    picked = draft.picked([None] * len(result.steps), "step") if result.steps else None
    drawn = draft.first(result.steps, "step", _MOST_STEPS) if picked is None else result.steps[picked : picked + 1]
    for series, step in enumerate(drawn):
        i = series if picked is None else picked
        label = f"Step {i + 1}: {step.action} {step.lightpath}, {draft.between(step.source, step.target)}"
        draft.mark("path", label, step.fibers, series=series)
        if step.old_fibers:
            left = (fiber for fiber in step.old_fibers if fiber not in step.fibers)
            draft.mark("old-route", f"The route that {step.lightpath} leaves", left, series=series, number=i + 1)

    def step_row(item: tuple[int, Step]) -> ViewRow:
        number, s = item
        routes = s.old_fibers, s.fibers, s.length_km
        return row(
            number,
            s.action,
            s.lightpath,
            s.source,
            s.target,
            *routes,
            s.min_cut_size,
            s.min_cut_count,
            demand=str(number),
            at=(s.fibers, (s.source, s.target)),
        )

    lightpath = {"Lightpath": "text", "From": "text", "To": "text"}
    columns = {"Step": "count", "Action": "text", **lightpath, "Old route": "list", "New route": "list", "Length": "km"}
    columns |= {"Size of a min cut": "count", "Min cuts": "count"}
    draft.table("steps", "Steps, in order", columns, list(enumerate(result.steps, 1)), step_row)
    draft.table(
        "lightpaths",
        "The new routing",
        lightpath | {"Fibers": "list"},
        result.routing.lightpaths,
        lambda link: row(link.id, link.source, link.target, link.route, at=(link.route, (link.source, link.target))),
    )
    tell_fatal_risks(draft, result.fatal_risks)
    mark_routing(draft, result.routing)
