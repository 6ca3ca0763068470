"""Net2Plan's .n2p files, in each version of the format."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.formats.importing import read_network
from app.formats.source import ImportOptions
from tests.formats.damage import damaged, read_or_refused
from tests.formats.test_yang import fibers, refused, routes, warned
from tests.formats.test_yang_properties import seeded

SITES = ["Ayr", "Bude", "Cork", "Deal"]
RING = [(0, 1), (1, 0), (1, 2), (2, 1), (2, 3), (3, 2), (3, 0), (0, 3)]


def tag(kind, *children, **attributes):
    listed = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{kind}{listed}>{''.join(children)}</{kind}>\n"


def link(id, a, b, *children, **more):
    values = {"lengthInKm": 50.0, "propagationSpeedInKmPerSecond": 200000.0} | more
    return tag("link", *children, id=id, originNodeId=a, destinationNodeId=b, **values)


def demand(id, a, b):
    return tag("demand", id=id, ingressNodeId=a, egressNodeId=b)


def design(version=6, more="", lower="", routing=""):
    """A ring whose first two fibers share a risk and carry an IP link. Before version 4, ids repeat between layers."""
    up, there, back = (0, 0, 1) if version < 4 else (30, 20, 21)
    path = "currentPath" if version > 4 else "seqLinks"
    paths = tag("route", id=40, demandId=there, **{path: "0 2"}) + tag("route", id=41, demandId=back, **{path: "3 1"})
    paths = routing or (tag("sourceRouting", paths) if version > 2 else paths)
    ring = (link(id, a, b) for id, (a, b) in enumerate(RING))
    parts = [tag("node", id=id, name=name, xCoord=id - 4.5, yCoord=52.25) for id, name in enumerate(SITES)]
    parts.append(tag("layer", link(up, 0, 2), link(up + 1, 2, 0), demand(50, 0, 2), id=11, name="IP"))
    parts.append(tag("layer", *ring, lower, demand(there, 0, 2), demand(back, 2, 0), paths, id=10, name="Lower"))
    if version > 4:
        parts.append(tag("srg", id=60, nodes="", links="0 3"))
    else:
        parts.append(tag("srg", *(tag("link", layerId=10, linkId=id) for id in (0, 3)), id=60))
    kind, layers = (
        ("layerCoupling", {"upperLayerId": 11, "lowerLayerId": 10}) if version < 4 else ("layerCouplingDemand", {})
    )
    parts += (tag(kind, upperLayerLinkId=a, lowerLayerDemandId=b, **layers) for a, b in ((up, there), (up + 1, back)))
    return tag("network", *parts, more, name="Coast", version=version)


def first_version():
    nodes = (tag("node", name=name, xCoord=100 * id, yCoord=7) for id, name in enumerate(SITES))
    links = (tag("link", originNodeId=a, destinationNodeId=b, linkLengthInKm=50) for a, b in RING)
    group = tag("srg", tag("linkEntry", id=1), tag("nodeEntry", id=2))
    demands = tag("demandSet", tag("demandEntry", ingressNodeId=3, egressNodeId=1))
    return tag("network", tag("physicalTopology", *nodes, *links), demands, tag("srgInfo", group))


def read(text, **options):
    found, result = read_network(text.encode(), ImportOptions(**options), 10**7)
    assert found == "n2p"
    return result


def holding(result, srlg):
    return [fiber.id for fiber in result.network.fibers if srlg in fiber.srlgs]


@pytest.mark.parametrize("version", [2, 3, 4, 5, 6])
def test_layers_and_risk_groups(version):
    result = read(design(version))
    assert result.network.name == "Coast"
    assert result.network.nodes[1].model_dump() == {"id": "Bude", "name": "Bude", "lat": 52.25, "lon": -3.5}
    assert fibers(result, "length_km", "latency_ms", "one_way") == dict.fromkeys("0246", (50, 0.25, False))
    assert holding(result, "srg-60") == ["0", "2"]
    assert [routing.name for routing in result.routings] == ["IP"]
    assert list(routes(result).values()) == [("Ayr", "Cork", ["0", "2"])]
    assert [(d.source, d.target) for d in result.network.demands] == [("Ayr", "Cork")]


def test_the_first_version_refers_by_position():
    result = read(first_version())
    assert holding(result, "srg-0") == ["0", "4"]
    assert [(d.source, d.target) for d in result.network.demands] == [("Deal", "Bude")]
    assert result.network.nodes[0].lat is None
    assert warned(result, "drawing")


@pytest.mark.parametrize("is_old", [False, True])
def test_parallel_links_pair_as_the_file_says(is_old):
    def paired(id, a, b, back, km):
        if is_old:
            return link(id, a, b, tag("attribute", key="bidirectionalCouple", value=back), lengthInKm=km)
        return link(id, a, b, bidirectionalPairId=back, lengthInKm=km)

    lower = paired(70, 1, 3, 73, 1) + paired(71, 1, 3, 72, 2) + paired(72, 3, 1, 71, 1) + paired(73, 3, 1, 70, 3)
    lengths = fibers(read(design(lower=lower)), "length_km")
    assert (lengths["70"], lengths["71"], len(lengths)) == ((3,), (2,), 6)


def test_a_group_of_nodes_is_on_every_way_through_them():
    assert holding(read(design(more=tag("srg", id=61, name="flood", nodes="1 3", links=""))), "flood") == ["2", "6"]
    text = (
        design().replace('name="Bude"', 'name="Bude" siteName="S"').replace('name="Deal"', 'name="Deal" siteName="S"')
    )
    assert holding(read(text), "site:S") == ["2", "6"]


@pytest.mark.parametrize(("links", "held"), [("30 31", []), ("30 0", ["0"]), ("30 4", ["0", "2", "4"])])
def test_a_group_with_upper_links(links, held):
    assert holding(read(design(more=tag("srg", id=61, links=links))), "srg-61") == held


def test_a_dynamic_group_is_worked_out_or_refused():
    def dynamic(name):
        return design(
            more=tag("srg", id=61, isDynamic="true", dynamicSrgClassName=name, dynamicSrgConfigString="2 3 1")
        )

    assert holding(read(dynamic("a.b.DynamicSrgAllBidiLinksTwoNodes")), "srg-61") == ["4"]
    assert "a.b.Mine" in refused(dynamic("a.b.Mine").encode())


def test_a_link_that_its_own_layer_carries_is_no_fiber():
    coupling = tag("sameLayerCouplingDemand", layerLinkId=70, layerDemandId=20)
    result = read(design(lower=link(70, 0, 2), more=coupling))
    assert list(fibers(result)) == list("0246")
    assert warned(result, "their own layer", "'70'")


def test_routes_with_a_backup_a_resource_or_forwarding_rules():
    main = tag("route", id=40, demandId=20, currentPath="0 80 2", backupRoutes="41")
    routing = tag("sourceRouting", main, tag("route", id=41, demandId=20, currentPath="7 5"))
    shares = {3: 1, 1: 1, 4: 0}
    rules = (tag("forwardingRule", demandId=21, linkId=id, splittingRatio=share) for id, share in shares.items())
    result = read(design(routing=routing + tag("hopByHopRouting", *rules), more=tag("resource", id=80)))
    assert routes(result) == {"30": ("Ayr", "Cork", ["0", "2"])}
    assert warned(result, "backup", "'30'")
    assert not warned(result, "one direction")


def test_no_route_is_guessed():
    result = read(design(routing=tag("sourceRouting")))
    assert result.routings == []
    assert warned(result, "Dropped lightpaths", "'30'")


def test_a_node_that_is_down_loses_its_links():
    text = design().replace('name="Deal"', 'name="Deal" isUp="false"')
    assert list(fibers(read(text))) == ["0", "2"]
    assert len(fibers(read(text, keep=["not-in-service"]))) == 4


def test_virtual_nodes_are_left_out_and_namesakes_stay_apart():
    anycast = tag("node", tag("tag", value="$$$TAGNODE_INDICATIONVIRTUALORIGINNODE"), id=8, name="any")
    result = read(design(more=anycast, lower=link(70, 8, 0)).replace("Deal", "Ayr"))
    assert [node.id for node in result.network.nodes] == ["Ayr#0", "Bude", "Cork", "Ayr#3"]
    assert len(fibers(result)) == 4


def test_another_layer_can_be_picked():
    result = read(design(), network="IP")
    assert list(fibers(result)) == ["30"]
    assert warned(result, "rests on", "Lower")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (design(more=tag("srg", id=61, links="99")), "the link '99', which the file lacks"),
        (design(lower=link(70, 0, 9)), "the node '9'"),
        (design(lower=link(0, 0, 2)), "repeated"),
        (design(lower=link(70, 0, 2, lengthInKm="1,5")), "must be a number"),
        (design(lower=link(70, 0, 2, lengthInKm="-1")), "not negative"),
    ],
    ids=range(5),
)
def test_a_fault_is_refused_with_its_line(text, message):
    detail = refused(text.encode())
    assert detail.startswith("line ")
    assert message in detail


def test_a_traffic_matrix_is_refused_as_what_it_is():
    assert "traffic matrix" in refused(tag("network", tag("node", id=0, xCoord=0), tag("layer", id=1)).encode())


@pytest.mark.parametrize("version", [1, 2, 4, 6])
@seeded(200)
@given(random=st.randoms(use_true_random=True), detect=st.booleans())
def test_a_damaged_design_is_read_or_refused(version, random, detect):
    read_or_refused(damaged(design(version) if version > 1 else first_version(), random), None if detect else "n2p")
