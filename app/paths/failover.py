"""Which path of a survivable set takes over after each failure."""

from collections.abc import Sequence

from app.graph.risk_graph import RiskGraph
from app.model.base import Model
from app.model.checks import require
from app.model.paths import Path, Risk
from app.paths.checker import Walked


class Failover(Model):
    """A failure of the first path, and the shortest path that survives it."""

    risk: Risk
    """The failure that takes the first path down."""
    path: int
    """An index into `paths`."""


class SurvivableSet(Model):
    """Paths of which at least one survives any single failure."""

    paths: list[Path]
    """The working path, and then its backups."""
    failover: list[Failover]
    """Which path takes over, for each failure of the first."""


def failover_table(graph: RiskGraph, ends: tuple[int, int], paths: Sequence[Sequence[int]]) -> list[Failover]:
    """Return the table for a survivable set that is in its final order."""
    risks = [graph.risks_of(path) for path in paths]
    return [
        Failover(risk=graph.risk(risk), path=next(i for i, others in enumerate(risks) if risk not in others))
        for risk in sorted(risks[0] - graph.end_risks(*ends))
    ]


def check_failover(table: Sequence[Failover], paths: Sequence[Walked]) -> None:
    """Insist that the table names a survivor for every risk of the first path, which proves the set survivable."""
    require({(row.risk.kind, row.risk.id) for row in table} == paths[0].risks, "failover misses a risk")
    for row in table:
        survives = 0 <= row.path < len(paths) and (row.risk.kind, row.risk.id) not in paths[row.path].risks
        require(survives, "a failover path goes down too")
