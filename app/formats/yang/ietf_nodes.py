"""What RFC 8795 says of a node's use: its status, and between which ports it switches.

A node is down unless its `oper-status` and `admin-status`, also from a `te-node-template`, are `up` or `unknown`.
Transit is forbidden by `is-allowed` in `connectivity-matrices`, by `is-transit` or by an `overload` flag. A matrix that
allows some port pairs and has no default forbids the rest.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import product

from app.formats.source import Source
from app.formats.yang.link_pairs import Link
from app.formats.yang.tree import Item, Notes
from app.formats.yang.unusable import without, without_down_nodes

# The drafts before RFC 8795, which controllers still follow, split the attributes into state and config.
SPLITS = ("", "state/", "config/")

_End = tuple[str | None, str]
"""A link's port on a node, and the node at its other end."""


def is_down(*holders: Item) -> bool:
    """Tell whether any of the containers gives a status that is known and not `up`."""
    statuses = {holder.word(leaf) for holder in holders for leaf in ("oper-status", "admin-status")}
    return bool(statuses - {"", "up", "unknown"})


def usable_links(
    links: Iterable[Link], nodes: Mapping[str, Item], templates: Mapping[str, Item], source: Source, notes: Notes
) -> list[Link]:
    """Leave out the links of nodes that are down, and those between which a node does not switch."""
    down_templates = {name for name, template in templates.items() if is_down(template.child("te-node-attributes"))}
    holders = {id: _holders(node) for id, node in nodes.items()}
    down = {
        id
        for id, node in nodes.items()
        if is_down(*holders[id]) or down_templates.intersection(node.texts("te/te-node-template"))
    }
    kept = without_down_nodes(links, down, source, notes)
    entering, leaving = defaultdict(set), defaultdict(set)
    for link in kept:
        if link.source != link.target:
            leaving[link.source].add((link.source_port, link.target))
            entering[link.target].add((link.target_port, link.source))
    barred = {
        (id, neighbor) for id in nodes for neighbor in _barred_neighbors(holders[id], entering[id], leaving[id], notes)
    }
    ids = {link.id for link in kept if (link.source, link.target) in barred or (link.target, link.source) in barred}
    return without(kept, ids, {id for id, _ in barred}, "forbid transit between them", source, notes)


def _holders(node: Item) -> list[Item]:
    """Return the containers in which a node may state its status or its matrix."""
    te = node.child("te")
    holders = [node, te, te.child("state"), node.child("l3-node-attributes"), *te.entries("information-source-entry")]
    holders += (te.child(f"{split}te-node-attributes") for split in SPLITS)
    return [holder for holder in holders if holder.names]


def _barred_neighbors(holders: list[Item], entering: set[_End], leaving: set[_End], notes: Notes) -> set[str]:
    """Return the neighbors on either side of each way through the node that it forbids."""
    barred: set[str] = set()
    for holder in holders:
        turns, otherwise = _matrix(holder)
        if otherwise and all(turns.values()):
            continue
        notes.spend(len(entering) * len(leaving))
        for (start, before), (end, after) in product(entering, leaving):
            # A link that names no port may be on any, so also on a forbidden one.
            if before != after and not (start and end and turns.get((start, end), otherwise)):
                barred.update((before, after))
    return barred


def _matrix(holder: Item) -> tuple[dict[tuple[str, str], bool], bool]:
    """Return whether the node switches from one port to another, and whether it does between those not listed."""
    if holder.flag("is-transit") is False or any("overload" in flag.lower() for flag in holder.texts("flag")):
        return {}, False
    matrices = holder.child("connectivity-matrices")
    default = matrices.flag("is-allowed")
    otherwise = default
    turns: dict[tuple[str, str], bool] = {}
    for entry in [*matrices.entries("connectivity-matrix"), *holder.entries("connectivity-matrix")]:
        start, end, stated = entry.text("from/tp-ref"), entry.text("to/tp-ref"), entry.flag("is-allowed")
        if start and end:
            allowed = default is not False if stated is None else stated
            turns[start, end] = allowed and turns.get((start, end), True)
            if stated and default is None:  # A list of what is allowed, and no word on the rest.
                otherwise = False
        elif stated is False:
            return {}, False
    return turns, otherwise is not False
