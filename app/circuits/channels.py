"""A path's place in the spectrum, in slots and in frequencies."""

from collections.abc import Sequence

from app.graph.risk_graph import RiskGraph
from app.model.network import Grid
from app.model.paths import Path

# ITU-T G.694.1: a channel's centre is 193.1 THz + n × 6.25 GHz, and its width m × 12.5 GHz.
_ANCHOR_GHZ, _N_GHZ, _M_GHZ = 193_100, 6.25, 12.5


class PlacedPath(Path):
    """A path, and its place in the spectrum."""

    slot: int | None
    """The first of its `width` slots. Null without continuity, as are the next three."""
    frequency_thz: float | None
    """The centre of its slots, in THz."""
    n: int | None
    """Of ITU-T G.694.1: the centre is 193.1 THz + n × 6.25 GHz. Null too where the `grid` is off that raster."""
    m: int | None
    """Likewise: the width is m × 12.5 GHz."""


def placed_path(graph: RiskGraph, source: str, fibers: Sequence[int], slot: int | None, width: int) -> PlacedPath:
    path = graph.path_fields(graph.node_number[source], fibers)
    if slot is None:
        return PlacedPath(**path, slot=None, frequency_thz=None, n=None, m=None)
    grid = graph.layers.network.grid or Grid()
    centre = grid.start_thz * 1000 + (slot + width / 2) * grid.slot_ghz
    n, m = (_whole(value) for value in ((centre - _ANCHOR_GHZ) / _N_GHZ, width * grid.slot_ghz / _M_GHZ))
    return PlacedPath(**path, slot=slot, frequency_thz=round(centre / 1000, 9), n=n, m=m)


def _whole(value: float) -> int | None:
    return round(value) if abs(value - round(value)) < 1e-6 else None
