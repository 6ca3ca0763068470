"""Fiber lists as text: what is read, what is said about it, and what is refused."""

import pytest

from tests.formats.table_files import FIBERS, read, refused, text


def fields(data, field, **options):
    return [getattr(fiber, field) for fiber in read(data, **options).network.fibers]


def test_a_clean_list_is_read_without_warnings():
    network, _, warnings = read(text(FIBERS))
    assert [node.id for node in network.nodes] == ["Köln", "Düsseldorf", "Münster"]
    assert [(f.id, f.source, f.target, f.length_km, f.srlgs) for f in network.fibers] == [
        ("f1", "Köln", "Düsseldorf", 41.5, ["duct 1", "bridge"]),
        ("f2", "Düsseldorf", "Münster", 120, ["bridge"]),
        ("f3", "Münster", "Köln", 1150.25, []),
    ]
    assert warnings == []


@pytest.mark.parametrize(
    "header",
    [
        "from,to,km",
        "SOURCE,TARGET,LENGTH_KM",
        "A-End Site,Z-End Site,Route length [km]",
        "Node A,Node B,Distance in km",
        "site1,site2,lengthKm",
        "A,Z,Span (km)",
        "Von,Nach,Länge (km)",
    ],
)
def test_usual_headers(header):
    (fiber,) = read(f"{header}\nP,Q,7").network.fibers
    assert (fiber.source, fiber.target, fiber.length_km) == ("P", "Q", 7)


@pytest.mark.parametrize(
    ("data", "lengths", "said"),
    [
        ("from,to,length (m)\nP,Q,1100", [1.1], "Converted"),
        ("from,to,miles\nP,Q,10", [16.09344], "Converted"),
        ("from,to,length\n,,(m)\nP,Q,500", [0.5], "Converted"),
        ("from,to,length\nP,Q,500 m\nQ,R,2 km", [0.5, 2], "Converted"),
        ("from,to,length\nP,Q,5", [5], "Assumed km"),
        ("from;to;km\nP;Q;1.234\nQ;R;2,5", [1234, 2.5], "1.234 as 1234"),
        ("from;to;km\nP;Q;1,234\nQ;R;2,5\nR;P;1\xa0000,5", [1.234, 2.5, 1000.5], "1,234 as 1.234"),
        ("from,to,km\nP,Q,1.234", [1.234], "decimal point"),
        ("from,to,km\nP,Q,n/a", [None], "'n/a'"),
        ("from,to,km\nP,Q,5\nTotal,,5", [5], "row 3: Total 5"),
        ("from,to,km\nP,Q,5\n,,5", [5], "row 3: 5"),
        ("from,to,km\nP,Q,5\nFrom,To,KM\nTotal,R,6", [5, 6], "repeated headers"),
        ("Fibers, 2024\n\nfrom,to,km\n\nP,Q,5", [5], "above the header: 'row 1"),
        ("from,to,km,owner\nP,Q,5,us", [5], "Ignored the columns: 'D (owner)'"),
        ("from,to,km\nP,Q,5\nQ,P,5\nQ,R,6\nR,Q,6", [5, 6], "Merged the two directions"),
        ("id,from,to,km\na,P,Q,5\nb,Q,P,5\nc,Q,R,6\nd,R,Q,6", [5, 6], "Merged the two directions"),
        ("id,from,to,km\na,P,Q,5\nb,Q,P,5\nc,Q,R,6", [5, 5, 6], "parallel fibers: 'rows 2 and 3'"),
        ("from,to,km,one way\nP,Q,5,no\nQ,P,5,no", [5, 5], "parallel"),
        ("from,to,km\nNew York,Q,5\nnew  york,R,6", [5, 6], "new  york → New York"),
        ("from,to,km\n007,Q,5\n7,Q,6", [5, 6], "007 / 7"),
        ("from,to,km\n01-Mar,Q,5", [5], "A2: 01-Mar"),
        ("from,to,km\nA\xa01,Q,5\nA-1,Q,6", [5, 6], "A 1 / A-1"),
        ("from,to,km\nP,P,1\nP,Q,5", [5], "self-loop"),
        ("fiber,from,to,km\nG.652,P,Q,5\nG.652,Q,R,6", [5, 6], "Ignored the columns: 'A (fiber)'"),
        ("from,to,km,srlg\nP,Q,5,D1/D2", [5], "one SRLG each"),
    ],
)
def test_each_assumption_is_said(data, lengths, said):
    network, _, warnings = read(data)
    assert [fiber.length_km for fiber in network.fibers] == lengths
    assert said in " ".join(warnings)


@pytest.mark.parametrize(
    ("data", "said"),
    [
        ("from;to;km\nP;Q;1,234", "row 2, column C (km): '1,234' can be 1234 or 1.234. Say which with ?decimal="),
        ("from\tto\tkm\nP\tQ\t1.234", "?decimal="),
        ('from,to,km\nP,Q,"1,234"', "?decimal="),
        ("from;to;km\nP;Q;1,234\nQ;R;2,5\nR;P;2.5", "?decimal="),
        ("from,to,km\nP,Q,12,5", "row 2: it has 4 cells, but the header has 3"),
        ("from,to,km\nP,Q,12. Mai 24", "is not a number"),
        ("from,to,km\nP,Q,-1", "row 2: length_km"),
        ("from,to,length (yd)\nP,Q,1", "the unit 'yd'"),
        ("from,to,cost (per km)\nP,Q,1", "per km"),
        ("from,to,length,distance\nP,Q,1,2", "the columns C (length) and D (distance) could both be"),
        ("from,to,srlg\nP,Q,#N/A", "row 2, column C (srlg): it shows the error #N/A"),
        ("from,to\n1.23457E+11,Q", "rounded"),
        ("from,to,km\nP,,5", "row 2, column B (to): it is empty"),
        ("id,from,to\na,P,Q\na,Q,R", "row 3: the fiber id 'a' is repeated"),
        ("from,to,km\nP,Q,5\nQ,P,5.1\nQ,R,6\nR,Q,6", "row 3: each fiber is listed in both directions"),
        ('from,to,note\nP,Q,"open\nQ,R,"other\nR,P,', "row 2 opens a quote"),
        ('from,to\nP,"Q', "cut off"),
        ("from,to,one way\nP,Q,maybe", "neither yes nor no"),
        ("A,B,10\nB,C,5", "no header row"),
        ("A,B\nB,C", "no header row"),
        ('{"nodes": []}', "no header row"),
        ("from,to\n", "no fibers"),
    ],
)
def test_what_is_unclear_is_refused_with_its_place(data, said):
    assert said in refused(data)


def test_the_decimal_option_decides():
    data = "from;to;km\nP;Q;1,234"
    assert fields(data, "length_km", decimal="point") == [1234]
    assert fields(data, "length_km", decimal="comma") == [1.234]
    assert "decimal comma" in refused("from;to;km\nP;Q;1.5", decimal="comma")


def test_srlgs_in_one_cell_or_several():
    data = "from,to,SRLG 1,SRLG 2\nP,Q,\"a, b|c\",d\nQ,R,1 2,A\nR,P,\"['x', 'y']\",-"
    assert fields(data, "srlgs") == [["a", "b", "c", "d"], ["1", "2", "a"], ["x", "y"]]


def test_the_other_fiber_fields():
    data = "from,to,cost,latency (µs),wavelengths,failure probability,one way\nP,Q,€12.50,250,96,0.1%,yes"
    (f,) = read(data).network.fibers
    assert (f.cost, f.latency_ms, f.wavelengths, f.failure_probability, f.one_way) == (12.5, 0.25, 96, 0.001, True)


def test_warnings_do_not_grow_with_the_rows():
    warnings = read("from,to,length\n" + "".join(f"s{i},S{i + 1},1.{i:03}\nTotal,,1\n" for i in range(200))).warnings
    assert len(warnings) == 4
    assert max(map(len, warnings)) < 400
