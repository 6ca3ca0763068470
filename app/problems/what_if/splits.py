"""How each single failure splits the routers."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from app.crosslayer.min_cuts import CarriedLayer
from app.graph.budget import Budget
from app.graph.risk_graph import RiskGraph
from app.problems.what_if.models import MOST_NAMED_ROUTERS

# Lightpaths × failures. The check cannot be interrupted, and beyond this it would hold a request up.
_MOST_WORK_IN_REQUEST = 2**24
_WORK_BETWEEN_POLLS = 2**20


class Split(NamedTuple):
    """The fields of a `FailureEffect` that concern the routers."""

    splits_routers: bool = False
    router_group_count: int = 0
    routers_cut_off: int = 0
    first_cut_off: Sequence[str] = ()


def router_splits(graph: RiskGraph, risks: Sequence[int], budget: Budget) -> Iterator[Split]:
    """Yield what each risk leaves of the logical layer, until the time runs out."""
    if len(graph.links) * len(risks) > _MOST_WORK_IN_REQUEST:
        budget.need_programs()
    # Each risk stands in for a fiber. One more, which carries nothing, shows the layer as it is.
    harmless = len(graph.risk_ids)
    layer = CarriedLayer(len(graph.nodes), graph.ends, graph.link_risks, harmless + 1)
    before = len(np.unique(layer.sides(np.array([[harmless]], np.int32))))
    step = 1 + _WORK_BETWEEN_POLLS // len(graph.links)
    for start in range(0, len(risks), step):
        some = risks[start : start + step]
        for risk, labels in zip(some, layer.sides(np.array(some, np.int32).reshape(-1, 1)), strict=True):
            if budget.expired:
                return
            working = np.flatnonzero(graph.risks.of_node != risk)
            labels = labels[working]
            sizes = np.bincount(labels)
            largest = labels[sizes[labels].argmax()]  # Of equal groups, that of the earliest router.
            cut_off = working[labels != largest]
            count = int(np.count_nonzero(sizes))
            yield Split(count > before, count, len(cut_off), [graph.nodes[i] for i in cut_off[:MOST_NAMED_ROUTERS]])
