"""Lays a network out in arrays for `json_check.py`, from its models and with nothing of the solver's."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
import orjson
from numpy.typing import NDArray

from app.graph.kernel import Flags, Floats, Longs
from app.graph.layers import Layers
from app.problems.base import kept_json

Text = NDArray[np.uint8]

KINDS = ("fiber", "node", "srlg")  # In the order of their text.


class Facts(NamedTuple):
    """The top layer. Link l is the arcs 2l, from its source, and 2l + 1. Failures are numbered in order of their JSON.

    Word i is `words[word_at[i]:word_at[i + 1]]`: the phrases, nodes, links, each arc's fibers, and the failures.
    """

    words: Text
    word_at: Longs
    first_link: int
    first_route: int
    first_failure: int
    tail: Longs
    closed: Flags  # The arc runs against a one-way fiber.
    arcs_at: Longs
    arcs: Longs
    touched_at: Longs
    touched: Longs
    site: Longs  # Each node's own failure.
    figures: Floats


def _starts(parts: Iterable[Sequence[object]]) -> Longs:
    return np.cumsum([0, *map(len, parts)])


class NetworkFacts:
    """The facts, and the numbers that nodes and failures have in them."""

    def __init__(self, layers: Layers, phrases: Sequence[bytes]) -> None:
        network, routing = layers.network, layers.routing
        sites = [node.id for node in network.nodes]
        self.nodes = {id: i for i, id in enumerate(routing.routers if routing else sites)}
        ids = [fiber.id for fiber in network.fibers], sites, {id for fiber in network.fibers for id in fiber.srlgs}
        failures = sorted(
            (kept_json({"kind": kind, "id": id}), kind, id) for kind, own in zip(KINDS, ids, strict=True) for id in own
        )
        self.kinds = np.repeat(range(3), list(map(len, ids)))
        self.failures = number = {(kind, id): i for i, (_, kind, id) in enumerate(failures)}
        links = routing.lightpaths if routing else network.fibers
        routes = [link.route for link in routing.lightpaths] if routing else [[id] for id in ids[0]]
        of_fiber = {
            f.id: [number["fiber", f.id], number["node", f.source], number["node", f.target]]
            + [number["srlg", id] for id in f.srlgs]
            for f in network.fibers
        }
        touched = [[failure for id in route for failure in of_fiber[id]] for route in routes]
        given = np.array([(f.length_km, f.delay_ms, f.cost) for f in network.fibers], float).reshape(-1, 3)
        if routing:
            rows = dict(zip(ids[0], given, strict=True))
            given = np.array([sum(rows[id] for id in route) for route in routes], float).reshape(-1, 3)
        words = [*phrases, *map(kept_json, chain(self.nodes, (link.id for link in links)))]
        words += [orjson.dumps(way)[1:-1] for route in routes for way in (route, route[::-1])]
        tail = np.array([self.nodes[end] for link in links for end in (link.source, link.target)], int)
        closed = np.zeros(len(tail), bool)
        closed[1::2] = [layers.fibers[route[0]].one_way for route in routes]
        arcs, first_link = np.argsort(tail), len(phrases) + len(self.nodes)
        words += [text for text, _, _ in failures]
        self.facts = Facts(
            words=np.frombuffer(b"".join(words), np.uint8),
            word_at=_starts(words),
            first_link=first_link,
            first_route=first_link + len(links),
            first_failure=first_link + 3 * len(links),
            tail=tail,
            closed=closed,
            arcs_at=np.searchsorted(tail[arcs], range(len(self.nodes) + 1)),
            arcs=arcs,
            touched_at=_starts(touched),
            touched=np.fromiter(chain.from_iterable(touched), int),
            site=np.array([number["node", id] for id in self.nodes], int),
            figures=given,
        )
