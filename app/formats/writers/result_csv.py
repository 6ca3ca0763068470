"""A path result as a table: a row for each path, and one for each demand that has none."""

from collections.abc import Iterator, Sequence

from app.formats.tabular.spelling import written_list
from app.formats.writers.csv_cells import Cell, csv_bytes
from app.formats.writers.path_result import DEMAND_FIELDS, PATH_FIELDS, Answer, path_fields
from app.graph.layers import Layers


def write(layers: Layers, answers: Sequence[Answer]) -> bytes:
    return csv_bytes(_rows(layers, answers))


def _rows(layers: Layers, answers: Sequence[Answer]) -> Iterator[Sequence[Cell]]:
    yield (*DEMAND_FIELDS, *PATH_FIELDS)
    for answer in answers:
        paths = [path_fields(layers, number, path) for number, path in enumerate(answer.paths, 1)]
        for path in paths or [dict.fromkeys(PATH_FIELDS)]:
            yield [written_list(cell) if isinstance(cell, list) else cell for cell in (answer.fields | path).values()]
