"""The finished pictures: a network's map, a result's map, and a result's chart."""

from app.formats.pictures import chart, path_scenes, routing_scenes
from app.formats.pictures.failure_scenes import what_if_scene
from app.formats.pictures.network_map import draw_map
from app.formats.pictures.scene import Scene, counted
from app.formats.pictures.svg import Sheet, shortened
from app.formats.writers import path_result
from app.graph.layers import Layers
from app.problems.base import Result, SolveRequest
from app.problems.compare.models import CompareResult
from app.problems.design.models import DesignRequest, DesignResult
from app.problems.diverse.models import DiverseResult
from app.problems.improve.models import ImproveResult
from app.problems.reliability.models import ReliabilityResult
from app.problems.what_if.models import WhatIfRequest, WhatIfResult

_CHART_WIDTH, _NAME_LETTERS = 820, 80


def network_map(layers: Layers) -> bytes:
    network = layers.network
    counts = ((len(network.nodes), "site"), (len(network.fibers), "fiber"), (len(layers.srlgs), "SRLG"))
    note = ", ".join(counted(count, noun) for count, noun in counts if count)
    return draw_map(layers, Scene(shortened(network.name or "Network", _NAME_LETTERS), [note])).finish()


def result_map(problem: str, request: SolveRequest, layers: Layers, result: Result, demand: str | None = None) -> bytes:
    """Draw a result on its network, with its chart underneath if it has one. May raise `UnknownDemandError`."""
    scene = Scene(_title(problem, layers))
    answers = path_result.answers(request, result)
    if isinstance(request, WhatIfRequest) and isinstance(result, WhatIfResult):
        what_if_scene(scene, layers, request, result, demand)
    elif answers is None:
        if demand is not None:
            raise path_scenes.UnknownDemandError(f"a {problem} job has no demands to pick from")
        _describe_routing(scene, layers, result)
    elif isinstance(request, DesignRequest) and isinstance(result, DesignResult):
        path_scenes.design_scene(scene, layers, request, result, answers, demand)
    elif isinstance(result, DiverseResult):
        path_scenes.diverse_scene(scene, layers, result, answers, demand)
    else:
        path_scenes.batch_scene(scene, layers, result, answers, demand)
    sheet = draw_map(layers.fiber_layer, scene)
    if curves := chart.chart_of(result):
        sheet.bottom += 24
        sheet.heading(chart.TITLE, 17)
        chart.draw_chart(sheet, curves)
    return sheet.finish()


def result_chart(problem: str, layers: Layers, result: Result) -> bytes | None:
    """Draw the chart of a result, or return None if it has none."""
    if (curves := chart.chart_of(result)) is None:
        return None
    sheet = Sheet(_CHART_WIDTH, chart.TITLE, [_title(problem, layers)])
    chart.draw_chart(sheet, curves)
    return sheet.finish()


def _title(problem: str, layers: Layers) -> str:
    return f"{shortened(layers.network.name, _NAME_LETTERS)}: {problem}" if layers.network.name else problem


def _describe_routing(scene: Scene, layers: Layers, result: Result) -> None:
    match result:
        case ReliabilityResult():
            routing_scenes.reliability_scene(scene, layers, result)
        case CompareResult():
            routing_scenes.compare_scene(scene, layers, result)
        case ImproveResult():
            routing_scenes.improve_scene(scene, layers, result)
