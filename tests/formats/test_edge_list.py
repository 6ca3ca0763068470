"""Plain edge lists, and the files that only look like one."""

import io

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.formats.edge_list.reader import recognises
from app.formats.importing import read_network
from app.formats.source import ImportOptions, Source
from tests.formats.damage import damaged, read_or_refused
from tests.formats.test_yang import fibers, refused, warned
from tests.formats.test_yang_properties import seeded

RING = "1 2 10\n2 3 20.5\n3 4 30\n4 1 40\n"
LENGTHS = {"1-2": (10,), "2-3": (20.5,), "3-4": (30,), "4-1": (40,)}
DICTS = "a b {'length_km': 5, 'srlgs': ('x', 'y')}\nb c {'km': np.float64(2.5), 'cost': nan}\nc a {'srlgs': {7}}\n"


def read(text, **options):
    found, result = read_network(text.encode(), ImportOptions(**options), 10**7)
    assert found == "edge-list"
    return result


@pytest.mark.parametrize(
    "text",
    [
        RING,
        f"# A ring, in km\n4\n4\n{RING}",
        f"% A ring\n4 4\n{RING}",
        f"4 4 4\n{RING}",
        f"4\n\n{RING}// the end",
        RING.replace("\n", "  # checked\r\n"),
        RING.replace(" ", "\t"),
        RING.replace(" ", ", "),
        RING.replace(" ", ";").replace(".", ","),
        RING.replace(".", ","),
        RING.replace("4 1", "4.000e+00 01"),
        f"4\n8\n{RING}2 1 10\n3 2 20.5\n4 3 30\n1 4 39\n",
    ],
)
def test_the_ways_to_write_a_ring(text):
    result = read(text)
    assert fibers(result, "length_km") == LENGTHS
    assert not any(fiber.one_way for fiber in result.network.fibers)
    assert warned(result, "third column", "km")


@pytest.mark.parametrize("delimiter", [" ", "\t", ","])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("write", [nx.write_edgelist, nx.write_weighted_edgelist])
def test_what_networkx_writes(write, directed, delimiter):
    graph = nx.cycle_graph(["Åre", "Bø", "Cork", "Dover"])
    nx.set_edge_attributes(graph, 1.125, "weight")
    write(graph.to_directed() if directed else graph, file := io.BytesIO(), delimiter=delimiter)
    network = read(file.getvalue().decode()).network
    assert {frozenset((f.source, f.target)) for f in network.fibers} == set(map(frozenset, graph.edges))
    assert [(f.cost or f.length_km, f.one_way) for f in network.fibers] == [(1.125, False)] * 4


def test_attributes_mean_what_they_do_in_other_graphs():
    assert fibers(read(DICTS), "length_km", "srlgs") == {"a-b": (5, ["x", "y"]), "b-c": (2.5, []), "c-a": (None, ["7"])}


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("Ayr Bude\nBude Cork\nCork Ayr\n", "Ayr"),
        ('"New Ross" Bude 5\nBude Cork 6\n', "New Ross"),
        ("New Ross\tBude\t5\nBude\tCork\t6\n", "New Ross"),
        ("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n", "(0, 0)"),
        ("A,B,5\nB,C,6\n", "A"),
    ],
)
def test_nodes_may_have_names(text, first):
    assert read(text).network.nodes[0].id == first


def test_a_first_line_that_may_be_the_counts_is_no_fiber():
    result = read("4 3\n1 2\n2 3\n1 4\n")
    assert list(fibers(result)) == ["1-2", "2-3", "1-4"]
    assert warned(result, "Line 1", "numbers of nodes and edges")


def test_a_repeated_line_is_one_fiber_and_a_different_one_is_parallel():
    result = read("a b 1\nb c 2\na b 1\nb c 3\n")
    assert list(fibers(result)) == ["a-b", "b-c", "b-c-2"]
    assert warned(result, "repeat", "line 3")
    assert warned(result, "Parallel", "b and c")


def test_a_lone_direction_is_one_way_only_where_most_have_their_opposite():
    assert fibers(read("1 2\n2 1\n2 3\n3 2\n3 1\n"), "one_way") == {"1-2": (False,), "2-3": (False,), "3-1": (True,)}
    assert fibers(read("1 2\n2 1\n2 3\n3 1\n"), "one_way") == {"1-2": (False,), "2-3": (False,), "3-1": (False,)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"4\n5\n{RING}", "cut off"),
        ("3 3 2\n1 2\n2 3\n3 1\n1 3\n2 1\n", "demands"),
        ("1 1 2\n2 1 3\n3 1 4\n4 2 3\n5 3 4\n", "number the lines"),
        (f"3 4\n{RING}", "3 nodes"),
        (f"{RING}1\t\t3\n", "line 5 has two columns"),
        (f"{RING}1 3 5 77\n", "line 5"),
        (f"{RING}1 3 -5\n", "line 5"),
        (f"{RING}New Ross 3 5\n", "line 5"),
        (DICTS + "a d {'km': open('x')}\n", "line 4"),
        ("a b 1,250\nb c 7\n", "?decimal="),
        ("Ayr Bude 1\nBude Cork 2\nCork ayr 3\n", "letter case"),
    ],
)
def test_a_doubt_is_refused_with_its_place(text, message):
    assert message in refused(text.encode())


def test_the_decimal_mark_can_be_given():
    assert fibers(read("a b 1,250\nb c 7\n", decimal="point"), "length_km")["a-b"] == (1250,)


@pytest.mark.parametrize(
    "text",
    [
        "source,target,km\nA,B,1\nB,C,2\n",
        "#from\tto\tkm\nA\tB\t1\nB\tC\t2\n",
        "here,there,far\nA,B,1\nB,C,2\nC,A,3\n",
        "here\tthere\nX\tY\nY\tW\nW\tX\n",
        "here there\n1 2\n2 3\n3 1\n",
        "A\tB\nB\tC\nC\tA\n",
        "0 10 20\n10 0 30\n20 30 0\n",
        "3\n0 10 20\n10 0 30\n20 30 0\n",
        "0 1 2 3\n1 0 4 5\n2 4 0 6\n3 5 6 0\n",
        "  X Y\nX 0 5\nY 5 0\n",
        "0\n10 0\n20 30 0\n",
        "Ayr 55.4 4.6\nBude 50.8 4.5\n",
        "Ayr 55 4\nBude 50 4\nCork 51 8\n",
        "1 10 20\n2 30 40\n3 50 60\n",
        "hello world\n",
        "Dear Ann\nsee attached\nkind regards\n",
        "The ring has four sites.\nIt is 100 km long.\n",
    ],
)
def test_other_text_is_not_taken_for_an_edge_list(text):
    assert not recognises(Source(text.encode(), ImportOptions(), 10**6))


@pytest.mark.parametrize("text", [f"# ring\n4\n4\n{RING}", DICTS, RING.replace(" ", ","), "1 2\n2 3\n3 1\n3 4\n"])
@seeded(200)
@given(random=st.randoms(use_true_random=True), detect=st.booleans())
def test_a_damaged_list_is_read_or_refused(text, random, detect):
    read_or_refused(damaged(text, random), None if detect else "edge-list")


def test_lines_to_a_placeholder_are_left_out_unless_kept():
    text = "a b 1\nb c 2\nc d 2\na TBD 1\nTBD c 1\n"
    result = read(text)
    assert [fiber.id for fiber in result.network.fibers] == ["a-b", "b-c", "c-d"]
    assert any("placeholder" in warning and "line 4" in warning for warning in result.warnings)
    assert len(read(text, keep=["placeholders"]).network.fibers) == 5
