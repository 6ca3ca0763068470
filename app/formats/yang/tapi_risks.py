"""The `risk-characteristic` of TAPI's links and nodes.

An identifier that two kinds of a link's risk use becomes two SRLGs, as in `duct:7` and `bridge:7`. The identifier of a
risk of a node, or of its rule groups, is one risk under any kind.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from app.formats.yang.link_pairs import Link
from app.formats.yang.tree import Item, Notes

# The list stands in its owner or in a container, whose name differs from one version to the next.
_PATHS = ("risk-characteristic", "risk-parameter-pac/risk-characteristic", "risk-parameter/risk-characteristic")

_Risk = tuple[str, str]
"""A kind and an identifier."""


def read_risks(
    links: Iterable[Link], items: Mapping[str, Item], nodes: Mapping[str, Item], notes: Notes
) -> dict[str, frozenset[str]]:
    """Give the links their SRLGs, and return each node's risks.

    Among links, an identifier counts within its kind of risk, so duct 7 and bridge 7 stay apart.
    """
    of_ports = {
        (id, point.text("uuid")): _risks([point], id, notes)
        for id, node in nodes.items()
        for point in node.entries("owned-node-edge-point", "uuid")
    }
    of_links = []
    for link in links:
        risks = _risks([items[link.id]], link.id, notes)
        for end in ((link.source, link.source_port), (link.target, link.target_port)):
            risks |= of_ports.get(end, set())
        notes.spend(len(risks))
        of_links.append((link, risks))
    of_nodes = {id: _risks(_with_rule_groups(node), id, notes) for id, node in nodes.items()}

    kinds: dict[str, dict[str, str]] = defaultdict(dict)
    for kind, identifier in sorted(set().union(*(risks for _, risks in of_links), *of_nodes.values())):
        kinds[identifier].setdefault(kind.casefold(), kind)
    shared = {identifier for identifier, names in kinds.items() if len(names) > 1}
    # One without a kind may be of any, and one building is a "site" to this node and a "building" to the next.
    tied = {id for id in shared if "" in kinds[id]} | {id for risks in of_nodes.values() for _, id in risks} & shared
    apart = shared - tied
    notes.add("Identifiers that stand under several kinds of risk were taken for one risk each", *tied)
    notes.add("Identifiers that several kinds of risk use became separate SRLGs, named KIND:IDENTIFIER", *apart)

    def named(risks: set[_Risk]) -> frozenset[str]:
        return frozenset(f"{kinds[id][kind.casefold()]}:{id}" if id in apart else id for kind, id in risks)

    for link, risks in of_links:
        link.srlgs = named(risks)
    return {id: named(risks) for id, risks in of_nodes.items()}


def _with_rule_groups(node: Item) -> list[Item]:
    """A rule group's risk is that of some ways through the node. It counts for them all."""
    groups = node.entries("node-rule-group")
    return [node, *groups, *(inner for holder in (node, *groups) for inner in holder.entries("inter-rule-group"))]


def _risks(holders: Iterable[Item], owner: str, notes: Notes) -> set[_Risk]:
    risks: set[_Risk] = set()
    for risk in (risk for holder in holders for path in _PATHS for risk in holder.entries(path)):
        kind, identifiers = risk.text("risk-characteristic-name") or "", risk.texts("risk-identifier-list")
        if not identifiers:
            notes.add("Ignored a risk-characteristic without identifiers, on", owner)
        risks.update((kind, identifier) for identifier in identifiers)
    return risks
