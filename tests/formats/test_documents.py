"""Every view can be handed over as CSV, xlsx and HTML, in which users' text stays text."""

import csv
import io
import os
import shutil
import subprocess
from datetime import UTC, datetime
from html.parser import HTMLParser

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from app.model.view import ViewChoice, ViewColumn, ViewRow, ViewTable
from app.problems.registry import PROBLEMS
from app.reports.documents import csv_table, page, workbook
from app.reports.documents.report import Report
from tests.formats.test_pictures import solve

HOSTILE = ["=1+1", "{=1+1}", "https://example.invalid/", "<script>alert(1)</script>", "<r><t>x</t> & </r>", "a\x1bb"]


class Page(HTMLParser):
    def __init__(self, body):
        super().__init__()
        self.tags, self.attributes, self.texts = [], set(), []
        self.feed(body.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, data):
        self.texts.append(data.strip())


def reported(problem, body):
    request, layers, result = solve(problem, **body)
    view = PROBLEMS[problem].show(request, layers, result, ViewChoice())
    return Report(view, layers, "lab", 3, datetime(2030, 1, 2, tzinfo=UTC))


def sheets(report):
    book = CalamineWorkbook.from_filelike(io.BytesIO(workbook.write(report)))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def csv_rows(report):
    return list(csv.reader(io.StringIO(csv_table.write(report).decode("utf-8-sig"))))


@pytest.fixture(scope="module")
def hostile():
    network = {
        "name": "</title><script>alert(1)</script>",
        "nodes": [{"id": "A", "name": "<img src=x>"}, {"id": "B"}],
        "fibers": [{"id": "</svg><a href=x>", "source": "A", "target": "B", "length_km": 1}],
    }
    services = [{"id": id, "customer": id, "paths": [["</svg><a href=x>"]]} for id in HOSTILE]
    return reported("what-if", {"network": network, "services": services})


def with_tables(report, *tables):
    """Each table is a title, the kind of its one column, and the cells."""
    made = [
        ViewTable(
            id=title,
            title=title,
            columns=[ViewColumn(label="Cell", kind=kind)],
            rows=[ViewRow(cells=[cell]) for cell in cells],
            total=len(cells),
        )
        for title, kind, cells in tables
    ]
    return report._replace(view=report.view.model_copy(update={"tables": made}))


@pytest.mark.parametrize("name", PROBLEMS)
def test_every_problem_has_every_format(name):
    report = reported(name, next(iter(PROBLEMS[name].examples.values())))
    view = report.view
    assert len(csv_rows(report)) == view.tables[0].total + 1
    summary, *tables = sheets(report).values()
    assert {view.headline, *view.assumptions, *view.warnings} <= {row[1] for row in summary}
    for rows, table in zip(tables, view.tables, strict=True):
        for cells, row in zip(rows[1:], table.rows, strict=True):
            expected = [", ".join(c) if isinstance(c, list) else "" if c is None else c for c in row.cells]
            assert cells == pytest.approx(expected)
    shown = Page(page.write(report))
    wanted = {view.title, view.headline, "2030-01-02 00:00 UTC", *view.assumptions, *(m.label for m in view.marks)}
    assert wanted | {one.title for one in (*view.tables, *view.charts)} <= set(shown.texts)
    assert (shown.texts.count(view.title), shown.tags.count("figure")) == (2, 1 + len(view.charts))
    assert "?demand=" not in " ".join(shown.texts)


def test_hostile_text_stays_text(hostile):
    assert [row[0] for row in csv_rows(hostile)[1:]] == ["'=1+1", *HOSTILE[1:]]
    assert [row[0] for row in sheets(hostile)["Circuits"][1:]] == HOSTILE
    for sheet in openpyxl.load_workbook(io.BytesIO(workbook.write(hostile))):
        assert not [cell for row in sheet for cell in row if cell.data_type == "f" or cell.hyperlink]
    shown = Page(page.write(hostile))
    assert set(HOSTILE[:-1]) <= set(shown.texts)
    assert not {"script", "img", "a", "link"} & set(shown.tags)
    assert not {"src", "href", "style"} & shown.attributes


def test_a_workbook_keeps_within_excels_limits(hostile, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 2)
    tables = ("History", "count", [7, 2**53 + 1, 10**400]), ("'[a/b]?' " + "long " * 9, "text", ["😀" * 20_000])
    _, first, second, (name, texts) = sheets(with_tables(hostile, *tables)).items()
    assert first == ("History 2", [["Cell"], [7], [str(2**53 + 1)]])
    assert second == ("History 3", [["Cell"], [str(10**400)]])
    assert name == "a b long long long long long"
    assert len(texts[1][0].encode("utf-16-le")) <= 2 * 32_767
    assert "cut" in texts[1][0]


def test_a_page_says_where_it_cuts_a_table_and_keeps_all_the_nines(hostile):
    texts = Page(page.write(with_tables(hostile, ("Targets", "probability", [0.99999] * 101)))).texts
    assert texts.count("0.99999") == 100
    assert any(text.startswith("The first 100 of 101 rows.") and "xlsx" in text for text in texts)


def test_without_a_table_csv_gives_the_summary(hostile):
    assert csv_rows(with_tables(hostile))[1] == ["Verdict", hostile.view.headline, "", "", ""]


@pytest.mark.skipif(not shutil.which("soffice") and os.environ.get("REQUIRE_LIBREOFFICE") != "1", reason="no soffice")
def test_libreoffice_opens_a_workbook_and_calculates_nothing(hostile, tmp_path):
    (tmp_path / "report.xlsx").write_bytes(workbook.write(hostile))
    every_sheet = "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,false,false,false,-1"
    command = ["soffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless"]
    subprocess.run([*command, "--convert-to", every_sheet, "report.xlsx"], cwd=tmp_path, check=True, timeout=120)
    with (tmp_path / "report-Circuits.csv").open(encoding="utf-8") as file:
        assert [row[0] for row in csv.reader(file)][1:-1] == HOSTILE[:-1]
    assert hostile.view.headline in (tmp_path / "report-Summary.csv").read_text("utf-8")


def test_a_workbook_is_dated_by_its_report_so_that_its_bytes_repeat(hostile):
    book = openpyxl.load_workbook(io.BytesIO(workbook.write(hostile)))
    assert book.properties.created.replace(tzinfo=UTC) == hostile.made_at
