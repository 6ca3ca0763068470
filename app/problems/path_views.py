"""The parts of a view that the problems with paths have in common."""

from collections import Counter
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from itertools import count

from app.model.faults import listing
from app.model.paths import Metric, Path, Risk, RoutedDemand, Status
from app.model.view import Value, ViewRow
from app.model.words import counted, rounded
from app.paths.requests import DemandAnswer, Exclusions, RiskOptions, routed_batch
from app.problems.view_draft import STATUSES, ViewDraft, row

UNITS: dict[Metric, str | None] = {"length": "km", "latency": "ms", "cost": None, "hops": "hops"}
SIDES = ("Working", "Protection")
_OBJECTIVES = {"min-sum": "total {}", "min-max": "greatest {} of a path", "min-min": "least {} of a path"}
_LIMITS = {
    "max_length_km": "No path is longer than {} km.",
    "max_hops": "No path has more than {} hops.",
    "max_latency_ms": "No path takes more than {} ms.",
    "max_latency_difference_ms": "The latencies of a demand's paths differ by {} ms at most.",
    "min_separation_km": "A demand's paths keep {} km apart.",
    "end_radius_km": "Within {} km of their ends they may come closer.",
    "max_fibers_per_path": "No path has more than {} fibers.",
}
_PATH = {
    "Path": "text",
    "Length": "km",
    "Latency": "ms",
    "Cost": "number",
    "Hops": "count",
    "Sites": "list",
    "Fibers": "list",
}


def objective_name(objective: str, metric: Metric) -> str:
    return _OBJECTIVES.get(objective, f"{objective} {{}}").format(metric)


def verdict(status: Status, measure: str, value: float | None, reason: str | None, unit: str | None = None) -> str:
    amount = "" if value is None else rounded(value) + (f" {unit}" if unit in ("km", "ms") else "")
    told = f"{measure} {amount}, {STATUSES[status]}." if amount else f"{STATUSES[status]}."
    return told + (f" {reason[:1].upper()}{reason[1:]}" if reason else "")


def demand_name(draft: ViewDraft, demand: RoutedDemand) -> str:
    return f"{draft.noun.capitalize()} {demand.id or demand.number}, {draft.between(demand.source, demand.target)}"


def assume_routing(draft: ViewDraft, exclude: Exclusions, metric: Metric) -> None:
    draft.assume(f"Paths run over {'lightpaths' if draft.layers.routing else 'fibers'}, and are measured by {metric}.")
    for noun, names in (("sites", exclude.nodes), ("fibers", exclude.fibers), ("SRLGs", exclude.srlgs)):
        if names:
            draft.assume(f"No path touches the {noun} {listing(names, len(names))}.")


def assume_options(
    draft: ViewDraft, options: RiskOptions, metric: Metric, limits: Mapping[str, float | None] | None = None
) -> None:
    draft.assume_failures(options.survive)
    assume_routing(draft, options.exclude, metric)
    for name, limit in (limits or {}).items():
        if limit is not None:
            draft.assume(_LIMITS.get(name, f"The paths keep to {name} = {{}}.").format(f"{limit:.12g}"))


def objective_figures(draft: ViewDraft, label: str, metric: Metric, value: float | None, bound: float | None) -> None:
    draft.figure(label, value, UNITS[metric])
    draft.figure("Proven lower bound", bound, UNITS[metric])


def mark_paths(draft: ViewDraft, paths: Sequence[Path], names: Iterable[str]) -> None:
    for i, (path, name) in enumerate(zip(paths, names, strict=False)):
        measures = ((path.length_km, "km"), (path.latency_ms, "ms"))
        facts = [f"{rounded(value)} {unit}" for value, unit in measures if value is not None]
        draft.mark("path", f"{name}: {', '.join([*facts, counted(path.hops, 'hop')])}", path.fibers, series=i)


def mark_ends(draft: ViewDraft, demands: Sequence[RoutedDemand]) -> None:
    sites = dict.fromkeys(site for demand in demands for site in (demand.source, demand.target))
    draft.mark("end", f"End of a {draft.noun}", sites=sites)


def chosen(draft: ViewDraft, demands: Sequence[RoutedDemand]) -> Sequence[RoutedDemand]:
    """Return the picked demand alone, or else all."""
    index = draft.picked([demand.id for demand in demands])
    return demands if index is None else [demands[index]]


def _first_columns(draft: ViewDraft) -> dict[str, str]:
    return dict.fromkeys((draft.noun.capitalize(), "From", "To"), "text")


def _demand_row(ids: Container[str | None], demand: RoutedDemand, paths: Sequence[Path], *cells: Value) -> ViewRow:
    key = demand.id or str(demand.number)
    while demand.id is None and key in ids:  # Another demand has this position for its id.
        key = "0" + key
    fibers = dict.fromkeys(fiber for path in paths for fiber in path.fibers)
    ends = demand.source, demand.target
    return row(demand.id or str(demand.number), *ends, *cells, demand=key, at=(fibers, ends))


def demand_table(
    draft: ViewDraft,
    demands: Sequence[RoutedDemand],
    columns: Mapping[str, str],
    cells: Callable[[int], Sequence[Value]],
    statuses: Sequence[str] = (),
) -> None:
    """`cells` fills the problem's own `columns`, for the demand at an index. `statuses` stand in for theirs."""
    ids = {demand.id for demand in demands}
    every = {**_first_columns(draft), "Status": "text", **columns, "Reason": "text"}
    draft.table(
        "demands",
        f"{draft.noun.capitalize()}s",
        every,
        demands,
        lambda d: _demand_row(
            ids, d, d.paths, statuses[d.number - 1] if statuses else STATUSES[d.status], *cells(d.number - 1), d.reason
        ),
    )


def path_table(draft: ViewDraft, demands: Sequence[RoutedDemand], names: Sequence[str] = ()) -> None:
    """A demand's paths go by `names`, or else by number."""
    ids = {demand.id for demand in demands}

    def path_row(item: tuple[RoutedDemand, int]) -> ViewRow:
        demand, i = item
        path, name = demand.paths[i], names[i] if names else str(i + 1)
        sites = draft.layers.sites_along(path.nodes[0], path.fibers)
        return _demand_row(
            ids, demand, [path], name, path.length_km, path.latency_ms, path.cost, path.hops, sites, path.fibers
        )

    paths = [(d, i) for d in demands for i in range(len(d.paths))]
    draft.table("paths", "Paths", _first_columns(draft) | _PATH, paths, path_row)


def begin_batch(
    draft: ViewDraft, options: RiskOptions, answers: Sequence[DemandAnswer], measure: str, unit: str | None = None
) -> tuple[list[RoutedDemand], int | None]:
    """Sum up demands that were solved one by one. Return them, and the index of the picked or first one."""
    demands, view = routed_batch(options, answers), draft.view
    tally = Counter(answer.status for answer in answers)
    outcomes = {
        "routed": tally["optimal"] + tally["feasible"],
        "impossible": tally["infeasible"],
        "undecided": tally["unknown"],
    }
    for outcome, number in outcomes.items():
        if number or outcome != "undecided":
            draft.figure(f"Demands {outcome}", number)
    if tally["feasible"]:
        draft.figure("Routed, but not proven the best", tally["feasible"])
    view.tone = "bad" if tally["infeasible"] else "good" if tally["optimal"] == len(answers) else "warning"
    if not (shown := chosen(draft, demands)):
        draft.say("The job has no demands.")
        return demands, None
    answer = answers[index := shown[0].number - 1]
    told = verdict(answer.status, measure, answer.objective_value, answer.reason, unit)
    draft.say(f"{demand_name(draft, shown[0])}: {told}")
    if len(answers) > 1:
        counts = ", ".join(f"{number:,} {outcome}" for outcome, number in outcomes.items() if number)
        view.headline = f"{counted(len(answers), 'demand')}: {counts}."
        view.hint = f"This is demand {index + 1:,} of {len(answers):,}; ?demand= picks another."
    return demands, index


def mark_demand(
    draft: ViewDraft,
    demand: RoutedDemand,
    paths: Sequence[Path],
    noun: str,
    shared: Sequence[Risk],
    blocking: Sequence[Risk],
) -> None:
    mark_paths(draft, draft.first(paths, "path"), (f"{noun} {number}" for number in count(1)))
    draft.mark_risks(shared, "Shared")
    draft.mark_risks(blocking, "Cuts the demand off")
    mark_ends(draft, [demand])
