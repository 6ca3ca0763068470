"""The scenes of what-if."""

from app.formats.pictures.path_scenes import END, WARNING_BAND, mark_risks, path_stroke, pick, risk_mark
from app.formats.pictures.routing_scenes import PALE, mark_routing
from app.formats.pictures.scene import Mark, Scene, between, counted
from app.formats.pictures.svg import INK, RED, Badge, Key, Stroke, shortened
from app.graph.layers import Layers
from app.model.faults import listing
from app.problems.what_if.models import FailureEffect, ServiceAnswer, WhatIfRequest, WhatIfResult

_FAILED, _CROSS = Stroke("#f6cdbd", 16), Badge("cross", "#b3261e")
_MOST_FAILURES = _MOST_PATHS = 8


def what_if_scene(
    scene: Scene, layers: Layers, request: WhatIfRequest, result: WhatIfResult, demand: str | None
) -> None:
    """The given failures with the service that fares worst, or the worst single failures, or the picked service."""
    services = result.services
    if services:
        tally = ", ".join(f"{count:,} {fate.replace('_', ' ')}" for fate, count in result.summary.items())
        scene.notes.append(f"{counted(len(services), 'service')}: {tally}.")
    if not result.complete:
        scene.notes.append("The time limit left some services or failures out.")
    shown = None
    if demand is not None:
        shown = services[pick([service.id for service in services], demand, "service")]
    elif len(services) == 1 or request.failures is not None:
        shown = max(services, key=lambda service: (service.fate == "down", service.fate == "switched"), default=None)
    if request.failures is not None:
        _mark_failures(scene, layers, request, result)
    elif shown is None or (demand is None and not shown.fatal_risks and layers.routing):
        _mark_worst(scene, layers, result.failures or [])
    if shown:
        _mark_service(scene, layers, request, shown)
    if len(services) > 1:
        scene.notes.append("?demand= picks a service to draw.")
    mark_routing(scene, layers.routing, PALE)


def _mark_failures(scene: Scene, layers: Layers, request: WhatIfRequest, result: WhatIfResult) -> None:
    failures = request.failures or []
    key = Key("Failed: " + (", ".join(map(str, failures)) or "nothing"), _FAILED, _CROSS)
    marks = [risk_mark(layers, risk, key) for risk in failures]
    fibers = list(dict.fromkeys(fiber for mark in marks for fiber in mark.fibers))
    scene.marks.append(Mark(key, fibers, [site for mark in marks for site in mark.sites], band=True))
    if layers.routing and (lost := set(result.lightpaths_lost or ())):
        key = Key(f"Lightpaths lost: {listing(result.lightpaths_lost or [])}", Stroke(INK, 2, "2 3"))
        scene.marks.append(Mark(key, [f for link in layers.routing.lightpaths if link.id in lost for f in link.route]))
    if len(groups := result.router_groups or []) > 1:
        scene.notes.append(f"The routers are in {len(groups):,} groups.")
        key = Key("Router cut off from the largest group", badge=Badge("circle", RED, "!"))
        scene.marks.append(Mark(key, sites=[router for group in groups[1:] for router in group]))


def _harm(effect: FailureEffect) -> list[str]:
    harms = (
        (effect.services_down, "service", "down"),
        (effect.routers_cut_off if effect.splits_routers else 0, "router", "cut off"),
        (effect.services_switched, "service", "switched"),
        (effect.lightpaths_lost, "lightpath", "lost"),
    )
    return [f"{counted(count, noun)} {fate}" for count, noun, fate in harms if count]


def _mark_worst(scene: Scene, layers: Layers, effects: list[FailureEffect]) -> None:
    worst = list(filter(_harm, effects[:_MOST_FAILURES]))
    scene.notes.append(
        f"Of {counted(len(effects), 'single failure')}, the worst are numbered."
        if worst
        else "No single failure that was tried does harm."
    )
    for number, effect in enumerate(worst, 1):
        key = Key(
            f"{shortened(str(effect.risk), 80)}: {', '.join(_harm(effect))}",
            WARNING_BAND,
            Badge("circle", RED, str(number)),
        )
        scene.marks.append(risk_mark(layers, effect.risk, key))


def _mark_service(scene: Scene, layers: Layers, request: WhatIfRequest, answer: ServiceAnswer) -> None:
    verdict = f"{answer.fate}." if answer.fate else answer.finding
    scene.notes.append(f"Service {answer.id}, {between(layers, answer.source, answer.target)}: {verdict}")
    routes = {link.id: link.route for link in layers.routing.lightpaths} if layers.routing else {}
    paths = next(service.paths for service in request.services or () if service.id == answer.id)
    for i, links in enumerate(paths):
        if i < _MOST_PATHS or i == answer.path:
            fibers = [fiber for link in links for fiber in routes[link]] if answer.layer == "logical" else links
            # The first path that works carries the service, so all before it are down.
            down = answer.fate is not None and (answer.path is None or i < answer.path)
            state = ": carries the service" if i == answer.path else ": down" if down else ""
            stroke = path_stroke(i)._replace(width=2) if down else path_stroke(i)
            scene.marks.append(Mark(Key(f"Path {i + 1}{state}", stroke), fibers))
    mark_risks(scene, layers, answer.fatal_risks or (), "Takes every path down")
    scene.marks.append(
        Mark(
            Key("End of the service", badge=Badge("diamond", INK) if layers.routing else END),
            sites=[answer.source, answer.target],
        )
    )
