"""Any mutated graph file is read or refused, a re-saved one reads the same, and the GraphML export comes back."""

import io
import json
import re
from xml.etree import ElementTree

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.formats.graphs.graphml import write
from app.model.faults import InvalidInputError
from app.model.network import Network, complete_network
from tests.formats.graph_files import FILES, load, refused
from tests.solvers.instances import randoms, seeded

OWN = Network.model_validate_json(FILES["own.json"])
SAMPLES = FILES | {"export.graphml": write(OWN).decode()}
FORMATS = {"own.json": "json", "arcs.json": "node-link", "topohub.json": "node-link"}
SCRAPS = [*'[]()<>"&#\n \0', "", "nan", "-inf", "1e999", "9" * 5000, "&#55296;", "&#0;", "_xD800_", "node", "graph"]
VALUES = [None, True, 0, 1, -1, 0.5, 10**400, float("nan"), float("inf"), "", "[", "\0", "\ud800", "x" * 2000, [], {}]


def read_or_refuse(name, content):
    try:
        found = load(content, format=FORMATS.get(name) or ("sndlib" if "sndlib" in name else name.partition(".")[2]))
    except InvalidInputError as error:
        assert str(error)  # noqa: PT017
        return
    assert found.network.fibers
    assert Network.model_validate_json(found.network.model_dump_json()) == found.network
    assert b"\0" not in "".join(found.warnings).encode()


@seeded(150)
@given(randoms)
def test_mutated_bytes_are_read_or_refused(random):
    for name, text in SAMPLES.items():
        parts = re.findall(rb"[\w.]+|.", text.encode(), re.DOTALL)
        for _ in range(random.randint(1, 3)):
            at = random.randrange(len(parts))
            new = random.choice([random.choice(SCRAPS).encode(), random.choice(parts), bytes([random.randrange(128)])])
            parts[at : at + random.choice([0, 1, 1, 1, 8])] = [new]
        read_or_refuse(name, b"".join(parts))


def slots(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from slots(value[key])


@seeded(300)
@given(randoms)
def test_any_json_value_may_stand_for_any_other(random):
    for name in FORMATS:
        data = json.loads(FILES[name])
        for _ in range(random.randint(1, 2)):
            places = list(slots(data))
            (holder, key), (other, other_key) = random.choice(places), random.choice(places)
            value = random.choice(VALUES)
            holder[key] = json.loads(json.dumps(random.choice([value, [value], {"0": value}, other[other_key]])))
        read_or_refuse(name, data)


@pytest.mark.parametrize("name", [name for name in FILES if name != "sndlib.txt"])
def test_a_truncated_file_is_refused(name):
    text = FILES[name].rstrip()
    for length in range(20, len(text), 11):
        assert re.search("cut off|not JSON", str(refused(text[:length])))


@pytest.mark.parametrize("name", SAMPLES)
def test_a_resaved_file_gives_the_same_network(name):
    text = SAMPLES[name]
    variants = [text.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")]
    variants += [text.replace("\n", end) for end in ("\r\n", "\r", " \t\n\n")]
    variants += ["\n " + text.rstrip(), re.sub(r"(?m)^ +", "\t", text)]
    if name.endswith(".json"):
        variants.append(json.dumps(json.loads(text), sort_keys=True))
    elif name.endswith(".gml"):
        variants += [text.replace("\n", " "), '# saved\nCreator "x"\n' + text.replace("ö", "&ouml;")]
    elif text.startswith("<"):
        variants.append(ElementTree.tostring(ElementTree.fromstring(text)))
        variants.append(re.sub("(?i)utf-8", "ISO-8859-1", text).encode("latin-1"))
    expected = load(text).network
    for variant in variants:
        assert load(variant).network == expected


pieces = st.sampled_from([*"<>&\"' \t\r\n\x01\x1b\x85\ufffe\uffff_01", "_x0001", "]]>", "&amp;", "<node id='x'/>"])
ids = st.lists(pieces | st.integers(1, 0xD7FF).map(chr) | st.just("\U0001f30d"), min_size=1, max_size=4).map("".join)
texts = st.none() | st.just("") | ids
amounts = st.none() | st.floats(0, 1e12)


@st.composite
def networks(draw):
    sites = draw(st.lists(ids, min_size=2, max_size=4, unique=True))
    ends = st.permutations(sites).map(lambda order: {"source": order[0], "target": order[1]})
    position = st.just({}) | st.fixed_dictionaries({"lat": st.floats(-90, 90), "lon": st.floats(-180, 180)})
    fields = st.fixed_dictionaries(
        dict.fromkeys(("length_km", "cost", "latency_ms"), amounts)
        | {
            "srlgs": st.lists(ids, max_size=2),
            "wavelengths": st.none() | st.integers(0, 10**9),
            "failure_probability": st.none() | st.floats(0, 1),
            "one_way": st.booleans(),
        }
    )
    network = Network(
        name=draw(st.none() | ids),
        nodes=[{"id": id, "name": draw(texts), **draw(position)} for id in sites],
        fibers=[
            {"id": id, **draw(ends), **draw(fields)} for id in draw(st.lists(ids, min_size=1, max_size=4, unique=True))
        ],
        demands=[{"id": id, **draw(ends)} for id in draw(st.lists(st.none() | ids, max_size=2, unique=True))],
    )
    return complete_network(network)[0]


@seeded(40)
@given(networks())
def test_export_then_import_is_the_identity(network):
    data = write(network)
    assert load(data).network == network
    assert load(network.model_dump_json()).network == network
    graph = nx.read_graphml(io.BytesIO(data), edge_key_type=str)
    assert (len(graph), graph.number_of_edges()) == (len(network.nodes), len(network.fibers))


def test_the_export_assumes_nothing_and_survives_networkx():
    assert load(write(OWN)).warnings == []
    graph = nx.read_graphml(io.BytesIO(write(OWN)))
    assert graph.edges["Köln", "Bonn"]["length_km"] == 27.5
    nx.write_graphml(graph, file := io.BytesIO())
    assert b'source="Bonn" target="Aachen"' in file.getvalue()  # It has turned the one-way fiber round.
    assert load(file.getvalue()).network == OWN
