"""The request and result of reliability."""

from typing import Literal

from pydantic import Field

from app.crosslayer.risks import CutOptions
from app.model.base import Model, Probability
from app.model.paths import Risk
from app.model.solving import LayeredRequest, Result

LISTED_CUTS = 100
CONFIDENCE = 0.99
DEFAULT_P = 0.001

Basis = Literal["birnbaum", "small-cuts", "min-cuts"]


class ReliabilityRequest(CutOptions, LayeredRequest):
    """Measure how well a routing stands independent failures. It works while all its routers are connected."""

    algorithm: Literal["auto"] = "auto"
    """There is only one."""
    failure_probabilities: list[Probability] | None = Field(default=None, min_length=1, max_length=100)
    """Values of p, each for all risks alike. Without it each one's own `failure_probability` is used."""
    default_failure_probability: Probability | None = None
    """For the risks that have no `failure_probability` of their own. Without it they never fail."""


class Estimate(Model):
    """What sampling says. Unlike the bounds it is no proof. It is kept within them."""

    value: float
    """The estimated chance, from 0 to 1, that the routers are not all connected."""
    low: float
    """The lower end of the confidence interval."""
    high: float
    """The upper end of the confidence interval."""
    confidence: float
    """How often such an interval holds the true value."""
    samples: int
    """How many random sets of failures were tried."""


class Unreliability(Model):
    """The chance that the routers are not all connected."""

    p: float | None
    """Every risk's chance to fail, or null for each one's own."""
    value: float
    """The best figure for that chance, from 0 to 1."""
    low: float
    """A proven lower bound on it."""
    high: float
    """A proven upper bound on it."""
    method: Literal["exact", "bounds", "sampled"]
    """Where `value` comes from: it is exact, or the middle of the bounds, or the estimate where that is sharper."""
    estimate: Estimate | None = None
    """The result of sampling, where that was done."""


class FiberImportance(Model):
    """How much one fiber matters."""

    id: str
    """The fiber's id."""
    importance: float
    """As `importance_basis` says."""
    min_cuts: int | None
    """How many min cuts hold the fiber."""
    lightpaths: int
    """How many lightpaths it carries."""


class RiskImportance(Model):
    """How much one SRLG or site matters. The figures are those of a fiber."""

    risk: Risk
    """The SRLG or site."""
    importance: float
    """As `importance_basis` says."""
    min_cuts: int | None
    """How many min cuts hold it."""
    lightpaths: int
    """How many lightpaths fail with it."""


class ReliabilityResult(Result):
    """A cut is a set of risks, of the kinds in `survive`, whose failure disconnects the routers."""

    min_cut_size: int | None
    """0 for a logical layer that is disconnected already. Null if the time ran out first."""
    min_cut_count: int | None
    """How many cuts have `min_cut_size` risks. Null if the time ran out first."""
    min_cuts: list[list[str]]
    """The first 100, each as the fibers that it takes down."""
    min_risk_cuts: list[list[Risk]] | None = None
    """The same cuts as risks. Null only in a result from before this field; likewise the next, and `risks_in_use`."""
    fatal_risks: list[Risk] | None = None
    """The single fibers and SRLGs that split the routers, whatever `survive` says."""
    cut_counts: list[int]
    """N₀, N₁, …: the cuts of each size among all the network's risks, as far as they are exact and a double holds
    them. They may pass 64 bits."""
    cut_counts_complete: bool
    """Whether `cut_counts` has the cuts of every size."""
    fibers_in_use: int
    """How many fibers carry a lightpath."""
    risks_in_use: int | None = None
    """Those fibers, and the SRLGs and sites that count and that a lightpath has."""
    cut_counts_in_use: list[int]
    """The same among only the risks in use."""
    min_spanning_tree_size: int | None
    """The fewest risks whose survival alone keeps the routers connected. Null where out of reach, or where none do."""
    min_spanning_tree_count: int | None
    """How many sets of `min_spanning_tree_size` risks keep the routers connected."""
    unreliability: list[Unreliability]
    """One for each of `failure_probabilities`, or else one for the fibers' own, or none if no fiber in use has one."""
    curve: list[Unreliability]
    """For 25 values of p from 1e-5 to 0.5, evenly spaced on a log scale."""
    fibers: list[FiberImportance]
    """The fibers in use, the most important first."""
    other_risks: list[RiskImportance] = Field(default_factory=list)
    """Likewise the SRLGs and sites in use, where they count."""
    importance_basis: Basis
    """`birnbaum`: the unreliability with the fiber cut, less that with the fiber safe. `small-cuts`: its approximation
    from the minimal cuts of up to `importance_cut_size` risks. `min-cuts`: the share of the min cuts that hold it."""
    importance_p: float | None
    """The p behind the importance: the first of `failure_probabilities`, or null for the fibers' own, or else 0.001."""
    importance_cut_size: int | None
    """With `small-cuts`: the most risks in a cut that was counted."""
    warnings: list[str]
    """What was assumed, left out or looks unintended."""
