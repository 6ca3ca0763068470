"""Leaves out the links of nodes that cannot carry a path: one through such a node would protect nothing.

That includes links between which a node forbids transit, since a network cannot say "may end here, but not pass".
"""

from collections.abc import Collection, Iterable

from app.formats.source import Source
from app.formats.yang.link_pairs import Link
from app.formats.yang.tree import Notes

DOWN = "are down, locked or only planned"


def without_down_nodes(links: Iterable[Link], down: Collection[str], source: Source, notes: Notes) -> list[Link]:
    """Return the links that touch no node that is down, or all of them if the user keeps those."""
    links = list(links)
    return without(
        links, {link.id for link in links if link.source in down or link.target in down}, down, DOWN, source, notes
    )


def without(
    links: list[Link], barred: Collection[str], nodes: Collection[str], state: str, source: Source, notes: Notes
) -> list[Link]:
    """Leave out the barred links. `state` ends the sentence "The nodes ..."."""
    if source.options.keeps("not-in-service"):
        notes.add(f"As ?keep=not-in-service asks, paths may run through nodes that {state}", *nodes)
        return links
    notes.add(f"No path runs where nodes {state}", *nodes)
    notes.add(f"Left out links at nodes that {state}; ?keep=not-in-service keeps them", *barred)
    return [link for link in links if link.id not in barred]
