"""Puts names in the place of the UUIDs that a GIS gives its sites and lines, in the texts of a view."""

import re
from functools import partial

from app.graph.layers import Layers
from app.model.view import Value, View

_UUID = re.compile(r"\{?[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}\}?", re.IGNORECASE)


def _labels(layers: Layers) -> dict[str, str]:
    """A fiber goes by its ends and the start of its id. That of a piece of a line has its ends already."""
    names = {node.id: node.name or node.id for node in layers.network.nodes}
    labels = {id: name for id, name in names.items() if name != id and _UUID.fullmatch(id)}
    for fiber in layers.network.fibers:
        if found := _UUID.match(fiber.id):
            short, ends = fiber.id.lstrip("{")[:8], f"{names[fiber.source]} – {names[fiber.target]}"
            labels.setdefault(found[0], f"{ends} ({short})" if found[0] == fiber.id else short)
    return labels


def make_readable(view: View, layers: Layers) -> None:
    """The ids by which rows and marks point at the map stay as they are."""
    if not (labels := layers.derived("labels of UUIDs", lambda: _labels(layers))):
        return
    text = partial(_UUID.sub, lambda found: labels.get(found[0], found[0]))

    def cell(value: Value) -> Value:
        return text(value) if isinstance(value, str) else list(map(text, value)) if isinstance(value, list) else value

    view.headline = text(view.headline)
    view.caption, view.warnings, view.assumptions = (
        list(map(text, sentences)) for sentences in (view.caption, view.warnings, view.assumptions)
    )
    for mark in view.marks:
        mark.label = text(mark.label)
    for row in (row for table in view.tables for row in table.rows):
        row.cells = list(map(cell, row.cells))
