"""Chooses the claim to branch on: a dear one that several strands have used of late."""

import numpy as np

from app.graph.kernel import Flags, Floats
from app.paths.priced.strands import Strands


def split(strands: Strands, blocked: Flags, use: Floats, prices: Floats) -> tuple[Flags, Flags]:
    """Return what is blocked if the claim's main user does without it, and what if all its rivals do."""
    graph, owner, use = strands.graph, np.array(strands.owner), np.where(blocked, 0.0, use)
    node_prices = prices[strands.first_node :].reshape(-1, len(graph.nodes)).sum(axis=0)
    risk_prices, sites = prices[: strands.first_node].copy(), graph.risks.of_node >= 0
    risk_prices[graph.risks.of_node[sites]] += node_prices[sites]
    floor = prices.max() / 20 or 1.0
    score, claim, user = _most_disputed(_risk_use(strands, use), risk_prices + floor)
    yielding, rivals = np.isin(owner, _alike(strands, user, blocked)), owner != user
    for path, task in enumerate(strands.group.tasks):
        if task.via:
            own = np.flatnonzero(owner == path)
            node_use = np.zeros((len(graph.nodes), len(own)))
            for ends in (strands.tails, strands.heads):
                np.add.at(node_use, ends, use[own].T / 2)
            node_use[[*task.ends, *task.via]] = 0
            node_score, node, user = _most_disputed(node_use.T, node_prices + floor)
            if node_score > score:
                score, claim, yielding = node_score, strands.first_node + node, np.arange(len(owner)) == own[user]
                rivals = (owner == path) & ~yielding
    links = strands.on_links([claim]) > 0
    return blocked | np.outer(yielding, links), blocked | np.outer(rivals, links)


def _risk_use(strands: Strands, use: Floats) -> Floats:
    """Return how much each path has used each risk."""
    of_link = strands.graph.risks.of_link
    by_path = np.zeros((len(strands.group.tasks), strands.first_node))
    for path, row in zip(strands.owner, use, strict=True):
        np.maximum.at(by_path[path], of_link.items, np.repeat(row, np.diff(of_link.first)))
    by_path[:, list(strands.free)] = 0
    return by_path


def _most_disputed(use: Floats, worth: Floats) -> tuple[float, int, int]:
    """Return a score, which is negative if no column has two users, the column, and the row that uses it most."""
    scores = np.where((use > 0).sum(axis=0) > 1, (use.sum(axis=0) - use.max(axis=0)) * worth, -1.0)
    column = int(scores.argmax())
    return float(scores[column]), column, int(use[:, column].argmax())


def _alike(strands: Strands, path: int, blocked: Flags) -> list[int]:
    """Return the paths that could swap with this one. If one of them has a risk, it may as well be this one."""
    tasks = strands.group.tasks
    rows = [blocked[np.equal(strands.owner, i)] for i in range(len(tasks))]
    return [i for i, task in enumerate(tasks) if task == tasks[path] and np.array_equal(rows[i], rows[path])]
