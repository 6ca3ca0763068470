"""The sample and the template import as they are, and a table's WKT column gives fibers their routes."""

import io

import openpyxl
import pytest

from app.circuits.circuit import Circuit
from app.circuits.circuit_states import CircuitStates
from app.formats.importing import read_network
from app.formats.source import ImportOptions
from app.formats.starters.workbooks import sample, template
from app.graph.layers import Layers
from app.model.faults import InvalidInputError
from app.model.limits import Limits
from tests.formats.test_pictures import solve

WAITING = "Read each circuit of the sheet 'Circuits' that has no route as a demand between its ends."


def read(data, points=1000, **options):
    return read_network(data, ImportOptions(**options), 10**7, limits=Limits(points=points))[1]


def refilled(**sheets):
    """The template, with rows in place of its examples."""
    book = openpyxl.load_workbook(io.BytesIO(template()))
    for name, rows in sheets.items():
        book[name].delete_rows(2, 10)
        for i, row in enumerate(rows, 2):
            for j, cell in enumerate(row, 1):
                book[name].cell(i, j, cell)
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_the_sample_has_room_for_its_demands_and_hidden_ducts_that_a_repair_gets_round():
    imported = read(sample())
    assert imported.warnings == [WAITING]
    network, services = imported.network, [service.completed() for _, service in imported.services]
    states = CircuitStates(Layers(network), map(Circuit.of, services))
    assert sorted(states.finding(id).state for id in states.circuits) == ["protected"] * 6 + ["unprotected"]
    plan = solve("provision", network=network, services=services, algorithm="first-fit")[2]
    assert (len(plan.demands), plan.blocked) == (9, 0)
    hidden = [srlg for srlg in solve("find-risks", network=network)[2].srlgs if srlg.listed_in is None]
    assert len(hidden) == 3
    for fiber in network.fibers:
        fiber.srlgs += [srlg.id for srlg in hidden if fiber.id in srlg.fibers]
    repair = solve("repair", network=network, services=services)[2]
    assert ({move.id for move in repair.moves}, repair.unrepaired) == ({"C-102", "C-201"}, [])


def test_the_template_explains_and_reads_every_column():
    imported = read(template())
    assert imported.warnings == [WAITING]
    assert not [column for column in imported.columns if column.field in (None, "labels")]
    for sheet in openpyxl.load_workbook(io.BytesIO(template())):
        assert all(cell.comment.text for cell in sheet[1])
        assert sheet.column_dimensions["A"].number_format == "@"


@pytest.mark.parametrize("circuits", [[], [["c", "Bank", "007", "B", "none", 0.999, "1-2", 3]]])
def test_the_template_filled_in_sparsely_imports_without_warnings(circuits):
    imported = read(refilled(Sites=[["007"], ["B"]], Fibers=[["1-2", "007", "B", 5]], Circuits=circuits))
    assert imported.warnings == []
    assert [service.paths[0].slot for _, service in imported.services] == [3] * len(circuits)


def with_line(wkt):
    sites = [["A", "A", 50, 8], ["B", "B", 50, 9]]
    return refilled(Sites=sites, Fibers=[["f", "A", "B", None, None, None, wkt]], Circuits=[])


@pytest.mark.parametrize(
    "wkt",
    [
        "LINESTRING (8 50, 8.5 50.2, 9 50)",
        "SRID=4326;LineString Z (9 50 1, 8.5 50.2 1, 8 50 1)",
        "MULTILINESTRING ((8.5 50.2, 9 50), (8.5 50.2, 8 50))",
    ],
)
def test_a_line_runs_from_source_to_target_and_is_measured(wkt):
    imported = read(with_line(wkt))
    (fiber,) = imported.network.fibers
    assert (fiber.route, round(fiber.length_km), imported.warnings) == ([[8, 50], [8.5, 50.2], [9, 50]], 84, [])


@pytest.mark.parametrize(
    ("wkt", "why"),
    [
        ("aerial", "no WKT line"),
        ("POINT (8 50)", "no WKT line"),
        ("LINESTRING (8 50, 9", "no WKT line"),
        ("LINESTRING EMPTY", "no WKT line"),
        ("LINESTRING (nan 50, 9 50)", "WGS 84"),
        ("LINESTRING (428333 5539109, 500000 5538630)", "WGS 84"),
        ("SRID=4230;LINESTRING (8 50, 9 50)", "WGS 84"),
        ("LINESTRING (50 8, 50 9)", "latitude first"),
        ("MULTILINESTRING ((8 50, 8.2 50), (8.6 50, 9 50))", "do not join"),
        ("LINESTRING (8 50, 8.1 50, 8.2 50, 8.3 50, 9 50)", "SURVROUTE_MAX_POINTS"),
    ],
)
def test_a_cell_that_is_no_route_is_refused_only_where_the_column_was_asked_for(wkt, why):
    imported = read(data := with_line(wkt), points=4)
    assert imported.network.fibers[0].route is None
    assert why in imported.warnings[0]
    with pytest.raises(InvalidInputError, match=why):
        read(data, points=4, columns=["WKT=geometry"])


def test_any_column_of_a_csv_file_can_be_the_geometry():
    data = b'WKT,Geometry,Shape,from,to\n"LINESTRING (1 1,2 2)",x,"LINESTRING (3 3,4 4)",A,B\n'
    assert read(data).network.fibers[0].route == [[1, 1], [2, 2]]
    assert read(data, columns=["Shape=geometry"]).network.fibers[0].route == [[3, 3], [4, 4]]
