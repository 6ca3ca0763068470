"""The request and result of compare-routings."""

from typing import Literal

from pydantic import Field

from app.crosslayer.risks import CutOptions
from app.model.base import Model
from app.model.paths import Risk
from app.model.solving import PairedRequest, Result

Side = Literal["routing", "other_routing"]
Verdict = Literal["routing", "other_routing", "equal", "unknown"]
Proof = Literal["observation-1", "corollary-6", "no-crossing"]


class CompareRequest(CutOptions, PairedRequest):
    """Compare two routings of one network, where every risk fails with the same probability p."""

    algorithm: Literal["auto"] = "auto"
    """There is only one."""


class ComparedRouting(Model):
    """The figures of one routing. What is out of reach is null."""

    min_cut_size: int | None
    """The fewest risks whose joint failure disconnects the routers."""
    min_cut_count: int | None
    """How many sets of that size do so."""
    min_spanning_tree_size: int | None
    """The fewest risks whose survival keeps the routers connected. Null also if they never are."""
    min_spanning_tree_count: int | None
    """How many sets of `min_spanning_tree_size` risks keep the routers connected."""
    cut_vector: list[int]
    """N₀, N₁, … as far as they are exact, over the risks that either routing has."""
    cut_vector_complete: bool
    """Whether `cut_vector` has the cuts of every size."""
    fatal_risks: list[Risk] | None = None
    """The single fibers and SRLGs that split its routers, whatever `survive` says."""


class Regime(Model):
    """How the cut vectors compare from one end."""

    more_reliable: Verdict
    """The better routing at this end of the range of p."""
    deciding_size: int | None = None
    """The cut size at which the vectors first differ, seen from this end."""
    k: int | None = None
    """For how many sizes from there on the winner's running total of cuts is no higher."""


class LowRegime(Regime):
    """At low p the lexicographically smaller cut vector wins."""

    theorem_2_up_to: float | None = None
    """The winner is more reliable for every p above 0 and below this, by the deciding size alone."""
    proven_up_to: float | None = None
    """The winner is at least as reliable for every p up to this, by Theorem 3."""


class HighRegime(Regime):
    """At high p the colexicographically smaller cut vector wins."""

    proven_from: float | None = None
    """The winner is at least as reliable for every p from this on, by Theorem 9."""


class Dominance(Model):
    """Whether one routing is at least as reliable at every p."""

    more_reliable: Literal["routing", "other_routing", "equal", "neither", "unknown"]
    """The routing that is never worse. `neither` means that they cross."""
    proof: Proof | None = None
    """The simplest that holds: no more cuts of any size; no higher running totals from either end; no crossing."""


class Crossing(Model):
    """A failure probability at which the routings change places."""

    p: float
    """The exact point lies between the two floating-point numbers next to this."""
    more_reliable_below: Side
    """The better routing just below `p`."""
    more_reliable_above: Side
    """The better routing just above `p`."""


class CompareResult(Result):
    """Which routing is more reliable, and for which p."""

    fibers_in_use: int
    """The fibers that either routing uses. The others change nothing, and are left out of the cut vectors."""
    risks_in_use: int | None = None
    """Those, and the SRLGs and sites that count. Null only in a result from before this field."""
    same_routers: bool
    """If false, the routings do not connect the same routers, and each is judged on its own."""
    routing: ComparedRouting
    """The cuts of the first routing."""
    other_routing: ComparedRouting
    """The cuts of the second routing."""
    low_p: LowRegime
    """Which is better where failures are rare."""
    high_p: HighRegime
    """Which is better where failures are common."""
    uniform: Dominance
    """Whether one is better however often risks fail."""
    crossings: list[Crossing] | None
    """Every crossing between 0 and 1, in order. Null if they are not known."""
    warnings: list[str] = Field(default_factory=list)
    """What was assumed, left out or looks unintended."""
