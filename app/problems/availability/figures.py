"""Each risk's share of time down, and where that figure is from."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from app.graph.layers import Layers
from app.graph.risk_graph import RiskGraph
from app.model.faults import listing
from app.model.network import FailureRates, Fiber
from app.problems.availability.models import Basis

_HOURS_PER_YEAR = 8760


class Figure(NamedTuple):
    share: float
    basis: Basis


def _of_fiber(fiber: Fiber, rates: FailureRates) -> Figure | None:
    if fiber.failure_probability is not None:
        return Figure(fiber.failure_probability, "given")
    if fiber.length_km is None:
        return None
    hours = rates.repair_hours if fiber.repair_hours is None else fiber.repair_hours
    down_to_up = rates.cuts_per_1000_km_year * fiber.length_km / 1000 * hours / _HOURS_PER_YEAR
    return Figure(down_to_up / (1 + down_to_up), "length")


def risk_figures(layers: Layers, srlg_default: float | None) -> list[Figure | None]:
    """Return the figures as the risk graph numbers the risks. A fiber may lack one, and so an SRLG of only such."""
    network = layers.network
    rates = network.failure_rates or FailureRates()
    fibers = {fiber.id: _of_fiber(fiber, rates) for fiber in network.fibers}
    given = {srlg.id: srlg.failure_probability for srlg in network.srlgs or ()}
    figures = list(fibers.values())
    for srlg, members in layers.srlgs.items():
        if (share := given.get(srlg)) is not None:
            figures.append(Figure(share, "given"))
        elif srlg_default is not None:
            figures.append(Figure(srlg_default, "request"))
        else:
            shares = [figure.share for id in members if (figure := fibers[id])]
            figures.append(Figure(min(shares), "fibers") if shares else None)
    for node in network.nodes:
        share = node.failure_probability
        figures.append(Figure(0.0, "never-fails") if share is None else Figure(share, "given"))
    return figures


def assumptions(graph: RiskGraph, figures: list[Figure | None], used: Collection[int]) -> Iterator[str]:
    """Yield a sentence for each way in which the figures of some risks were assumed."""
    ids: dict[Basis, list[str]] = defaultdict(list)
    shares: dict[Basis, float] = {}
    for risk, figure in enumerate(figures):
        if figure and risk in used:
            ids[figure.basis].append(graph.risk_ids[risk])
            shares[figure.basis] = figure.share
    rates = graph.layers.network.failure_rates or FailureRates()
    lack = "have no `failure_probability`"
    if "length" in ids:
        yield (
            f"The fibers {listing(ids['length'])} {lack}. Assumed: {rates.cuts_per_1000_km_year:g} cuts per 1,000 km "
            f"and year, and {rates.repair_hours:g} hours to repair where a fiber has no `repair_hours`."
        )
    if "request" in ids:
        yield f"The SRLGs {listing(ids['request'])} {lack}. Assumed: {shares['request']:g}, as the request says."
    if "fibers" in ids:
        yield (
            f"The SRLGs {listing(ids['fibers'])} {lack}. Assumed: each is down as much as the best of its fibers. "
            "`default_srlg_failure_probability` sets another figure."
        )
    if "never-fails" in ids:
        yield f"The sites {listing(ids['never-fails'])} {lack}. Assumed: they never fail."
