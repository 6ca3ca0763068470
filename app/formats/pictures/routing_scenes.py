"""The scenes of results about a logical layer."""

from app.formats.pictures.chart import ROUTING_STROKES
from app.formats.pictures.path_scenes import END, WARNING_BAND, first_rows, path_stroke
from app.formats.pictures.scene import Mark, Scene, between, counted
from app.formats.pictures.svg import FAINT, RED, Badge, Key, Stroke
from app.graph.layers import Layers
from app.model.routing import Routing
from app.problems.compare.models import CompareResult
from app.problems.improve.models import ImproveResult
from app.problems.reliability.models import ReliabilityResult

PALE = Stroke("#d5e5f1", 9)
_LIT = Stroke("#7fb2d6", 4)
_MOST_CUTS = _MOST_STEPS = 8
_WINNERS = {"equal": "they are equal", "unknown": "the better is unknown"}


def _fibers(routing: Routing) -> list[str]:
    return list(dict.fromkeys(fiber for lightpath in routing.lightpaths for fiber in lightpath.route))


def mark_routing(scene: Scene, routing: Routing | None, stroke: Stroke = _LIT) -> None:
    if routing:
        scene.marks.append(Mark(Key("Carries a lightpath", stroke), _fibers(routing), band=True))
        scene.marks.append(Mark(Key("Router", badge=END), sites=routing.routers))


def _min_cuts(size: int | None, count: int | None) -> str:
    if size is None or count is None:
        return "min cuts not known"
    return (
        f"{counted(count, 'min cut')} of {counted(size, 'fiber')}" if size else "disconnected with every fiber working"
    )


def reliability_scene(scene: Scene, layers: Layers, result: ReliabilityResult) -> None:
    scene.notes.append(f"The logical layer: {_min_cuts(result.min_cut_size, result.min_cut_count)}.")
    scene.notes += [
        f"Unreliability at the fibers' own probabilities: {u.value:.3g} ({u.method})."
        for u in result.unreliability
        if u.p is None
    ]
    cuts = [cut for cut in result.min_cuts[:_MOST_CUTS] if cut]
    for number, cut in enumerate(cuts, 1):
        key = Key(f"Min cut {number}: {', '.join(cut)}", WARNING_BAND, Badge("circle", RED, str(number)))
        scene.marks.append(Mark(key, cut, band=True))
    if cuts and (result.min_cut_count or 0) > len(cuts):
        scene.notes.append(f"The first {len(cuts)} min cuts are numbered.")
        critical = {f.id for f in result.fibers if f.min_cuts}.union(*result.min_cuts).difference(*cuts)
        if critical:
            scene.marks.append(Mark(Key("In another min cut", WARNING_BAND), sorted(critical), band=True))
    mark_routing(scene, layers.routing)


def compare_scene(scene: Scene, layers: Layers, result: CompareResult) -> None:
    regimes = (("At low p", result.low_p.more_reliable), ("At high p", result.high_p.more_reliable))
    scene.notes.append(
        " ".join(f"{when} {_WINNERS.get(side, f'{side} is the more reliable')}." for when, side in regimes)
    )
    sides = (("routing", layers, result.routing), ("other_routing", layers.other, result.other_routing))
    routers: set[str] = set()
    for (name, side, figures), stroke in zip(sides, ROUTING_STROKES, strict=True):
        if side and side.routing:
            called = f" ({side.routing.name})" if side.routing.name else ""
            key = Key(f"{name}{called}: {_min_cuts(figures.min_cut_size, figures.min_cut_count)}", stroke)
            scene.marks.append(Mark(key, _fibers(side.routing)))
            routers.update(side.routing.routers)
    scene.marks.append(Mark(Key("Router", badge=END), sites=sorted(routers)))


def improve_scene(scene: Scene, layers: Layers, result: ImproveResult) -> None:
    """The new routing, and the steps of reroute or augment."""
    scene.notes.append(f"{counted(len(result.steps), 'step')}: {result.status}. {result.reason or ''}".strip())
    figures = (("Before", result.before), ("After", result.after))
    scene.notes.append(" ".join(f"{when}: {_min_cuts(f.min_cut_size, f.min_cut_count)}." for when, f in figures if f))
    if result.spanning_tree and (tree := result.spanning_tree.fibers):
        key = Key(f"Alone keep the routers connected: {counted(len(tree), 'fiber')}", WARNING_BAND)
        scene.marks.append(Mark(key, tree, band=True))
    for i, step in enumerate(first_rows(scene, result.steps, "step", _MOST_STEPS)):
        stroke = path_stroke(i)
        text = f"Step {i + 1}: {step.action} {step.lightpath}, {between(layers, step.source, step.target)}"
        scene.marks.append(Mark(Key(text, stroke), step.fibers))
        if step.old_fibers:
            key = Key(
                f"The route that {step.lightpath} leaves",
                Stroke(stroke.colour, 1.6, "2 3"),
                Badge("circle", FAINT, str(i + 1)),
            )
            scene.marks.append(Mark(key, [fiber for fiber in step.old_fibers if fiber not in step.fibers]))
    mark_routing(scene, result.routing, PALE)
