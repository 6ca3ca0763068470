"""Puts a map's sites and lines in the draft as nodes and fibers, and says what was done to join them."""

from collections import Counter, defaultdict
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from app.formats.maps import naming, topology
from app.formats.maps.drawing import Drawing, Feature
from app.formats.maps.lengths import settle_lengths
from app.formats.tables.names import Names
from app.graph import sphere
from app.graph.kernel import Floats
from app.model.network import EARTH_RADIUS_KM

DEFAULT_SNAP_M = 250
# In a city, 250 m would join lines to the sites of the next street.
_SHARE_OF_LINE = 0.02
_RADIUS_M = EARTH_RADIUS_KM * 1000
# Rounding alone moves a point by less.
_LEAST_SNAP_M = 0.01
_NEAR_MISS = 10
_COPIED = ("srlgs", "wavelengths", "one_way", "repair_hours")
_SHARED_OUT = ("length_km", "cost", "latency_ms")


class _Span(NamedTuple):
    source: str
    target: str
    route: Floats | None


def build(sites: list[Feature], lines: list[Feature], drawing: Drawing, snap_m: float | None) -> None:
    if not sites and not lines:
        return
    for line in lines:
        line.parts = [part for part in line.parts if len(part) > 1]
    km = {line: sum(map(topology.length, line.parts)) * EARTH_RADIUS_KM for line in lines}
    if snap_m is None:
        typical_m = median([length * 1000 for length in km.values() if length] or [0])
        snap_m = min(DEFAULT_SNAP_M, max(1, float(f"{typical_m * _SHARE_OF_LINE:.1g}")))
    settle_lengths(km, snap_m / 1000, drawing)
    builder = _Builder(sites, drawing, snap_m)
    builder.draw([line for line in lines if line.parts and not builder.is_tied(line)])
    for line in lines:
        if not line.parts or builder.is_tied(line):
            builder.tie(line)
    builder.finish(lines)


class _Builder:
    def __init__(self, sites: list[Feature], drawing: Drawing, snap_m: float) -> None:
        self._drawing, self._draft, self._snap_m = drawing, drawing.draft, snap_m
        self._reach = max(snap_m, _LEAST_SNAP_M) / _RADIUS_M
        self._spans: dict[Feature, list[_Span]] = defaultdict(list)
        self._names, self._positions = Names("site"), dict[str, Floats]()
        # Two layers may both have a site.
        distinct = {
            (s.fields.get("id"), s.fields.get("name"), s.parts[0].tobytes() if s.parts else s): s for s in sites
        }
        sites = list(distinct.values())
        ids = naming.site_ids(sites, drawing)
        for site, id in zip(sites, ids, strict=True):
            fields = {name: site.fields.get(name) for name in ("name", "failure_probability")}
            self._node(site.place, id, site.parts[0][0] if site.parts else None, **fields)
        self._sites = [site for site in sites if site.parts]
        self._ids = [id for site, id in zip(sites, ids, strict=True) if site.parts]

    def _node(self, place: str, id: str, position: Floats | None, name: str | None = None, **fields: Any) -> None:
        lon, lat = (None, None) if position is None else position.tolist()
        self._draft.node(place, id, name=name, lon=lon, lat=lat, **fields)
        self._names.declare(id)
        if name:
            self._names.alias(name, id)
        if position is not None:
            self._positions[id] = position

    def is_tied(self, line: Feature) -> bool:
        """Tell whether the format states the line's sites, so that its geometry joins it to no others."""
        return line.ends is not None and len(line.parts) < 2 and all(end in self._names.known for end in line.ends)

    def tie(self, line: Feature) -> None:
        found = [self._names.meanings(end) for end in line.stated_ends]
        if [len(meanings) for meanings in found] != [1, 1]:
            self._drawing.note("Left out the features that have no line and do not name two of the sites", line.label)
            return
        (source,), (target,) = found
        route = line.parts[0] if line.parts else None
        if route is None:
            self._drawing.note("Joined these features, which have no line, to the sites that they name", line.label)
        else:
            route = self._oriented(line, route, source, target)
        self._spans[line].append(_Span(source, target, route))

    def _oriented(self, line: Feature, route: Floats, source: str, target: str) -> Floats:
        def ends(way: Floats) -> Floats:
            return np.stack([self._positions.get(source, way[0]), self._positions.get(target, way[-1])])

        def gaps(way: Floats) -> Floats:
            return sphere.angles(sphere.unit_vectors(ends(way)), sphere.unit_vectors(way[[0, -1]]))

        route = min(route, route[::-1], key=lambda way: gaps(way).sum())
        if (gap := gaps(route).max()) > self._reach:
            sentence = "These lines are not drawn to the sites that they state, and were extended to them"
            self._drawing.note(sentence, f"{line.label}: {gap * _RADIUS_M:,.0f} m")
        return np.concatenate([ends(route)[:1], route, ends(route)[1:]])

    def draw(self, lines: list[Feature]) -> None:
        if not lines:
            return
        note, sites = self._drawing.note, np.array([site.parts[0][0] for site in self._sites]).reshape(-1, 2)
        found = topology.connect(sites, [line.parts for line in lines], self._reach, self._draft.limits)
        self._draft.warn(
            f"Lines were joined to the sites, and ends to the lines, within {self._snap_m:g} m; ?snap_m= sets that. "
            "Lines that cross are not joined, and those that run side by side count as diverse until they share an "
            "SRLG: find-risks looks for them."
        )
        pieces: list[list[topology.Piece]] = [[] for _ in lines]
        for piece in found.pieces:
            if piece.source == piece.target:
                note("Left out these loops, which pass no second site", lines[piece.line].label)
            else:
                pieces[piece.line].append(piece)
        degrees = Counter(node for own in pieces for piece in own for node in (piece.source, piece.target))
        made = {node: found.positions[node].tolist() for node in sorted(degrees) if node >= len(sites)}
        names = naming.made_names(self._sites, self._ids, lines, pieces, self._drawing)
        ids = naming.made_ids(names, made, self._sites, list(self._names.known), self._drawing)
        for node, id in ids.items():
            self._node("a site that was made", id, found.positions[node], names[node][:200] if node in names else None)
            note(f"Made sites where {'a line ends alone' if degrees[node] == 1 else 'lines meet'}", id)
        ids |= enumerate(self._ids)
        for number, node, gap in sorted(found.gaps, key=lambda gap: -gap[2]):
            if gap * _RADIUS_M >= 1 and node in ids:
                note(
                    "Snapped these lines, the farthest first",
                    f"{lines[number].label} to {ids[node]}: {gap * _RADIUS_M:.0f} m",
                )
        for line, own in zip(lines, pieces, strict=True):
            self._spans[line] = [_Span(ids[piece.source], ids[piece.target], piece.positions) for piece in own]
            if len(own) > 1:
                note(
                    "Split these lines at sites and junctions; each piece has its line's SRLGs",
                    f"{line.label} into {len(own)}",
                )
            elif not own:
                note("Made no fiber of these lines, whose ends come to the same site", line.label)
            if line.ends:
                note("Joined these lines as drawn, as the sites that they state are missing", line.label)
        self._note_neighbours(found.positions, ids, degrees)

    def _note_neighbours(self, positions: Floats, ids: dict[int, str], degrees: Counter[int]) -> None:
        """Name the loose ends that another distance would join, and the sites that this one cannot tell apart."""
        nodes, count = sorted(ids), len(self._sites)
        loose = [node for node in nodes if node >= count and degrees[node] == 1]
        points = sphere.unit_vectors(positions)
        neighbours = {frozenset(span[:2]) for spans in self._spans.values() for span in spans}
        for some, others, reach, sentence in (
            (loose, nodes, self._reach * _NEAR_MISS, "These loose ends are near a site, but were not joined to it"),
            (
                nodes[:count],
                nodes[:count],
                self._reach,
                "These sites are within ?snap_m= of each other; check their fibers",
            ),
        ):
            first, second = topology.pairs_within(points[some], points[others], reach)
            # The nearest to each is itself.
            for at in np.flatnonzero(np.arange(len(first)) == np.searchsorted(first, first) + 1).tolist():
                a, b = sorted((some[first[at]], others[second[at]]))
                if a != b and (some is not loose or frozenset((ids[a], ids[b])) not in neighbours):
                    metres = float(sphere.angles(points[a], points[b])) * _RADIUS_M
                    self._drawing.note(sentence, f"{ids[a]} and {ids[b]}: {metres:,.0f} m")

    def finish(self, lines: list[Feature]) -> None:
        """Add the fibers. A piece's id has its ends and no number, so it never passes to another stretch."""
        stems = {line: line.fields.get("id") or line.fields.get("name") or line.own_id for line in lines}
        uses, points, longest = Counter(stems.values()), 0, self._draft.limits.id_length
        whole = {
            line: id
            for line, id in stems.items()
            if id and uses[id] == len(self._spans[line]) == 1 and len(id) <= longest
        }
        taken, repeats, courses = set(whole.values()), Counter[str](), dict[bytes, str]()
        for line in lines:
            spans = self._spans[line]
            lengths = [1.0 if span.route is None else topology.length(span.route) + 1e-15 for span in spans]
            total = sum(lengths)
            for span, length in zip(spans, lengths, strict=True):
                if (id := whole.get(line)) is None:
                    id = stem = (
                        f"{stems[line]}:"[: longest // 3] * bool(stems[line]) + f"{span.source}-{span.target}"
                    )[: longest - 8]
                    while id in taken:
                        repeats[stem] += 1
                        id = f"{stem}-{repeats[stem] + 1}"
                    taken.add(id)
                route = None if span.route is None else _without_repeats(span.route)
                if route is not None:
                    self._draft.limits.check("points", points := points + len(route), "the map, with its lines joined,")
                    if (twin := courses.setdefault(min(route.tobytes(), route[::-1].tobytes()), id)) != id:
                        sentence = (
                            "These fibers have the very same route, but count as diverse unless they share an SRLG"
                        )
                        self._drawing.note(sentence, f"{twin} and {id}")
                fields = _share(line.fields, length / total)
                self._draft.count_listed(len(fields["srlgs"]))
                self._draft.fiber(line.place, *span[:2], id, route=None if route is None else route.tolist(), **fields)
        ends = {end for spans in self._spans.values() for span in spans for end in span[:2]}
        for id in self._names.known:
            if id not in ends:
                self._drawing.note("No fiber ends at the sites", id)


def _without_repeats(route: Floats) -> Floats:
    moves = (route[1:] != route[:-1]).any(axis=1)
    return route[np.concatenate([[True], moves])] if moves.any() else route[:2]


def _share(line: dict[str, Any], share: float) -> dict[str, Any]:
    """Return the fields of a piece that is this share of its line."""
    fields = {name: line.get(name) for name in _COPIED} | {"srlgs": line.get("srlgs", [])}
    fields |= {name: round(line[name] * share, 6) for name in _SHARED_OUT if name in line}
    if (down := line.get("failure_probability")) is not None:
        fields["failure_probability"] = 1 - (1 - down) ** share if share < 1 and 0 < down < 1 else down
    return fields
