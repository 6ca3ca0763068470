"""The paths of a result as a table, and as map features.

`demand` and `path` are positions in the result, from 1. `nodes` and `links` are the path on the layer that was solved,
and `sites` and `fibers` the same on the fiber layer. `shared_risks` is what a path has in common with another of its
demand or diverse group: fibers and SRLGs whatever `survive` was, and sites only if it counted them.

A feature's `kind` is `path`, `site`, or `demand` for one without paths. A path follows its fibers' routes in its
direction of travel. It skips a site without coordinates, and lists it in `sites_without_coordinates`.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from app.circuits.channels import PlacedPath
from app.formats.geojson import feature, feature_collection, line_of, positions_of, site_feature
from app.formats.tables.csv_cells import Cell, csv_bytes
from app.formats.tables.spelling import written_list
from app.graph.layers import Layers
from app.model.paths import Path, RoutedDemand

DEMAND_FIELDS = ("demand", "demand_id", "source", "target", "status", "reason")
PATH_FIELDS = ("path", "hops", "length_km", "latency_ms", "cost", "nodes", "links", "sites", "fibers")
CHANNEL_FIELDS = ("slot", "frequency_thz", "n", "m")


def paths_csv(layers: Layers, answers: Sequence[RoutedDemand]) -> bytes:
    """Write a row for each path, and one for each demand that has none."""
    return csv_bytes(_rows(layers, answers))


def _rows(layers: Layers, answers: Sequence[RoutedDemand]) -> Iterator[Sequence[Cell]]:
    placed = any(isinstance(path, PlacedPath) for answer in answers for path in answer.paths)
    channel = CHANNEL_FIELDS if placed else ()
    yield (*DEMAND_FIELDS, *PATH_FIELDS, "shared_risks", *channel)
    for answer in answers:
        paths = [_path_fields(layers, number, path) for number, path in enumerate(answer.paths, 1)]
        shared = _shared_risks(layers, answer, answers if answer.together else [answer])
        for path, risks in zip(paths or [dict.fromkeys(PATH_FIELDS)], shared or [[]], strict=True):
            cells = (*_demand_fields(answer).values(), *map(path.get, PATH_FIELDS), risks, *map(path.get, channel))
            yield [written_list(cell) if isinstance(cell, list) else cell for cell in cells]


def _shared_risks(layers: Layers, own: RoutedDemand, group: Sequence[RoutedDemand]) -> list[list[str]]:
    """Return what each of a demand's paths has in common with another of the group.

    Fibers and SRLGs are named even where the request did not count them; sites only where it did.
    """

    def risks(path: Path) -> list[str]:
        fibers = [layers.fibers[id] for id in path.fibers]
        sites = layers.sites_along(path.nodes[0], path.fibers) if "node" in own.counted else []
        keys = (
            [f"fiber:{f.id}" for f in fibers]
            + [f"srlg:{g}" for f in fibers for g in f.srlgs]
            + [f"node:{s}" for s in sites]
        )
        return list(dict.fromkeys(keys))

    every = [(demand, i, risks(path)) for demand in group for i, path in enumerate(demand.paths)]
    found = []
    for _, i, mine in (entry for entry in every if entry[0] is own):
        theirs = set[str]()
        for other, j, keys in every:
            if other is not own or j != i:
                theirs |= set(keys) - {f"node:{end}" for end in {own.source, own.target} & {other.source, other.target}}
        found.append([key for key in mine if key in theirs])
    return found


def paths_geojson(layers: Layers, answers: Sequence[RoutedDemand]) -> bytes:
    """Write a line for each path, a feature for each demand without one, and a point for each site involved."""
    positions = positions_of(layers.network)
    features = []
    involved: set[str] = set()
    for answer in answers:
        involved |= {answer.source, answer.target}
        if not answer.paths:
            features.append(feature(None, {"kind": "demand"} | _demand_fields(answer) | dict.fromkeys(PATH_FIELDS)))
        for number, path in enumerate(answer.paths, 1):
            fields = _path_fields(layers, number, path)
            involved.update(fields["sites"])
            fields["sites_without_coordinates"] = [site for site in fields["sites"] if site not in positions]
            line = _path_line(layers, fields["sites"], path.fibers, positions)
            features.append(feature(line, {"kind": "path"} | _demand_fields(answer) | fields))
    nodes = [node for node in layers.network.nodes if node.id in involved]
    return feature_collection(
        layers.network, nodes, features + [site_feature(node, positions) for node in nodes], positions
    )


def _path_line(
    layers: Layers, sites: Sequence[str], fibers: Sequence[str], positions: Mapping[str, tuple[float, float]]
) -> dict[str, Any] | None:
    """Join the sites that have a position, along the fibers' routes in the direction of travel."""
    if sites[0] not in positions or sites[-1] not in positions:
        return None
    points = [positions[sites[0]]]
    for fiber, site in zip(map(layers.fibers.__getitem__, fibers), sites[1:], strict=True):
        route = [(lon, lat) for lon, lat in fiber.route or ()][:: 1 if site == fiber.target else -1]
        points += route[1:] if route[:1] == points[-1:] else route
        if site in positions and route[-1:] != [positions[site]]:
            points.append(positions[site])
    return line_of(points)


def _demand_fields(answer: RoutedDemand) -> dict[str, Any]:
    return dict(zip(DEMAND_FIELDS, answer, strict=False))


def _path_fields(layers: Layers, number: int, path: Path) -> dict[str, Any]:
    fields = vars(path) | {"path": number, "sites": layers.sites_along(path.nodes[0], path.fibers)}
    return {name: fields[name] for name in (*PATH_FIELDS, *CHANNEL_FIELDS) if name in fields}
