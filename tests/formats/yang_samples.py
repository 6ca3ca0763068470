"""Small controller exports, and the parts to build others from."""

import json
from xml.sax.saxutils import escape

from app.formats.importing import read_network
from app.formats.source import ImportOptions

LINK, TE = "ietf-network-topology:link", "ietf-te-topology:te"
COMMON, OMS = "org-openroadm-common-network:", "org-openroadm-network-topology:OMS-attributes"


def imported(document, **options):
    data = document if isinstance(document, bytes) else json.dumps(document).encode()
    return read_network(data, ImportOptions(**options), 10**7)[1]


def link(id, source, target, ports=(None, None), on=(), **te):
    entry = {"link-id": id, "source": {"source-node": source}, "destination": {"dest-node": target}}
    if ports[0]:
        entry["source"]["source-tp"], entry["destination"]["dest-tp"] = ports
    if on:
        entry["supporting-link"] = [{"network-ref": network, "link-ref": name} for network, name in on]
    if te:
        entry[TE] = {"te-link-attributes": {name.replace("_", "-"): value for name, value in te.items()}}
    return entry


def both(id, source, target, ports=(None, None), **more):
    return [link(id, source, target, ports, **more), link(f"{id}-back", target, source, ports[::-1], **more)]


def node(id, **below):
    return {"node-id": id, "supporting-node": [{"network-ref": net, "node-ref": name} for net, name in below.items()]}


def network(id, nodes, links):
    return {"network-id": id, "node": [node(n) if isinstance(n, str) else n for n in nodes], LINK: links}


def networks(*entries):
    return {"ietf-network:networks": {"network": list(entries)}}


def underlay(below, *hops):
    elements = [{"path-element-id": 10 * n, **hop} for n, hop in enumerate(hops, 1)]
    return {"enabled": True, "primary-path": {"network-ref": below, "path-element": elements}}


def port_hop(node, port, **more):
    return {"unnumbered-link-hop": {"node-id": node, "link-tp-id": port, **more}}


def node_hop(node, **more):
    return {"numbered-node-hop": {"node-id": node, **more}}


def ietf():
    """A triangle with two fibers from A to B, under an IP layer."""
    a = {
        "node-id": "A",
        "ietf-te-topology:te-node-id": "10.0.0.1",
        "ietf-network-topology:termination-point": [{"tp-id": "a2", "ietf-te-topology:te-tp-id": 2}],
        TE: {"te-node-attributes": {"name": "Århus"}, "geolocation": {"latitude": "56.15", "longitude": "10.2"}},
    }
    fibers = [
        link("ab1", "A", "B", ("a1", "b1"), te_srlgs={"value": [1]}, te_default_metric=10, te_delay_metric=1500),
        link("ab2", "A", "B", ("a2", "b2"), te_srlgs={"value": [2]}, is_abstract=[None]),
        link("ba-x", "B", "A", ("b2", "a2"), te_srlgs={"value": [2]}),
        link("ba-y", "B", "A", ("b1", "a1"), te_srlgs={"value": [3]}, te_default_metric=12, te_delay_metric=1500),
        *both("bc", "B", "C", ("b3", "c1"), te_srlgs={"value": [None]}, otn_link={"distance": 80}),
        *both("ca", "C", "A", ("c2", "a3")),
        {"link-id": "client", "source": {"source-node": "A", "source-tp": "a9"}},
    ]
    lightpaths = [
        link("r1-r2", "R1", "R2", on=[("optical", "bc"), ("optical", "ab1")]),
        link("r2-r1", "R2", "R1", on=[("optical", "ba-y"), ("optical", "bc-back")]),
        link("r1-r3", "R1", "R3", underlay=underlay("optical", port_hop("10.0.0.1", 2), node_hop("B"))),
    ]
    routers = [node("R1", optical="A"), node("R2", optical="C"), node("R3", optical="B")]
    return networks(network("ip", routers, lightpaths), network("optical", [a, "B", "C"], fibers))


def span(*pieces):
    return {"span": {"link-concatenation": [{"SRLG-Id": id, "SRLG-length": metres} for id, metres in pieces]}}


def line(id, source, target, opposite, oms=None, kind="ROADM-TO-ROADM"):
    more = {f"{COMMON}link-type": kind, f"{COMMON}opposite-link": opposite, OMS: oms}
    return link(id, source, target) | {name: value for name, value in more.items() if value}


def openroadm():
    """Two lines from Oslo to Bergen, one of them amplified."""
    parts = {"o1": "Oslo", "o2": "Oslo", "o-SRG1": "Oslo", "b1": "Bergen", "b2": "Bergen", "x": "Transponder"}
    kinds = {"o-SRG1": "SRG", "x": "XPONDER"}
    nodes = [
        node(id, **{"clli-network": "building", "openroadm-network": roadm})
        | {f"{COMMON}node-type": kinds.get(id, "DEGREE")}
        for id, roadm in parts.items()
    ]
    elements = [span((7, 60000)), {"ila": {"node-id": "amp"}}, span((8, "40500.0"), (9, 500))]
    sections = [{"section-elt-number": n, "section-element": element} for n, element in enumerate(elements)]
    amplified = {"amplified-link": {"amplified-link": sections}}
    links = [
        line("east", "o1", "b1", "east-back", span((5, "80000"))),
        line("west-back", "b2", "o2", "west", amplified),
        line("east-back", "b1", "o1", "east", span((6, 81000))),
        line("west", "o2", "b2", "west-back", amplified),
        line("express", "o1", "o2", None, kind="EXPRESS-LINK"),
        line("add", "o-SRG1", "o1", None, kind="ADD-LINK"),
        line("out", "x", "o-SRG1", None, kind="XPONDER-OUTPUT"),
    ]
    return networks(network("clli-network", ["building"], []), network("openroadm-topology", nodes, links))


def tapi_link(id, *ends, layer="PHOTONIC_MEDIA", direction="BIDIRECTIONAL", **risks):
    """Each end is the uuid of an edge point, whose first letter is its node's."""
    return {
        "uuid": id,
        "layer-protocol-name": [layer],
        "direction": direction,
        "node-edge-point": [{"topology-uuid": "t", "node-uuid": end[0], "node-edge-point-uuid": end} for end in ends],
        "risk-characteristic": [{"risk-characteristic-name": k, "risk-identifier-list": v} for k, v in risks.items()],
    }


def tapi_context(links, points=(), nodes="abc"):
    entries = [
        {
            "uuid": id,
            "name": [{"value-name": "Node Type", "value": "ROADM"}, {"value-name": "NODE_NAME", "value": id.upper()}],
            "layer-protocol-name": ["DSR" if id == "r" else "PHOTONIC_MEDIA"],
            "owned-node-edge-point": [point for point in points if point["uuid"][0] == id],
        }
        for id in nodes
    ]
    topology = {"uuid": "t", "name": [{"value-name": "name", "value": "Line system"}], "node": entries, "link": links}
    return {"tapi-common:context": {"uuid": "c", "tapi-topology:topology-context": {"topology": [topology]}}}


def tapi():
    """A photonic triangle with a client layer."""
    spans = [{"ots-fiber-span-impairments": {"length": km}} for km in ("30", "45")]
    spec = {"ots-impairments": [{"impairment-route-entry": spans}]}
    end = {"tapi-photonic-media:ots-media-connection-end-point-spec": spec}
    points = [
        {"uuid": "a1", "tapi-connectivity:cep-list": {"connection-end-point": [end]}},
        *({"uuid": id, "direction": "SOURCE"} for id in ("b2", "c2")),
        *({"uuid": id, "direction": "SINK"} for id in ("b3", "c3")),
    ]
    metrics = {
        "cost-characteristic": [{"cost-name": "hop_count", "cost-value": "1"}, {"cost-name": "te", "cost-value": "20"}],
        "latency-characteristic": [{"traffic-property-name": "fixed", "fixed-latency-characteristic": "400 us"}],
    }
    links = [
        tapi_link("ab", "a1", "b1", duct=["7", "north"]) | metrics,
        tapi_link("bc", "c3", "b2", direction="UNIDIRECTIONAL", bridge=["7"]),
        tapi_link("cb", "c2", "b3", direction="UNIDIRECTIONAL"),
        tapi_link("ca", "c1", "a2"),
        tapi_link("client", "r1", "a3", layer="DSR"),
    ]
    return tapi_context(links, points, "abcr")


SAMPLES = {"ietf": ietf, "openroadm": openroadm, "tapi": tapi}


def as_xml(value, tag="data", prefix=""):
    """Write YANG JSON as NETCONF does: an element for each entry of a list, and the module as a namespace."""
    if isinstance(value, list):
        return "".join(as_xml(entry, tag, prefix) for entry in value)
    module, _, name = tag.rpartition(":")
    if isinstance(value, dict):
        inner = "\n".join(as_xml(member, key, prefix) for key, member in value.items())
    else:
        inner = "" if value is None else escape(json.dumps(value) if isinstance(value, bool) else str(value))
    space = f' xmlns="urn:ietf:params:xml:ns:yang:{module}"' if module else ""
    return f"<{prefix}{name}{space}>{inner}</{prefix}{name}>"
