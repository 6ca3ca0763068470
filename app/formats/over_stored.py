"""What becomes of a stored network's facts when a file that lacks them is its next revision."""

from collections.abc import Iterator

from app.formats.draft import Imported
from app.model.faults import listing
from app.model.network import Network
from app.model.words import counted

_OF_FIBERS = {
    "srlgs": "SRLGs",
    "wavelengths": "slots",
    "reserved": "reserved slots",
    "cost": "costs",
    "latency_ms": "latencies",
    "failure_probability": "failure probabilities",
    "repair_hours": "repair times",
}


def keep_what_a_map_lacks(imported: Imported, base: Network) -> None:
    """A map tells where the fibers run. What it says of none of them stays, and so do the demands that still fit."""
    network, sites = imported.network, {node.id for node in imported.network.nodes}
    old = {(f.id, f.source, f.target, f.one_way): f for f in base.fibers}
    same = {f.id: old[key] for f in network.fibers if (key := (f.id, f.source, f.target, f.one_way)) in old}
    kept = [
        field
        for field in _OF_FIBERS
        if all(getattr(fiber, field) in (None, []) for fiber in network.fibers)
        and any(getattr(fiber, field) not in (None, []) for fiber in same.values())
    ]
    if kept:
        network.fibers = [
            f.model_copy(update={field: getattr(same[f.id], field) for field in kept}) if f.id in same else f
            for f in network.fibers
        ]
        imported.warnings.append(f"Kept the stored {', '.join(map(_OF_FIBERS.__getitem__, kept))}: the map has none.")
    for field in ("failure_rates", "grid", *(["srlgs"] if "srlgs" in kept else [])):
        if getattr(network, field) is None and getattr(base, field) is not None:
            setattr(network, field, getattr(base, field))
    network.demands = [
        demand
        for demand in base.demands
        if {demand.source, demand.target} <= sites and all(same.keys() >= set(p.fibers) for p in demand.paths or ())
    ]
    if lost := len(base.demands) - len(network.demands):
        imported.warnings.append(f"Dropped {counted(lost, 'demand')} whose sites or fibers the map lacks.")


def lost_srlgs(base: Network, network: Network) -> Iterator[str]:
    """Ducts that were accepted from a map are in no file, and without them circuits only look diverse."""
    left = {srlg for fiber in network.fibers for srlg in fiber.srlgs}
    if lost := list(dict.fromkeys(srlg for fiber in base.fibers for srlg in fiber.srlgs if srlg not in left)):
        yield f"The file lacks the stored SRLGs {listing(lost)}, so circuits that share one now count as diverse."
