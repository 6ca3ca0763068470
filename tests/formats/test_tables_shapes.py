"""Other shapes than one list under one header, and units and angles wherever they stand."""

import pytest

from tests.formats.graph_files import load
from tests.formats.table_files import ends, lengths, read, refused, said, srlgs, text, xlsx

HEADER = ["ID", "From", "To", "km", "SRLG"]


@pytest.mark.parametrize(
    ("upper", "lower", "merged"),
    [
        (
            ["Span", "A end", "", "Z end", "", "Length (m)"],
            ["", "Site", "Port", "Site", "Port", ""],
            "A1:A2 B1:C1 D1:E1",
        ),
        (["Span", "From", "", "To", "", "Length"], ["ID", "Node", "Rack", "Node", "Rack", "m"], "B1:C1 D1:E1"),
        (["Span", "Site", "", "", "", "Length (m)"], ["", "A", "Port", "Z", "Port", ""], "B1:E1 F1:F2"),
        (["", "Ends", "", "", "", "Length"], ["ID", "From", "Port", "To", "Port", "(m)"], "B1:E1"),
        (["ID", "From", "Port", "To", "Port", "Length"], ["Unit", "-", "-", "-", "-", "[m]"], ""),
        (["ID", "From", "Port", "To", "Port", "Length (m)"], ["-", "-", "-", "-", "-", "m"], ""),
        (["ID", "From", "Port", "To", "Port", "Length"], ["", "", "", "", "", "in m"], ""),
    ],
)
def test_two_header_rows(upper, lower, merged):
    def merge(sheet):
        for cells in merged.split():
            sheet.merge_cells(cells)

    rows = [upper, lower, ["f1", "P", 1, "Q", 2, 500], ["f2", "Q", 3, "R", 4, 1500]]
    for data in (xlsx(merge, Links=rows), text(rows)):
        found = [(f.id, f.source, f.target, f.length_km) for f in read(data).network.fibers]
        assert found == [("f1", "P", "Q", 0.5), ("f2", "Q", "R", 1.5)]


@pytest.mark.parametrize("header", ["From,To,SRLGs,\n,,Mill,Hill", ",,SRLGs,\nFrom,To,Mill,Hill"])
def test_ticks_under_a_group(header):
    assert srlgs(f"{header}\nP,Q,1,\nQ,R,1,1\nR,S,,") == [["Mill"], ["Hill", "Mill"], []]


@pytest.mark.parametrize("header", ["length_unit", "Unit", "Einheit", "Unité de longueur", "UoM"])
def test_a_column_of_units(header):
    assert lengths(f"From,To,Length,{header}\nP,Q,800,m\nQ,R,2,Kilometers\nR,S,10,mi\nS,T,,") == [
        0.8,
        2,
        16.09344,
        None,
    ]


def test_a_unit_that_is_missing_or_contradicted():
    assert "row 3, column D (Unit): the unit of '2' is missing" in refused("From,To,Length,Unit\nP,Q,8,m\nQ,R,2,")
    assert "it is in km, but its row gives the unit 'm'" in refused("From,To,Length (km),Unit\nP,Q,8,m")
    assert lengths("From,To,Length (km),Unit\nP,Q,8,Sales") == [8]
    assert lengths("From,To,Length (mi),Length (km)\nP,Q,5,8") == [8]


@pytest.mark.parametrize(
    ("shown", "km"),
    [('0.0 "mi"', 1609.344), ("#,##0\\ \\m", 1), ('0.0,"km"', 1), ('0" km";-0" km"', 1000), ("#,##0.00", 1000)],
)
def test_a_unit_in_the_number_format(shown, km):
    rows = [["From", "To", "Length"], ["P", "Q", 1000]]
    assert lengths(xlsx(lambda sheet: setattr(sheet["C2"], "number_format", shown), Links=rows)) == [km]


@pytest.mark.parametrize(
    "data",
    [
        ",A,B,C\nA,0,4,0\nB,4,0,2.5\nC,0,2.5,0",
        ",a,b,c,Remarks\n,-,-,-,\nA,0,4,0,checked\n\nB,4,0,2.5,\nC,0,2.5,0,old",
        "C,B,A,\n0,4,0,A\n2.5,0,4,B\n0,2.5,0,C",
        "km;A;B;C\nA;-;4;-\nB;;-;2,5\nC;;;-",
        "\tA\tB\tC\nA\t0\t4\tinf\nB\t0\t0\t2.5\nC\t0\t0\t0",
        "Distances (m)\nFrom/To,A,B\nB,4000,\nC,,2500",
        ",A,B,C,Total\nA,x,4,9999,4\nB,3,x,2.5,5.5\nC,9999,2.5,x,2.5\nTotal,3,6.5,2.5,12",
    ],
)
def test_a_distance_matrix(data):
    found = [(*sorted((f.source, f.target)), f.length_km) for f in read(data).network.fibers]
    assert found == [("A", "B", 4), ("B", "C", 2.5)]


def test_what_is_doubtful_in_a_matrix():
    assert "differ, and each fiber has the larger value: 'C2 and B3'" in said(",P,Q\nP,,4\nQ,5,")
    assert "cell D2 (P to R): it has a fiber, but B4 says" in refused(",P,Q,R\nP,0,4,7\nQ,4,0,0\nR,0,0,0")
    assert "cell D3 (Q to R): 'far' is not a number" in refused(",P,Q,R\nP,0,4,7\nQ,,0,far\nR,,,0")
    assert "no header row" in refused("C,,A,B\n7,A,0,4\n2,B,four,nil?\n0,C,far,far")
    assert "between every two sites" in said(",P,Q,R,S\nP,,1,2,3\nQ,,,4,5\nR,,,,6\nS,,,,")
    assert lengths(",P,Q,R\nP,0,1,0\nQ,1,0,1\nR,0,1,0") == [None, None]


def test_a_list_is_no_matrix():
    assert ends("ID,From,To,km\nf1,P/1,Q,4\nf2,Q,R,3\nf3,P,S,1\nf4,R,T,9") == ["P/1Q", "QR", "PS", "RT"]
    assert ends("ID,From,To,km\n,1,2,3\n1,2,3,3\n2,3,4,1\n3,4,1,9") == ["12", "23", "34", "41"]
    assert ends("From,To,,\n,P,Q,R\nP,,1,\nQ,,,2\nR,,,") == ["PQ", "QR"]


def test_a_matrix_in_a_workbook():
    matrix = [[], ["", "", 1, 2, 3], ["", 1, 0, 5, 6], ["", 2, 5, 0, ""], ["", 3, 6, "", 0]]
    assert ends(xlsx(Sheet1=matrix)) == ["12", "13"]
    assert ends(xlsx(Traffic=matrix, Sheet1=[HEADER, ["f", "P", "Q", 1]])) == ["PQ"]


def test_a_sheet_for_each_region():
    north = [HEADER, [1, "P", "Q", 1, "a"], [2, "Q", "R", 2, "b"]]
    south = [HEADER, [1, "R", "S", 3, ""], [7, "R", "Q", 2, "c"], [8, "S", "P", 4, "a"]]
    data = xlsx(North=north, South=south)
    found = [(f.id, f.srlgs) for f in read(data).network.fibers]
    assert found == [("1", ["a"]), ("2", ["b", "c"]), ("South:1", []), ("8", ["a"])]
    assert ends(xlsx(**{"Alt Mark": north, "Bridge County": south})) == ends(data)
    assert "parts of one network" in said(data)
    assert ends(data, network="North") == ["PQ", "QR"]


def test_not_every_sheet_with_ends_is_a_region():
    fibers, other = [HEADER, [1, "P", "Q", 1]], [["From", "To", "Gbps"], ["P", "R", 100]]
    assert "?network=" in refused(xlsx(North=fibers, Sheet2=other))
    assert ends(xlsx(North=fibers, Traffic=other)) == ["PQ"]
    assert "were not read as fibers" in said(xlsx(Links=fibers, Sheet2=other))


def place(*rows, header=("Site", "Latitude", "Longitude")):
    return xlsx(
        Links=[HEADER, [1, "P", "Q", 1]], Sites=[header, *([site, *row] for site, row in zip("PQ", rows, strict=False))]
    )


def test_degrees_and_minutes():
    cells = {
        ("50°30'36\"N", "6°15'00\"E"): (50.51, 6.25),
        ("50° 30′ 36″ S", "6º15’W"): (-50.51, -6.25),
        ("N 50 30.6", "W006 15,0"): (50.51, -6.25),
        ("-0:30:36", "-6°15'"): (-0.51, -6.25),
        ("50d30m36s", "6°15'0'' Ouest"): (50.51, -6.25),
        ("N50.51", "6.25 L"): (50.51, 6.25),
        ("50-30-36N", "6,25° Ost"): (50.51, 6.25),
    }
    for written, expected in cells.items():
        node = read(place(written)).network.nodes[0]
        assert (node.lat, node.lon) == expected, written
    header = ["Site", "Lat deg", "Lat min", "N/S", "Lon deg", "Lon min", "E/W"]
    node = read(place([50, 30.6, "S", 6, 15, "E"], header=header)).network.nodes[0]
    assert (node.lat, node.lon) == (-50.51, 6.25)
    assert "is not a number" in refused(place(["50°75'N", "6°E"]))
    assert "column B" in refused(place(["6°15'E", "50°30'N"]))


def test_the_letter_o_is_east_only_in_german():
    row = ["50°N", "6°15'O"]
    assert read(place(row, header=["Standort", "Breite", "Länge"])).network.nodes[0].lon == 6.25
    assert read(place(row, header=["Nodo", "Latitud", "Longitud"])).network.nodes[0].lon == -6.25
    assert read(place(row, ["50°N", "1°E"])).network.nodes[0].lon == -6.25
    assert "row 2, column C (Longitude): its O can be" in refused(place(row))


def test_nan_is_no_value():
    assert lengths("id,From,To,km,SRLG\nNaN,P,Q,NaN,nan\nNaN,Q,R,<NA>,nan") == [None, None]
    network, _, warnings = load("graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 length_km NAN ] ]")
    assert network.fibers[0].length_km is None
    assert "NaN" in " ".join(warnings)
