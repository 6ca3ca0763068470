"""The scenes of results that have paths."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

from app.formats.pictures.scene import Mark, Scene, between, counted, figure
from app.formats.pictures.svg import AMBER, BLUE, GREEN, INK, PINK, RED, Badge, Key, Stroke
from app.formats.writers.path_result import Answer
from app.graph.layers import Layers
from app.model.paths import Path, Risk
from app.problems.design.models import DesignRequest, DesignResult
from app.problems.diverse.models import DiverseResult

T = TypeVar("T")

MOST_ROWS = 16
"""The most marks of one kind that get a row of the legend each."""
WARNING_BAND = Stroke("#fbe3a6", 16)
END = Badge("square", INK)

_COLOURS = (BLUE, RED, GREEN, PINK, AMBER, INK)
_DASHES = (None, "11 5", "3 3", "13 4 3 4", "22 5", "6 6", "3 3 3 9", "13 3 3 3 3 3")


class UnknownDemandError(LookupError):
    """The result has no such demand or service to draw."""


def path_stroke(index: int) -> Stroke:
    """Return one of 16 strokes that differ in more than colour."""
    return Stroke(_COLOURS[index % len(_COLOURS)], 4 if index < len(_DASHES) else 2.2, _DASHES[index % len(_DASHES)])


def first_rows(scene: Scene, items: Sequence[T], noun: str, most: int = MOST_ROWS) -> Sequence[T]:
    """Return as many as a map can show, and say so if that leaves some out."""
    if len(items) > most:
        scene.notes.append(f"The first {most} of {counted(len(items), noun)} are drawn.")
    return items[:most]


def pick(ids: Sequence[str | None], demand: str, noun: str = "demand") -> int:
    """Return the index of the demand with that id, or else at that position from 1."""
    if demand in ids:
        return ids.index(demand)
    if demand.isascii() and demand.isdigit() and 1 <= int(demand) <= len(ids):
        return int(demand) - 1
    advice = f"give an id, or a position from 1 to {len(ids)}" if ids else "leave `demand` out"
    raise UnknownDemandError(f"the job has no {noun} {demand!r}; {advice}")


def risk_mark(layers: Layers, risk: Risk, key: Key) -> Mark:
    if risk.kind == "node":
        return Mark(key._replace(stroke=None), sites=[risk.id])
    return Mark(key, layers.srlgs[risk.id] if risk.kind == "srlg" else [risk.id], band=True)


def mark_risks(scene: Scene, layers: Layers, risks: Sequence[Risk], role: str) -> None:
    """Number the risks. Those past the legend's room share a row."""
    for number, risk in enumerate(risks[:MOST_ROWS], 1):
        key = Key(f"{role}: {risk}", WARNING_BAND, Badge("diamond", INK, str(number)))
        scene.marks.append(risk_mark(layers, risk, key))
    if rest := risks[MOST_ROWS:]:
        key = Key(f"{role}: {len(rest):,} more", WARNING_BAND, Badge("diamond", INK))
        marks = [risk_mark(layers, risk, key) for risk in rest]
        fibers = list(dict.fromkeys(fiber for mark in marks for fiber in mark.fibers))
        scene.marks.append(Mark(key, fibers, [site for mark in marks for site in mark.sites], band=True))


def _path_marks(paths: Sequence[Path], names: Sequence[str]) -> Iterator[Mark]:
    for i, (path, name) in enumerate(zip(paths, names, strict=False)):
        measures = ((path.length_km, "km"), (path.latency_ms, "ms"))
        facts = [f"{figure(value)} {unit}" for value, unit in measures if value is not None]
        yield Mark(Key(f"{name}: {', '.join([*facts, counted(path.hops, 'hop')])}", path_stroke(i)), path.fibers)


def _name(layers: Layers, answer: Answer) -> str:
    return f"Demand {answer.id or answer.number}, {between(layers, answer.source, answer.target)}"


def _verdict(judged: Any, result: Any) -> str:
    objective = getattr(result, "objective", "new fibers'")
    measure = objective if objective in ("paths", "fibers") else f"{objective} {result.metric}"
    value = "" if judged.objective_value is None else f", {measure} = {figure(judged.objective_value)}"
    return f"{judged.status}{value}." + (f" {judged.reason[:1].upper()}{judged.reason[1:]}" if judged.reason else "")


def _ends(answers: Sequence[Answer]) -> Mark:
    sites = dict.fromkeys(site for answer in answers for site in (answer.source, answer.target))
    return Mark(Key("End of a demand", badge=END), sites=list(sites))


def _chosen(answers: list[Answer], demand: str | None) -> list[Answer]:
    return answers if demand is None else [answers[pick([answer.id for answer in answers], demand)]]


def batch_scene(scene: Scene, layers: Layers, result: Any, answers: list[Answer], demand: str | None) -> None:
    """One demand of disjoint-paths or survivable-paths, by default the first."""
    if not (chosen := _chosen(answers, demand)):
        scene.notes.append("The job has no demands.")
        return
    answer = chosen[0]
    own = result.demands[answer.number - 1]
    scene.notes.append(f"{_name(layers, answer)}: {_verdict(own, result)}")
    if len(answers) > 1:
        scene.notes.append(f"This is demand {answer.number:,} of {len(answers):,}; ?demand= picks another.")
    paths, noun = answer.paths, "Path"
    if alternative := getattr(own, "alternative", None):
        paths, noun = alternative.paths, "Alternative path"
    shown = first_rows(scene, paths, "path")
    scene.marks += _path_marks(shown, [f"{noun} {i + 1}" for i in range(len(shown))])
    mark_risks(scene, layers, getattr(own, "shared_risks", ()), "Shared")
    mark_risks(scene, layers, own.blocking_risks, "Cuts the demand off")
    scene.marks.append(_ends([answer]))


def diverse_scene(
    scene: Scene, layers: Layers, result: DiverseResult, answers: list[Answer], demand: str | None
) -> None:
    scene.notes.append(f"{counted(len(answers), 'demand')}: {_verdict(result, result)}")
    answers = _chosen(answers, demand)
    names = [_name(layers, answer) for answer in answers]
    scene.marks += _path_marks([path for answer in answers for path in answer.paths], names)
    mark_risks(scene, layers, result.shared_risks, "Shared")
    mark_risks(scene, layers, result.blocking_risks, "Unavoidable")
    scene.marks.append(_ends(answers))


def design_scene(
    scene: Scene,
    layers: Layers,
    request: DesignRequest,
    result: DesignResult,
    answers: list[Answer],
    demand: str | None,
) -> None:
    """The chosen fibers, and on them the paths of the only or the picked demand."""
    scene.notes.append(f"{counted(len(answers), 'demand')}: {_verdict(result, result)}")
    answers = _chosen(answers, demand)
    alone = len(answers) == 1
    if alone:
        scene.notes.append(f"{_name(layers, answers[0])}.")
        scene.marks += _path_marks(answers[0].paths, ("Working", "Protection"))
    elif result.fibers:
        scene.notes.append("?demand= adds the paths of one.")
    new, old = (
        (Stroke("#b4e2d3", 14), Stroke("#cdd3da", 14, "5 3")) if alone else (Stroke(GREEN, 6), Stroke(INK, 3, "7 4"))
    )
    for name, stroke, fibers in (("Chosen", new, result.new_fibers), ("Installed already", old, request.installed)):
        if fibers:
            scene.marks.append(Mark(Key(f"{name}: {counted(len(set(fibers)), 'fiber')}", stroke), fibers, band=alone))
    mark_risks(scene, layers, result.blocking_risks, "Cuts a demand off")
    scene.marks.append(ends := _ends(answers))
    routers = {router for answer in answers for routers in answer.routers for router in routers}
    if passed := sorted(routers.difference(ends.sites)):
        scene.marks.append(Mark(Key("Router on the way", badge=Badge("circle", INK)), sites=passed))
