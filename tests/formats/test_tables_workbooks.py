"""Workbooks: their sheets, the cells that a spreadsheet has changed, and those that would exhaust the service."""

import datetime
import io
import struct
import zipfile

import pytest

from tests.formats.table_files import FIBERS, read, refused, text, xls, xlsx

SITES = [["Code", "Name", "Lat", "Lon"], ["K", "Köln", 50.9, 7.0], ["D", "Düsseldorf", "51,2° N", 6.8], [7, "Spare"]]


@pytest.mark.parametrize("save", [xlsx, xls])
def test_all_sheets(save):
    network, (routing,), warnings = read(
        save(
            Notes=[["Ask before digging"]],
            Demands=[["Service", "From", "To"], ["gold", "K", "münster"]],
            Sheet1=[["Our fibers"], [], *(["", *row] for row in FIBERS)],
            Sites=SITES,
            Lightpaths=[
                ["ID", "From", "To", "Route"],
                ["a", "K", "Münster", "f1, f2"],
                ["b", "D", "K", "D > Münster > K"],
                ["c", "K", "D"],
            ],
        )
    )
    assert [(n.id, n.name, n.lat) for n in network.nodes] == [
        ("K", "Köln", 50.9),
        ("D", "Düsseldorf", 51.2),
        ("7", "Spare", None),
        ("Münster", None, None),
    ]
    assert [(f.source, f.length_km) for f in network.fibers] == [("K", 41.5), ("D", 120), ("Münster", 1150.25)]
    assert [(d.id, d.source, d.target) for d in network.demands] == [("gold", "K", "Münster")]
    assert [lightpath.fibers for lightpath in routing.lightpaths] == [["f1", "f2"], ["f2", "f3"], ["f1"]]
    for said in ("Ignored the sheets 'Notes'", "lacks: 'Münster'", "Köln → K", "get the shortest", "sites '7'"):
        assert said in " ".join(warnings)


def test_one_of_two_fiber_lists_must_be_chosen():
    data = xlsx(Today=FIBERS[:3], Planned=FIBERS)
    assert "?network=" in refused(data)
    assert read(data, network="Planned").network == read(text(FIBERS)).network


def test_demands_are_not_taken_for_fibers():
    assert "sheet 'Fibers' has no header" in refused(xlsx(Fibers=[["x", "y"]], Other=[["from", "to"], ["P", "Q"]]))


def test_cells_that_the_spreadsheet_changed_are_refused():
    rows = [FIBERS[0], ["f", datetime.date(2024, 3, 1), "Q", "#DIV/0!", 101.102], ["g", "P", 1.2e17, "=1+1"]]
    message = refused(xlsx(Fibers=rows))
    for said in (
        "sheet 'Fibers', row 2, column B (A end): the spreadsheet made it the date",
        "row 2, column D (Distance (km)): it shows the error #DIV/0!",
        "row 2, column E (SRLG): the spreadsheet made it the number 101.102",
        "row 3, column C (Z end): the spreadsheet rounded",
        "row 3, column D (Distance (km)): its formula has no value",
    ):
        assert said in message


def test_an_error_in_an_xls_is_not_an_empty_cell():
    assert "row 4, column E" in refused(xls(lambda sheet: sheet.row(3).set_cell_error(4, "#N/A!"), Fibers=FIBERS))


def test_a_merged_srlg_holds_all_its_rows():
    network, _, warnings = read(xlsx(lambda sheet: sheet.merge_cells("E3:E4"), Fibers=FIBERS))
    assert network.fibers[2].srlgs == ["bridge"]
    assert "Fibers!E3" in warnings[0]


@pytest.mark.parametrize(("row", "column", "said"), [(1_048_576, 16_384, "so far"), (300_000, 9, "row 300000")])
def test_a_far_cell_is_refused(row, column, said):
    assert said in refused(xlsx(lambda sheet: sheet.cell(row, column, "x"), Fibers=FIBERS))


def test_an_archive_cannot_unpack_past_the_limit_whatever_it_claims():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * 2_000_000)
    assert "unpacks to more" in refused(packed.getvalue(), max_bytes=100_000)
    lying = packed.getvalue().replace(struct.pack("<I", 2_000_000), struct.pack("<I", 50))
    assert "CRC" in refused(lying, max_bytes=100_000)


@pytest.mark.parametrize("save", [xlsx, xls])
def test_a_cut_workbook_is_refused(save):
    assert "damaged" in refused(save(Fibers=FIBERS)[:1500])
