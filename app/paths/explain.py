"""Says why a demand that is proven infeasible has no disjoint paths."""

import math

from app.graph.budget import Budget
from app.graph.shortest import Scratch, find_path
from app.model.faults import listing
from app.paths.pocket import FIRST_STEPS, find_pocket
from app.paths.reasons import name_ends, name_risks, why_cut_off
from app.paths.rules import Outcome, Task
from app.paths.suurballe import bottleneck, relax_all

_LIMITS = ("", "max_length_km", "max_latency_ms", "max_hops")


def why_infeasible(task: Task, outcome: Outcome, scratch: Scratch) -> tuple[str, list[int]]:
    """Return the plainest true reason, and the failures that alone cut the demand off."""
    rules, graph = task.rules, task.rules.graph
    disjoint = outcome.count > 1 and not rules.relax
    reason, cutting = why_cut_off(graph, rules.blocked, task.ends, scratch)
    if reason and (disjoint or not cutting):
        return reason, cutting
    plainest = _beyond_a_limit(task, scratch) or (
        disjoint and (_too_narrow(task, outcome.count) or _unbalanced(task, outcome.count))
    )
    return plainest or _tangled(task, outcome), cutting


def _beyond_a_limit(task: Task, scratch: Scratch) -> str | None:
    rules, graph = task.rules, task.rules.graph
    for field, metric, limit in zip(_LIMITS, rules.metrics, rules.limits, strict=True):
        if limit < math.inf:
            least = graph.total(
                metric, find_path(graph.arcs, graph.weights(metric), rules.blocked, task.ends, scratch) or []
            )
            if least > limit:
                ends, asked = name_ends(graph, task.ends), rules.asked[field]
                return f"No path {ends} keeps to {field} = {asked:.12g}: the least possible is {least:.12g}."
    return None


def _too_narrow(task: Task, count: int) -> str | None:
    graph = task.rules.graph
    links, nodes = bottleneck(task)
    if len(links) + len(nodes) >= count:
        return None
    kinds = ("lightpaths" if graph.logical else "fibers", graph.links, links), ("sites", graph.nodes, nodes)
    parts = " or ".join(f"the {kind} {listing([ids[i] for i in chosen])}" for kind, ids, chosen in kinds if chosen)
    most, ends = len(links) + len(nodes), name_ends(graph, task.ends)
    return f"At most {most} paths {ends} can be disjoint, not {count}: every path uses one of {parts}."


def _unbalanced(task: Task, count: int) -> str | None:
    """Blame the latency difference, if there are paths that keep to all else."""
    rules, graph = task.rules, task.rules.graph
    if rules.spread == math.inf or task.via or (flow := relax_all([task], count, Budget(math.inf))[0]) is None:
        return None
    if task.shared(flow.paths) or not all(rules.within_limits([path]) for path in flow.paths):
        return None
    latencies = sorted(graph.total("latency", path) for path in flow.paths)
    reason = (
        f"No {count} disjoint paths {name_ends(graph, task.ends)} keep to max_latency_difference_ms = "
        f"{rules.asked['max_latency_difference_ms']:.12g}. Without it there are such paths, of {latencies[0]:.3g} to "
        f"{latencies[-1]:.3g} ms."
    )
    if pocket := find_pocket(task, count, (), 2 * FIRST_STEPS):
        sites = listing([graph.nodes[node] for node in sorted(pocket)])
        links = "lightpaths" if graph.logical else "fibers"
        reason += (
            f" One path is forced to be short: too few disjoint {links} lead away from {sites} for it to "
            "pass other sites, and the rest cannot match its latency."
        )
    return reason


def _tangled(task: Task, outcome: Outcome) -> str:
    graph = task.rules.graph
    terms = [f"{field} = {limit:.12g}" for field, limit in task.rules.asked.items() if limit is not None]
    if task.via:
        terms.append(f"via {listing([graph.nodes[node] for node in task.via])}")
    keeping, ends = " and ".join(terms), name_ends(graph, task.ends)
    if outcome.count == 1 or task.rules.relax:
        return f"No simple path {ends} keeps to {keeping}."
    shared = f"one of {name_risks(graph, outcome.knot)}" if outcome.knot else "a risk"
    sets = f"Any {outcome.count} paths {ends}{f' that keep to {keeping}' if terms else ''}"
    alone = "" if terms else ", although no single failure cuts the two apart"
    return f"{sets} share {shared}{alone}."
