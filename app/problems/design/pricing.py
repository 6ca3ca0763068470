"""Pricing: each section's shortest path under the master's dual prices."""

import numpy as np

from app.graph.arrays import FORWARD
from app.graph.kernel import Floats, Ints, kernel
from app.graph.shortest import shortest_path, trace
from app.problems.design.negotiated_routing import Desk, Laid, close_routers
from app.problems.design.task import Sections


@kernel
def price_sections(sections: Sections, tolls: Floats, banned: Ints, desk: Desk, laid: Laid, distance: Floats) -> None:
    """Lay each section by itself. `tolls` has a row of fiber weights for each side of each demand."""
    for demand in range(len(sections.first) - 1):
        for section in range(sections.first[demand], sections.first[demand + 1]):
            ends, weight = (
                (sections.ends[section, 0], sections.ends[section, 1]),
                tolls[2 * demand + sections.side[section]],
            )
            close_routers(sections, demand, section, 1, banned[section])
            distance[section] = shortest_path(
                sections.arcs, FORWARD, weight, banned[section], desk.no_estimate, ends, desk.scratch
            )
            close_routers(sections, demand, section, -1, banned[section])
            found = distance[section] < np.inf
            laid.hops[section] = trace(sections.arcs, ends, desk.scratch, laid.fibers[section], 0) if found else 0
