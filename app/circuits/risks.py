"""Which risks take a path down, and what follows from that for shared protection.

Risks are numbered as in a `RiskGraph` that has all kinds of them.
"""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from app.circuits.circuit import Circuit
from app.graph.risk_graph import RiskGraph
from app.model.paths import RiskKind

ALL_KINDS: tuple[RiskKind, ...] = ("fiber", "srlg", "node")


class PathRisks(NamedTuple):
    """The risks of one path of a circuit. Its own two end sites are left out, since no protection helps there."""

    guarded: frozenset[int]
    """Those of the kinds that the circuit must survive."""
    unguarded: frozenset[int]

    def contest(self, other: "PathRisks") -> frozenset[int]:
        """Return the risks for which the circuits of two working paths may not share a protection slot.

        Those are the risks that both paths have, and that at least one of the circuits must survive.
        """
        return (self.guarded & other.guarded) | (self.guarded & other.unguarded) | (self.unguarded & other.guarded)


def path_risks(graph: RiskGraph, circuit: Circuit, links: Iterable[int]) -> PathRisks:
    """Return the risks of some links, by the circuit's own `survive`."""
    sites, first_srlg, first_site = graph.layers.sites, graph.first_srlg, graph.first_site
    risks = graph.risks_of(links)
    risks.difference_update([first_site + sites[end] for end in (circuit.source, circuit.target) if end in sites])
    lowest = first_site if "srlg" in circuit.survive else first_srlg
    end = first_site if "node" in circuit.survive else len(graph.risk_ids)
    unguarded = frozenset([risk for risk in risks if lowest <= risk < end])
    return PathRisks(frozenset(risks - unguarded), unguarded)


class Spare:
    """The spare capacity of one link, for the shared protection paths on it that have no slot.

    A failure calls on the widths of all circuits whose working path it takes. The spare is the largest such sum, over
    the failures that at least one of those circuits must survive.
    """

    def __init__(self) -> None:
        self.guarded = Counter[int]()
        """For each risk, the widths of the circuits that have it and must survive it."""
        self.unguarded = Counter[int]()
        """Likewise, of the circuits that have it and need not survive it."""

    def add(self, risks: PathRisks, width: int) -> None:
        """Enter a circuit by the risks of its working path. A negative width takes it out."""
        for sums, own in ((self.guarded, risks.guarded), (self.unguarded, risks.unguarded)):
            if width == 1:
                sums.update(own)
            else:
                for risk in own:
                    sums[risk] += width

    @property
    def size(self) -> int:
        guarded, unguarded = self.guarded, self.unguarded
        mixed = (guarded[risk] + unguarded[risk] for risk in guarded.keys() & unguarded.keys() if guarded[risk])
        return max(max(guarded.values(), default=0), max(mixed, default=0))

    def copy(self) -> "Spare":
        other = Spare()
        other.guarded, other.unguarded = self.guarded.copy(), self.unguarded.copy()
        return other
