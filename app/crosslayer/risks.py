"""What a cross-layer cut is made of: fibers and, as a request says, SRLGs and the sites that have no router."""

from collections.abc import Collection, Iterable, Sequence

import numpy as np

from app.crosslayer.min_cuts import CarriedLayer
from app.graph.arrays import build_groups, members, transpose
from app.graph.budget import Budget
from app.graph.layers import Layers
from app.graph.risk_graph import risk_graph
from app.model.base import Model, added
from app.model.faults import listing
from app.model.network import Fiber
from app.model.paths import Risk, RiskKind

# Lightpaths × risks. Past this the search for fatal risks would hold a request up.
_MOST_WORK_IN_REQUEST = 2**24
_LABELS_AT_ONCE = 2**20
# Bit sets beyond this belong in a solver process, whose memory is capped.
_MOST_BITS_IN_REQUEST = 2**28


class CutOptions(Model):
    """Which failures make up a cut."""

    survive: list[RiskKind] = added(["fiber"])
    """The kinds of risk that count. `fiber` always does; `node` is a site without a router."""


class CutRisks:
    """The risks that count, by number: the fibers first, in the network's order, then any SRLGs, then any sites."""

    def __init__(self, layers: Layers, survive: Collection[RiskKind]) -> None:
        self.fibers = fibers = layers.network.fibers
        routers = set(layers.routing.routers if layers.routing else ())
        self.keys: list[tuple[RiskKind, str]] = [("fiber", fiber.id) for fiber in fibers]
        self.keys += [("srlg", srlg) for srlg in layers.srlgs if "srlg" in survive]
        self.keys += [("node", site) for site in layers.sites if "node" in survive and site not in routers]
        self.only_fibers = len(self.keys) == len(fibers)
        self.noun = "fibers" if self.only_fibers else "risks"
        number = {key: i for i, key in enumerate(self.keys)}
        self.of_fiber = [[number[key] for key in _keys(fiber) if key in number] for fiber in fibers]
        self.by_fiber = build_groups(self.of_fiber)
        self.fibers_of = transpose(self.by_fiber, len(self.keys))

    def __len__(self) -> int:
        return len(self.keys)

    def named(self, risk: int) -> Risk:
        return Risk(kind=self.keys[risk][0], id=self.keys[risk][1])

    def probabilities(self) -> list[float | None]:
        """Return each risk's own probability, where the network has one."""
        return [fiber.failure_probability for fiber in self.fibers] + [None] * (len(self) - len(self.fibers))

    def fibers_down(self, risks: Iterable[int]) -> list[str]:
        return [self.fibers[i].id for i in sorted({i for risk in risks for i in members(self.fibers_of, risk)})]

    def along(self, route: Sequence[int]) -> Sequence[int]:
        """Return the risks of a route of fibers."""
        return route if self.only_fibers else sorted({risk for fiber in route for risk in self.of_fiber[fiber]})

    def carrying(self, routers: int, ends: Sequence[tuple[int, int]], routes: Sequence[Sequence[int]]) -> CarriedLayer:
        """Return links on routes of fibers as a layer that these risks carry."""
        return CarriedLayer(routers, ends, [self.along(route) for route in routes], len(self))


def _keys(fiber: Fiber) -> list[tuple[str, str]]:
    return [
        ("fiber", fiber.id),
        *(("srlg", srlg) for srlg in fiber.srlgs),
        ("node", fiber.source),
        ("node", fiber.target),
    ]


def cut_risks(layers: Layers, survive: Collection[RiskKind]) -> CutRisks:
    return layers.derived(("cut risks", frozenset(survive) | {"fiber"}), lambda: CutRisks(layers, survive))


def logical_layer(layers: Layers, risks: CutRisks, budget: Budget) -> CarriedLayer:
    """Return a routing as a layer of its own, its routers and lightpaths numbered as in its `RiskGraph`."""
    graph = risk_graph(layers, ())
    if len(graph.links) * len(risks) > _MOST_BITS_IN_REQUEST:
        budget.need_programs()
    return risks.carrying(len(graph.nodes), graph.ends, graph.routes)


def fatal_risks(layers: Layers, budget: Budget) -> list[Risk]:
    """Return the single fibers and SRLGs that separate routers which were connected, whichever risks count."""
    risks = cut_risks(layers, ["srlg"])
    layer = logical_layer(layers, risks, budget)
    classes = layer.risk_classes()
    if len(layer.ends) * len(classes) > _MOST_WORK_IN_REQUEST:
        budget.need_programs()
    intact, firsts, fatal = layer.sides(np.empty((1, 0), np.int32)).max(), list(classes), []
    for start in range(0, len(firsts), step := 1 + _LABELS_AT_ONCE // layer.node_count):
        some = np.array(firsts[start : start + step], np.int32)
        fatal += some[layer.sides(some.reshape(-1, 1)).max(axis=1) > intact].tolist()
    return [risks.named(risk) for risk in sorted(risk for first in fatal for risk in classes[first])]


def fatal_srlg_warnings(fatal: Sequence[Risk], survive: Collection[RiskKind], whose: str = "the routers") -> list[str]:
    if not (srlgs := [risk.id for risk in fatal if risk.kind == "srlg"]):
        return []
    what = f"the SRLG {srlgs[0]!r}" if len(srlgs) == 1 else f"any of the SRLGs {listing(srlgs)}"
    advice = (
        "" if "srlg" in survive else ' The figures leave SRLGs out: to count them, give "survive": ["fiber", "srlg"].'
    )
    return [f"One cut of {what} splits {whose}.{advice}"]
