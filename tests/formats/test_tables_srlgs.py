"""SRLGs as planners write them. No reading may lose a risk that two fibers share."""

import json

import pytest
import xlwt
from hypothesis import given

from tests.formats.graph_files import load
from tests.formats.table_files import read, refused, said, srlgs, text, xls, xlsx
from tests.solvers.instances import randoms, seeded

RING = [["ID", "From", "To", "km"], ["f1", "P", "Q", 1], ["f2", "Q", "R", 2], ["f3", "R", "S", 3], ["f4", "S", "P", 4]]


def rows(*cells):
    return [["From", "To", "SRLG"], *([f"P{i}", f"Q{i}", cell] for i, cell in enumerate(cells))]


def with_columns(*columns):
    return [[*row, *cells] for row, *cells in zip(RING, *columns, strict=True)]


def as_gml(cells):
    edges = "".join(f'edge [ source {i} target {i + 1} srlg "{cell}" ]' for i, cell in enumerate(cells))
    return f"graph [ {''.join(f'node [ id {i} ]' for i in range(len(cells) + 1))} {edges} ]"


def as_node_link(*attributes):
    links = [{"source": i, "target": i + 1, **each} for i, each in enumerate(attributes)]
    return {"nodes": [{"id": i} for i in range(len(links) + 1)], "links": links}


JOINTS = ["/", " / ", "+", " & ", "\\", " and ", " AND ", " und ", " et ", " y ", " e ", " - ", " ", ", and ", "\t"]


@pytest.mark.parametrize("joint", JOINTS)
@pytest.mark.parametrize(("one", "other"), [("Mill bridge", "Hill tunnel"), ("duct-9", "duct-7"), ("205", "101")])
def test_other_separators(joint, one, other):
    assert srlgs(text(rows(f"{one}{joint}{other}", one, other))) == [sorted([one, other]), [one], [other]]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["D1/D2", "D3/D2"], ["D1;D2", "D2;D3"]),
        (["D1 D2", "D2 D3"], ["D1;D2", "D2;D3"]),
        (["Duct 1 Duct 2", "Duct 2 Duct 3"], ["Duct 1;Duct 2", "Duct 2;Duct 3"]),
        (["Duct 1/2", "Duct 2"], ["Duct 1;Duct 2", "Duct 2"]),
        (["Duct 1, 2", "Duct 2"], ["2;Duct 1;Duct 2", "Duct 2"]),
        (["bridge tunnel", "bridge"], ["bridge;bridge tunnel", "bridge"]),
        (["D1 (200 m)", "D1"], ["D1;D1 (200 m)", "D1"]),
        (["D-07", "d7"], ["D-07", "D-07"]),
        (["101-103", "102"], ["101;102;103", "102"]),
        (["101..103", "103 to 104"], ["101;102;103", "103;104"]),
        (["101 – 103, 7", "7"], ["101;102;103;7", "7"]),
        (["D08-D10", "D09"], ["D08;D09;D10", "D09"]),
        (["D1-3", "D2"], ["D1;D2;D3", "D2"]),
        (["101-03", "102"], ["101;102;103", "102"]),
        (["1-4000000000", "77", "x"], ["1;1-4000000000;4000000000;77", "77", "x"]),
        (["101.102", "102.103"], ["101;102", "102;103"]),
        (["101102", "101", "102103"], ["101;102", "101", "102;103"]),
        (["101,11", "110"], ["101;11;110", "110"]),
        (["a; n/a", "b; n/a"], ["a", "b"]),
        (["101.0", "101", "102.0"], ["101", "101", "102"]),
        (["10011002", "1002"], ["1001;1002", "1002"]),
        (["Ducts 1-2", "Duct 2-3"], ["Ducts 1;Ducts 2", "Ducts 2;Duct 3"]),
        (["103-101", "102"], ["101;102;103", "102"]),
        (["ductA ductB", "ductB ductC"], ["ductA;ductB", "ductB;ductC"]),
        (["mill hill", "hill rail"], ["hill;mill hill", "hill;hill rail"]),
        # Names that only look like lists.
        (["duct-7", "duct-8"], ["duct-7", "duct-8"]),
        (["A/B", "A/B", "C"], ["A/B", "A/B", "C"]),
        (["DUCT/001", "DUCT/002"], ["DUCT/001", "DUCT/002"]),
        (["Duct 1", "Duct 2", "1"], ["Duct 1", "Duct 2", "1"]),
        (["2024-001", "2024-002", "D1-2", "D1-3"], ["2024-001", "2024-002", "D1-2", "D1-3"]),
        (["AT&T duct", "AT&T pole"], ["AT&T duct", "AT&T pole"]),
        (["1.1", "1.2"], ["1.1", "1.2"]),
        (["North bridge", "South bridge"], ["North bridge", "South bridge"]),
        (["['A/B']", "A"], ["A/B", "A"]),
        (["['A/B']", "A/B", "A"], ["A/B", "A;A/B;B", "A"]),
    ],
)
def test_tables_and_graphs_split_alike(cells, expected):
    expected = [sorted(names.split(";")) for names in expected]
    assert srlgs(text(rows(*cells))) == expected
    assert [sorted(fiber.srlgs) for fiber in load(as_gml(cells)).network.fibers] == expected


@pytest.mark.parametrize(
    "printed",
    [
        *("['7', '9']", '["7","9"]', "(7, 9)", "('7', '9',)", "{7, 9}", "{'7', '9'}", "[7 9]", "['7' '9']", "[7, 9"),
        *(
            "frozenset({7, 9})",
            "array([7, 9])",
            "[np.int64(7), np.int64(9)]",
            'c("7", "9")',
            "[7.0, 9.0]",
            "[[7], [9]]",
        ),
    ],
)
def test_printed_lists(printed):
    assert srlgs(text(rows(printed, "('7',)", "set()", "[]"))) == [["7", "9"], ["7"], [], []]
    assert load(as_node_link({"srlgs": printed})).network.fibers[0].srlgs == ["7", "9"]


def test_what_was_split_or_not_is_said():
    assert "A/B → A; B" in said(text(rows("A/B", "A")))
    assert "a word in common" in said(text(rows("North bridge", "South bridge")))
    assert "are not known, and they count as sharing none: 'row 2" in said(text(rows("TBD", "a")))


@seeded(150)
@given(randoms)
def test_fibers_that_share_a_name_share_an_srlg(rng):
    pool = rng.choice([["D1", "D2", "d-3", "D_4"], ["101", "205", "7", "3000"], ["Duct 1", "Duct 2", "Bridge 1"]])
    meant = [rng.sample(pool, rng.randint(1, 3)) for _ in range(4)]
    joints = [joint for joint in JOINTS if joint != " - "]
    found = srlgs(text(rows(*(rng.choice(joints).join(names) for names in meant))))
    for one, first in zip(meant, found, strict=True):
        for other, second in zip(meant, found, strict=True):
            assert bool(set(one) & set(other)) == bool(set(first) & set(second))


def test_a_list_that_excel_stored_as_one_number():
    def grouped(sheet):
        sheet["C2"].number_format = sheet["C3"].number_format = "#,##0"

    def grouped_in_xls(sheet):
        sheet.write(1, 2, 71102, xlwt.easyxf(num_format_str="#,##0"))

    assert srlgs(xlsx(grouped, Links=rows(71102, 102103))) == [["102", "71"], ["102", "103"]]
    assert srlgs(xlsx(grouped, Links=rows(10011002, 10021003))) == [["1001", "1002"], ["1002", "1003"]]
    assert srlgs(xls(grouped_in_xls, Links=rows(0, 71))) == [["102", "71"], ["71"]]
    assert srlgs(xlsx(Links=rows(101.11, 110))) == [["101", "110"], ["110"]]
    assert srlgs(xlsx(Links=rows(1.2, 2.3, 1))) == [["1", "2"], ["2", "3"], ["1"]]
    assert "row 2, column C (SRLG): the spreadsheet made it the number 1.2" in refused(xlsx(Links=rows(1.2, 7)))


@pytest.mark.parametrize(
    ("tick", "blank"), [("x", ""), ("✓", "-"), (1, 0), ("Yes", "No"), ("sí", ""), ("TRUE", "FALSE")]
)
@pytest.mark.parametrize("names", [("SRLG 1", "SRLG 2"), ("Mill bridge", "Hill tunnel"), ("Eastway", "Port Road")])
def test_a_column_of_ticks_for_each_srlg(tick, blank, names):
    one, other = names
    data = text(with_columns([one, tick, tick, blank, blank], [other, blank, tick, tick, blank]))
    assert srlgs(data) == [[one], sorted(names), [other], []]
    assert "ticks of an SRLG" in said(data)


def test_what_only_looks_like_ticks():
    assert srlgs(text(with_columns(["Leased", "x", "", "x", ""], ["Rack", 1, 1, "", 1]))) == [[]] * 4
    assert srlgs(text(with_columns(["SRLG 1", 1, 2, "", ""], ["SRLG 2", "", "", 1, ""]))) == [["1"], ["2"], ["1"], []]
    lone = text(with_columns(["Eastway", "yes", "no", "yes", "no"]))
    assert srlgs(lone) == [[]] * 4
    assert "srlg_ticks: 'E (Eastway)'" in said(lone)
    assert srlgs(lone, columns=["Eastway=srlg_ticks"]) == [["Eastway"], [], ["Eastway"], []]


def test_several_kinds_of_column_count_together():
    columns = ["SRLG", "s", "", "", ""], ["Duct", "d", "d", "", ""], ["River crossing", "", "Aire", "Aire", ""]
    data = text(with_columns(*columns, ["Risk", "high", "low", "low", "low"], ["Duct owner", *"uuvv"]))
    assert srlgs(data) == [["d", "s"], ["Aire", "d"], ["Aire"], []]
    assert "rate a risk" in said(data)


@pytest.mark.parametrize("column", [["Where", "duct 7", "", "duct 7", ""], ["Cable", "c1", "c2", "c1", "c3"]])
def test_a_column_that_may_hold_risks_is_named(column):
    assert f"may hold shared risks, but were not read; ?columns=HEADER=srlgs reads one: 'E ({column[0]})" in said(
        text(with_columns(column))
    )


@pytest.mark.parametrize("more", [",,,b", '"""","""",,b'])
def test_more_ducts_on_the_rows_below(more):
    assert srlgs(f"From,To,km,Duct\nP,Q,5,a\n{more}\nQ,R,6,b") == [["a", "b"], ["b"]]


def test_a_column_that_names_the_other_fiber():
    assert srlgs(text(with_columns(["Same duct as", "", "f1", "", ""]))) == [["f1"], ["f1"], [], []]


def test_merged_ends_are_one_fiber():
    def merge(sheet):
        sheet.merge_cells("A2:A3")
        sheet.merge_cells("B2:B3")

    assert srlgs(xlsx(merge, Links=rows("a", "b", "b"))) == [["a", "b"], ["b"]]


@pytest.mark.parametrize(
    "sheet",
    [
        [["SRLG", "Fibers"], ["mill", "f1, f2"], ["hill", "f2 / F3"]],
        [["Groups of 2026"], [], ["Name", "Members", "Note"], ["mill", "f1-f2", "wet"], ["hill", "f2 f3", ""]],
        [["SRLG", "Fiber ID"], ["mill", "f1"], ["", "f2"], ["hill", "f2"], ["hill", "f3"]],
        [["SRLG", "Fibers", "", ""], ["mill", "f1", "f2"], ["hill", "f2", "f3"]],
        [["SRLG", "Fibers", "Members"], ["mill", 2, "f1; f2"], ["hill", 2, "f2; f3"]],
        [["SRLG", "What it cuts"], ["mill", "P-Q; R - Q"], ["hill", "['f2', 'f3']"]],
        [["mill", "f1", "f2"], ["hill", "f2", "f3"]],
        [["Fiber", "SRLGs"], ["f1", "mill"], ["f2", "mill; hill"], ["f3", "hill"], ["f4", ""]],
        [["ID", "Duct"], ["f1", "mill"], ["f2", "mill"], ["", "hill"], ["f3", "hill"]],
        [["Fiber", "mill", "hill"], ["f1", "x", ""], ["f2", "x", "x"], ["f3", "", "x"], ["Total", 2, 2]],
        [["", "mill", "hill"], ["f1", 1, 0], ["f2", 1, 1], ["f3", 0, 1]],
        [["SRLG", "f1", "f2", "f3", "f4"], ["mill", "x", "x", "", ""], ["hill", "", "✓", "✓", ""]],
        [["mill", "hill"], ["f1", "f2"], ["f2", "f3"]],
        [["Duct", "From", "To"], ["mill", "P", "Q"], ["mill", "R", "Q"], ["hill", "Q", "R"], ["hill", "R", "S"]],
    ],
)
def test_a_sheet_of_srlgs(sheet):
    assert srlgs(xlsx(Backbone=RING, **{"Link risks": sheet})) == [["mill"], ["hill", "mill"], ["hill"], []]


def test_srlgs_on_any_sheet_or_below_the_fibers():
    table = [["SRLG", "Fibers"], ["mill", "f1, f4"]]
    for data in (xlsx(Links=RING, Sheet2=table), text([*RING, [], *table]), text([*RING, [], ["Ducts"], *table])):
        assert srlgs(data) == [["mill"], [], [], ["mill"]]


def test_a_sheet_of_srlgs_with_an_unknown_fiber():
    table = [["SRLG", "Fibers"], ["mill", "f1, f9"]]
    assert "sheet 'SRLGs', row 2, column B (Fibers): 'f9' is no fiber" in refused(xlsx(Links=RING, SRLGs=table))
    planned = [[*RING[0], "Status"], [*RING[1], "live"], ["f9", "Q", "R", 1, "planned"]]
    assert srlgs(xlsx(Links=planned, SRLGs=table)) == [["mill"]]
    assert "call it SRLGs" in said(xlsx(Links=RING, Sheet2=[["", "mill"], ["f1", "x"], ["f2", "x"]]))
    assert "names no fiber" in said(xlsx(Links=RING, SRLGs=[["SRLG", "Owner"], ["mill", "us"]]))


def test_a_sheet_of_srlgs_may_name_the_other_direction():
    links = [["ID", "From", "To"], *([a + b, a, b] for a, b in ["PQ", "QP", "QR", "RQ"])]
    assert srlgs(xlsx(Links=links, SRLGs=[["SRLG", "Fibers"], ["mill", "QP"]])) == [["mill"], []]


def test_a_graph_has_ducts_and_gaps_too():
    edges = {"srlg": 7.0, "duct": "d"}, {"srlg": float("nan"), "duct": "d", "bridge": "yes"}, {"status": "planned"}
    network, _, warnings = load(json.dumps(as_node_link(*edges)))
    assert [fiber.srlgs for fiber in network.fibers] == [["7", "d"], ["d"], []]
    assert "not in service: '2-3: planned'" in " ".join(warnings)


def test_ranges_count_against_the_limit_of_values():
    assert len(read(text(rows("1-100"))).network.fibers[0].srlgs) == 100
    assert "values" in refused(text(rows(";".join(f"{i}00-{i}99" for i in range(1, 3000)))), values=10_000)
