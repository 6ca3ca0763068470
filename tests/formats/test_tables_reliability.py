"""Columns of availability and repair time."""

import pytest

from tests.formats.table_files import read, xlsx


def fiber(header, cell):
    found = read(f"from;to;{header}\nP;Q;{cell}")
    return found.network.fibers[0], " ".join(found.warnings)


@pytest.mark.parametrize("header", ["Availability", "Availability (%)", "Verfügbarkeit in %"])
@pytest.mark.parametrize("cell", ["99.95%", "99.95", "99,950", "0.9995"])
def test_availability_gives_the_failure_probability(header, cell):
    assert fiber(header, cell)[0].failure_probability == 0.0005


@pytest.mark.parametrize(
    ("header", "cell", "hours"),
    [("MTTR (h)", "12", 12), ("MTTR [min]", "90", 1.5), ("Repair time", "2 days", 48), ("MTTR", "4,5", 4.5)],
)
def test_repair_time(header, cell, hours):
    assert fiber(header, cell)[0].repair_hours == hours


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *(("Availability", cell) for cell in ("1", "40%", "Q3 2027", "101")),
        *(("MTTR", cell) for cell in ("4 m", "1,500", "next day")),
        ("MTTR (weeks)", "2"),
    ],
)
def test_what_is_in_doubt_is_named_and_not_read(header, cell):
    found, said = fiber(header, cell)
    assert (found.failure_probability, found.repair_hours) == (None, None)
    assert f"C2: {cell}" in said


def test_a_workbook_with_percent_cells_sites_and_circuits():
    def as_percent(sheet):
        sheet["C2"].number_format = "0.00%"

    network = read(
        xlsx(
            as_percent,
            Fibers=[["from", "to", "Availability (%)"], ["P", "Q", 0.999]],
            Sites=[["Site", "Availability"], ["P", 99.99], ["Q", ""]],
            Circuits=[["from", "to", "Availability"], ["P", "Q", "99.9%"]],
        )
    ).network
    assert [part.failure_probability for part in (*network.fibers, *network.nodes)] == [0.001, 0.0001, None]
    assert network.demands[0].target_availability == 0.999
