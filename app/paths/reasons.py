"""Words for why a demand cannot be protected at all, and for what its paths do not promise."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from app.graph.arrays import BACKWARD, FORWARD
from app.graph.cutting_risks import cutting_risks
from app.graph.kernel import Ints
from app.graph.layers import Layers
from app.graph.risk_graph import RiskGraph
from app.graph.shortest import Scratch, find_path
from app.model.faults import listing
from app.model.paths import Path, Risk

DISK_PREFIX = "disk-"
"""How the ids begin that find-risks gives to the SRLGs of disks."""
_MOST_NAMED = 6


def name_risks(graph: RiskGraph, risks: Collection[int]) -> str:
    """List risks for a sentence, groups and sites before single fibers."""
    return list_risks(in_telling_order(graph, risks))


def in_telling_order(graph: RiskGraph, risks: Collection[int]) -> tuple[Risk, ...]:
    """Name some risks. Sites and SRLGs come first, since they say more than a single fiber."""
    return tuple(map(graph.risk, sorted(risks, reverse=True)))


def list_risks(risks: Sequence[Risk]) -> str:
    """List the first few of some risks for a sentence, and count the rest."""
    names = list(map(str, risks[:_MOST_NAMED]))
    if len(risks) > len(names):
        names.append(f"{len(risks) - len(names)} more")
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def name_ends(graph: RiskGraph, ends: tuple[int, int]) -> str:
    return f"from {graph.nodes[ends[0]]!r} to {graph.nodes[ends[1]]!r}"


def why_cut_off(
    graph: RiskGraph, blocked: Ints, ends: tuple[int, int], scratch: Scratch, known: Sequence[list[int]] = ()
) -> tuple[str, list[int]]:
    """Return why no path exists, or which failures every path has, with those failures. Both may be empty.

    Any `known` paths between the ends spare a search.
    """
    path = known[0] if known else find_path(graph.arcs, graph.weights("hops"), blocked, ends, scratch)
    if path is None:
        return f"No path leads {name_ends(graph, ends)}{' around what is excluded' if blocked.any() else ''}.", []
    suspects = graph.risks_of(path).intersection(*map(graph.risks_of, known[1:]))
    cutting = cutting_risks(graph, blocked, ends, suspects, scratch)
    if not cutting:
        return "", []
    reason = f"Every path {name_ends(graph, ends)} depends on {name_risks(graph, cutting)}"
    return reason + _at_an_end(graph, blocked, ends, cutting) + ".", cutting


def _at_an_end(graph: RiskGraph, blocked: Ints, ends: tuple[int, int], cutting: list[int]) -> str:
    """Point to the usual cause: all links of one end have a risk in common."""
    noun = "lightpath" if graph.logical else "fiber"
    for node, way, word in ((ends[1], BACKWARD, "into"), (ends[0], FORWARD, "out of")):
        at_node = graph.arcs.link[graph.arcs.begin[way, node] : graph.arcs.end[way, node]].tolist()
        links = [link for link in at_node if not blocked[link]]
        names, place = listing([graph.links[link] for link in links]), f"{word} {graph.nodes[node]!r}"
        if len(links) == 1:
            return f": {names} is the only {'usable ' if len(at_node) > 1 else ''}{noun} {place}"
        for risk in reversed(cutting):
            if all(risk in graph.link_risks[link] for link in links):
                every = "both" if len(links) == 2 else f"all {len(links)}"
                return f": {every} {noun}s {place} ({names}) go down with {graph.risk(risk)}{_disk(graph, risk)}"
    return ""


def _disk(graph: RiskGraph, risk: int) -> str:
    named = graph.risk(risk)
    if named.kind != "srlg" or not named.id.startswith(DISK_PREFIX):
        return ""
    return (
        ". A disk over a demand's own end cuts every path: leave such SRLGs out, and keep the paths apart with "
        "min_separation_km in disjoint-paths"
    )


def overfill_warnings(layers: Layers, paths: Iterable[Path]) -> list[str]:
    """Paths are found as if every fiber were empty. Say so where that matters: over lightpaths it does not."""
    return overfilled_fibers(layers, (fiber for path in paths for fiber in path.fibers))


def overfilled_fibers(layers: Layers, used: Iterable[str]) -> list[str]:
    """Like `overfill_warnings`, given each use of a fiber."""
    room = layers.derived(
        "wavelengths", lambda: {f.id: f.wavelengths for f in layers.network.fibers if f.wavelengths is not None}
    )
    if layers.routing or not room:
        return []
    load = Counter(filter(room.__contains__, used))
    if not (over := sorted((f for f in load if load[f] > room[f]), key=lambda f: room[f] - load[f])):
        return []
    return [
        f"Together these paths overfill the fibers {listing(over)}: {over[0]!r} would carry {load[over[0]]:,}, and its "
        f"`wavelengths` is {room[over[0]]:,}. This operation does not look at `wavelengths`."
    ]
