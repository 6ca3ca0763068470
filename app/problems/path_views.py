"""The parts of a view that the problems with paths have in common."""

from collections import Counter
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from itertools import count
from typing import get_args

from app.model.faults import listing
from app.model.paths import Metric, Path, Risk, RoutedDemand, Status
from app.model.view import Value, ViewRow
from app.model.words import counted, rounded
from app.paths.requests import DemandAnswer, Exclusions, RiskOptions, routed_batch
from app.problems.view_draft import ViewDraft, row

UNITS: dict[Metric, str | None] = {"length": "km", "latency": "ms", "cost": None, "hops": "hops"}
SIDES = ("Working", "Protection")
_DEMAND = {"Demand": "text", "From": "text", "To": "text"}
_PATH = {
    "Path": "text",
    "Length": "km",
    "Latency": "ms",
    "Cost": "number",
    "Hops": "count",
    "Sites": "list",
    "Fibers": "list",
}


def verdict(status: Status, measure: str, value: float | None, reason: str | None) -> str:
    told = "" if value is None else f", {measure} = {rounded(value)}"
    return f"{status}{told}." + (f" {reason[:1].upper()}{reason[1:]}" if reason else "")


def demand_name(draft: ViewDraft, demand: RoutedDemand) -> str:
    return f"Demand {demand.id or demand.number}, {draft.between(demand.source, demand.target)}"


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
            draft.assume(f"The paths keep to {name} = {limit:.12g}.")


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
    draft.mark("end", "End of a demand", sites=sites)


def chosen(draft: ViewDraft, demands: Sequence[RoutedDemand]) -> Sequence[RoutedDemand]:
    """Return the picked demand alone, or else all."""
    index = draft.picked([demand.id for demand in demands])
    return demands if index is None else [demands[index]]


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
    every = {**_DEMAND, "Status": "text", **columns, "Reason": "text"}
    draft.table(
        "demands",
        "Demands",
        every,
        demands,
        lambda d: _demand_row(
            ids, d, d.paths, statuses[d.number - 1] if statuses else d.status, *cells(d.number - 1), d.reason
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

    draft.table("paths", "Paths", _DEMAND | _PATH, [(d, i) for d in demands for i in range(len(d.paths))], path_row)


def begin_batch(
    draft: ViewDraft, options: RiskOptions, answers: Sequence[DemandAnswer], measure: str
) -> tuple[list[RoutedDemand], int | None]:
    """Sum up demands that were solved one by one. Return them, and the index of the picked or first one."""
    demands, view = routed_batch(options, answers), draft.view
    tally = Counter(answer.status for answer in answers)
    for status in get_args(Status):
        draft.figure(f"Demands {status}", tally[status])
    view.tone = "bad" if tally["infeasible"] else "good" if tally["optimal"] == len(answers) else "warning"
    if not (shown := chosen(draft, demands)):
        draft.say("The job has no demands.")
        return demands, None
    answer = answers[index := shown[0].number - 1]
    draft.say(
        f"{demand_name(draft, shown[0])}: {verdict(answer.status, measure, answer.objective_value, answer.reason)}"
    )
    if len(answers) > 1:
        counts = ", ".join(f"{tally[status]:,} {status}" for status in get_args(Status) if tally[status])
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
