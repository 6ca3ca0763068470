"""Small tables, saved in the ways that people save them, and read as the import reads them."""

import csv
import io

import openpyxl
import pytest
import xlwt

from app.formats.draft import Draft
from app.formats.source import ImportOptions, Source
from app.formats.tables import reader
from app.model.faults import InvalidInputError
from app.model.limits import DEFAULT_LIMITS, Limits

FIBERS = [
    ["Fiber ID", "A end", "Z end", "Distance (km)", "SRLG"],
    ["f1", "Köln", "Düsseldorf", 41.5, "duct 1; bridge"],
    ["f2", "Düsseldorf", "Münster", 120, "bridge"],
    ["f3", "Münster", "Köln", 1150.25, ""],
]


def read(data, max_bytes=2**24, values=DEFAULT_LIMITS.values, **options):
    source = Source(data.encode() if isinstance(data, str) else data, ImportOptions(**options), max_bytes)
    draft = Draft(Limits(values=values))
    reader.read(source, draft)
    draft.warnings[:0] = source.warnings
    return draft.finish()


def refused(data, **options):
    with pytest.raises(InvalidInputError) as caught:
        read(data, **options)
    return str(caught.value)


def srlgs(data, **options):
    return [sorted(fiber.srlgs) for fiber in read(data, **options).network.fibers]


def ends(data, **options):
    return [fiber.source + fiber.target for fiber in read(data, **options).network.fibers]


def lengths(data, **options):
    return [fiber.length_km for fiber in read(data, **options).network.fibers]


def said(data, **options):
    return " ".join(read(data, **options).warnings)


def text(rows, separator=",", decimal=".", **dialect):
    out = io.StringIO()
    cells = ([str(cell).replace(".", decimal) if isinstance(cell, float) else cell for cell in row] for row in rows)
    csv.writer(out, delimiter=separator, **dialect).writerows(cells)
    return out.getvalue()


def xlsx(edit=None, **sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    if edit:
        edit(book.worksheets[0])
    book.save(out)
    return out.getvalue()


def xls(edit=None, **sheets):
    book, out = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                if cell != "":
                    sheet.write(i, j, cell)
    if edit:
        edit(book.get_sheet(0))
    book.save(out)
    return out.getvalue()
