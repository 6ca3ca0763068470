"""Carries out the steps on paper, and checks the result against the network itself."""

from collections import Counter

from app.crosslayer.checker import ALLOWANCE, CutChecker, check_fatal_risks, key, over_risks
from app.crosslayer.improving.models import Figure, ImproveRequest, ImproveResult, Step
from app.graph.layers import Layers
from app.model.checks import at_most, check_value, require
from app.model.routing import Lightpath


def check_steps(request: ImproveRequest, layers: Layers, result: ImproveResult) -> None:
    """Raise `WrongAnswerError` unless the steps are allowed, lead to the new routing, and have the figures told."""
    assert layers.routing is not None
    lightpaths = {lightpath.id: lightpath for lightpath in layers.routing.lightpaths}
    routers, load = set(layers.routing.routers), Counter(f for link in lightpaths.values() for f in link.route)
    states: list[tuple[Figure | None, list[Lightpath]]] = [(result.before, layers.routing.lightpaths)]
    for step in result.steps:
        old = lightpaths.get(step.lightpath)
        require(step.old_fibers == (old and old.route), "a step starts from another route")
        require({step.source, step.target} <= routers, "a lightpath ends at a site without a router")
        require(not old or (old.source, old.target) == (step.source, step.target), "a lightpath changes its ends")
        _check_route(request, layers, step)
        load.subtract(step.old_fibers or ())
        load.update(step.fibers)
        for fiber in map(layers.fibers.__getitem__, step.fibers):
            require(fiber.wavelengths is None or load[fiber.id] <= fiber.wavelengths, f"a step overfills {fiber.id!r}")
        lightpaths[step.lightpath] = Lightpath(
            id=step.lightpath, source=step.source, target=step.target, fibers=step.fibers
        )
        states.append((step, list(lightpaths.values())))
    require(result.routing.lightpaths == list(lightpaths.values()), "the steps do not lead to the new routing")
    check_fatal_risks(layers, result.routing, result.fatal_risks, result.warnings)
    if result.before is None or result.after is None or result.floor is None:
        require(result.status == "unknown" and not result.steps, "figures are missing")
        return

    last = states[-1][0]
    require(last and last.rank == result.after.rank, "the last step's figure is not the result's")
    require(result.floor.rank <= min(result.before.rank, result.after.rank), "a routing beats the floor")
    allowance = ALLOWANCE
    for figure, state in [states[-1], *states[:-1]]:  # The result first: recounts stop when the allowance is spent.
        if figure is not None and allowance > 0:
            checker = CutChecker(over_risks(layers, state, request.survive), allowance - 20 * len(state))
            checker.insist_on_figure(figure.min_cut_size, figure.min_cut_count)
            allowance = checker.allowance
    if result.spanning_tree is not None:
        exposed = over_risks(layers, result.routing.lightpaths, request.survive)
        tree = {*(f"fiber:{id}" for id in result.spanning_tree.fibers), *map(key, result.spanning_tree.other_risks)}
        others = {risk for link in exposed for risk in link.route} - tree
        require(not CutChecker(exposed).is_cut(others), "the spanning tree does not span")
        check_value(result.status, result.objective_value, result.bound, len(tree))
    elif result.status == "infeasible":
        require(result.before.min_cut_size == 0 and result.reason, "a connected logical layer has a spanning tree")
    else:
        require(result.after.rank <= result.before.rank, "the new routing is worse")
        require(all(step.min_cut_size >= result.before.min_cut_size for step in result.steps), "a step lowers the cut")
        check_value(result.status, result.objective_value, result.bound, result.after.min_cut_count)


def _check_route(request: ImproveRequest, layers: Layers, step: Step) -> None:
    sites, length = [step.source], 0.0
    for fiber in map(layers.fibers.__getitem__, step.fibers):
        require(sites[-1] in (fiber.source, fiber.target) and not fiber.one_way, "a new route is broken")
        sites.append(fiber.target if sites[-1] == fiber.source else fiber.source)
        length += fiber.length_km or 0.0
    require(sites[-1] == step.target != step.source and len(set(sites)) == len(sites), "a new route is no simple path")
    require(request.max_length_km is None or at_most(length, request.max_length_km), "a new route is too long")
