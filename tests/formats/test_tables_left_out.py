"""Rows, tables and sheets that are no fibers in service: left out by name, and kept on request."""

import pytest
import xlwt
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from tests.formats.table_files import ends, lengths, read, refused, said, srlgs, text, xls, xlsx

HEADER = ["ID", "From", "To", "km"]
LINE = [HEADER, ["f1", "P", "Q", 1], ["f2", "Q", "R", 2]]
RING = [*LINE, ["f3", "R", "P", 4]]


def check(data, kind, named):
    assert ends(data) == ["PQ", "QR"]
    assert any(f"?keep={kind}" in warning and named in warning for warning in read(data).warnings)
    assert len(ends(data, keep=[kind])) == len(ends(data, keep=["all"])) == 3


def with_column(header, *cells):
    return text([[*row, cell] for row, cell in zip(RING, [header, *cells], strict=True)])


@pytest.mark.parametrize(
    "name",
    [
        *("TBD", "t.b.d.", "TBD-2", "TBC (north)", "?", "???", "-", "n/a", "NaN", "Unknown site", "spare", "Spare 2"),
        *("unbekannt", "offen", "à définir", "por definir", "desconhecido", "da definire"),
    ],
)
def test_placeholder_ends(name):
    check(text([*LINE, ["f3", "P", name, 4]]), "placeholders", name)


def test_a_listed_site_is_no_placeholder():
    assert ends(xlsx(Links=[HEADER, ["f1", "NA", "RM", 1]], Sites=[["Site"], ["NA"], ["RM"]])) == ["NARM"]


@pytest.mark.parametrize(
    "row", [["", "Total", "2 spans", 3], ["Summe", "2", "Strecken", 3], ["", "North total", "Backbone", 3]]
)
def test_totals_with_two_ends(row):
    check(text([*LINE, row]), "totals", "row 4")


def test_other_totals_and_a_site_called_total():
    assert ends(text([*LINE, ["Totale", "", "", 3], ["", "Sous-total", "", 3], ["Total", "", 2, 3]])) == ["PQ", "QR"]
    assert ends(text([*LINE, ["f3", "Total", "P", 9], ["f4", "Media", "Somma", 7]]))[2:] == ["TotalP", "MediaSomma"]


@pytest.mark.parametrize("mark", ['"', "''", "〃", "ditto", "Idem", "dto.", '-"-'])
def test_ditto_marks(mark):
    data = text([*LINE, ["f3", mark, "S", 4]])
    check(data, "ditto", "row 4")
    assert ends(data, keep=["ditto"])[2] == "QS"
    assert srlgs(with_column("Duct", "a", mark, "b")) == [["a"], ["a"], ["b"]]


def test_bare_quotes_do_not_swallow_a_row():
    assert "ditto" in refused('From,To,km\nP,Q,1\n",R,2\n",S,3\n')


def test_struck_out_rows():
    def strike(cell):
        return lambda sheet: setattr(sheet[cell], "font", Font(strike=True))

    def strike_letters(sheet):
        sheet["C4"] = CellRichText(TextBlock(InlineFont(strike=True), "P"), " S")

    check(xlsx(strike("B4"), Links=RING), "struck-out", "row 4: f3")
    check(xlsx(strike_letters, Links=RING), "struck-out", "row 4: f3")
    check(
        xls(lambda sheet: sheet.write(3, 0, "f3", xlwt.easyxf("font: struck_out on")), Links=RING), "struck-out", "f3"
    )
    assert "though they are struck out (sheet 'Links'): 'D4'" in said(xlsx(strike("D4"), Links=RING))


@pytest.mark.parametrize(
    ("header", "live", "other"),
    [
        ("Status", "In service", "Decommissioned"),
        ("Lifecycle state", "Active", "Planned 2027"),
        ("Link status", "InService", "Not yet in service"),
        ("Status", "Connected", "Active, to be decommissioned"),
        ("Status", "Lit", "De-commissioned"),
        ("Zustand", "in Betrieb", "außer Betrieb"),
        ("Betriebsstatus", "aktiv", "geplant"),
        ("État", "En service", "Hors service"),
        ("Statut", "actif", "Prévu"),
        ("Estado", "En servicio", "Fuera de servicio"),
        ("Situação", "Ativo", "Em construção"),
        ("Stato", "In esercizio", "Dismessa"),
        ("In service?", "yes", "no"),
        ("Active", "x", ""),
        ("In service date", "2019-03-01", "2099-03-01"),
        ("Decommissioned", "", "2021-05-01"),
        ("Planned", "no", "yes"),
        ("Remarks", "", "decommissioned in 2023"),
        ("Whatever", "", "Decommissioned"),
    ],
)
def test_a_status_that_is_not_in_service(header, live, other):
    data = with_column(header, live, live, other)
    check(data, "not-in-service", "row 4: f3")
    assert "doubt" not in said(data)


@pytest.mark.parametrize(("header", "cell"), [("Status", "Amber"), ("Notes", "amplifier removed"), ("400G", "planned")])
def test_an_unknown_status_is_a_doubt(header, cell):
    data = with_column(header, "live", "live", cell)
    assert len(ends(data)) == 3
    assert f"column E ({header}) leaves that in doubt: 'row 4: {cell}'" in said(data)
    assert "doubt" not in said(data, columns=[f"{header}=ignore"])


def test_what_depends_on_something_left_out_goes_too():
    sites = [["Site", "Status"], ["P", "live"], ["Q", "live"], ["R", "live"], ["S", "planned"]]
    pairs = [["ID", "From", "To", "Fibers"], ["a", "P", "R", "f1, f2"], ["b", "P", "S", "f3"]]
    data = xlsx(Links=[*LINE, ["f3", "P", "S", 1]], Sites=sites, Demands=[row[:3] for row in pairs], Lightpaths=pairs)
    network, (routing,), _ = read(data)
    assert (len(network.fibers), len(network.demands), len(routing.lightpaths)) == (2, 1, 1)
    assert len(read(data, keep=["not-in-service"]).network.demands) == 2


@pytest.mark.parametrize(
    ("between", "kind"),
    [
        ([[], ["Requested services"], ["ID", "From", "To", "Gbps"]], "later-tables"),
        ([["Order", "Origin", "Destination", "Rate"]], "later-tables"),
        ([[], ["Customer circuits"], HEADER], "later-tables"),
        ([[], ["Offers"], HEADER], "later-tables"),
        ([[], ["Planned spans"], HEADER], "not-in-service"),
        ([["Geplant"]], "not-in-service"),
    ],
)
def test_a_second_table(between, kind):
    check(text([*LINE, *between, RING[3]]), kind, "rows ")


def test_a_table_that_goes_on():
    for between in ([HEADER], [[], HEADER], [[], ["South region"], HEADER], [[]], [["Old Town ring"]]):
        assert lengths(text([*LINE, *between, RING[3]])) == [1, 2, 4]
    assert lengths(text([HEADER, ["Planned"], RING[3], ["Existing"], *LINE[1:]])) == [1, 2]
    assert len(ends("ID,Site A,Site B\nf,Site B,Site A\ng,Site A,Site C\nh,Site C,Site D")) == 3
    assert len(ends("From,To\nP,Q\n\nNode 1,Node 2")) == 2
    assert len(ends("From,To\nP,Site A\n\nSite A,Site B\nSite B,P")) == 3


def test_the_fibers_may_be_the_second_table():
    assert ends(text([["Services"], HEADER, RING[3], [], ["Fibers"], *LINE])) == ["PQ", "QR"]


def test_a_table_of_sites_below_the_fibers():
    assert ends(text([*LINE, [], ["Site", "Lat", "Lon"], ["P", 50.5, 7.5]])) == ["PQ", "QR"]


def test_a_hidden_sheet():
    def hide(sheet):
        sheet.sheet_state = "hidden"

    check(xlsx(hide, Links=RING, Backbone=LINE), "hidden", "'Links'")
    check(xls(lambda sheet: setattr(sheet, "visibility", 1), Links=RING, Backbone=LINE), "hidden", "'Links'")
    assert len(ends(xlsx(hide, Links=RING, Backbone=LINE), network="Links")) == 3
    assert "Read the hidden sheets 'Links'" in said(xlsx(hide, Links=RING, Cover=[["Hello"]]))


@pytest.mark.parametrize(("name", "rows"), [("Links old", RING), ("Planned links", [HEADER, RING[3]])])
def test_a_sheet_that_is_not_in_service(name, rows):
    check(xlsx(**{name: rows}, Backbone=LINE), "not-in-service", name)


def test_hidden_rows_are_read_and_named():
    for data in (
        xlsx(lambda sheet: setattr(sheet.row_dimensions[4], "hidden", True), Links=RING),
        xls(lambda sheet: setattr(sheet.row(3), "hidden", 1), Links=RING),
    ):
        assert len(ends(data)) == 3
        assert any("hidden rows" in warning and "row 4: f3" in warning for warning in read(data).warnings)
