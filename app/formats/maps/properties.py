"""Reads the properties of features as a table, with the words and units that spreadsheets have."""

import json
import re
from collections import defaultdict
from typing import Any

from app.formats.maps.drawing import Drawing, Feature
from app.formats.source import ImportOptions
from app.formats.srlgs.splitting import Listed, split_srlgs
from app.formats.tables import columns, given_columns, left_out, srlg_columns, statuses, vocabulary
from app.formats.tables.header_rows import Header
from app.formats.tables.headers import Match, Role
from app.formats.tables.quantities import read_quantities
from app.formats.tables.sheet_styles import Sheet
from app.formats.tables.table import Reading, Row, Table
from app.formats.words import NOTHING, folded

_SINGLE = ("id", "name", "source", "target", "length_km")
_NAME = re.compile(f"{vocabulary.NAME}|title")
# A GIS adds this length itself, in the units of a projection that is gone.
_COMPUTED = re.compile(r"shape[\W_]*(st)?len|st_?length")
_IN_MAP_WORDS = {"rows": "features", "row": "feature", "columns": "properties", "column": "property", "cells": "values"}
_TABLE_WORD = re.compile(rf"(?<![?\w])({'|'.join(_IN_MAP_WORDS)})\b")


class _Properties(Table):
    """Has a row for each feature, and names features and properties in its messages."""

    def __init__(self, features: list[Feature], role: Role, reading: Reading) -> None:
        self.features = features
        cells = [{name: _cell(value) for name, value in feature.properties.items()} for feature in features]
        titles = list(dict.fromkeys(name for row in cells for name, cell in row.items() if cell != ""))
        reading.draft.limits.check("values", len(cells) * len(titles) // 2, "the table of the map's properties")
        name = "sites" if role == "sites" else "lines"
        sheet = Sheet(name, [[row.get(title, "") for title in titles] for row in cells])
        titles = [_storable(title) for title in titles]
        header = Header(0, 0, titles, titles, _matches(titles, role, reading.given_for(sheet)))
        super().__init__(sheet, header, range(len(cells)), role, reading)

    def feature(self, row: Row) -> Feature:
        return self.features[row.number - 1]

    def place(self, row: Row, column: int | None = None) -> str:
        if column is None:
            return f"the {self.sheet}"
        return f"{self.feature(row).place}, property {self.column_name(column)!r}"

    def address(self, row: Row, column: int) -> str:
        return f"{self.feature(row).place}, {self.column_name(column)}"

    def column_name(self, column: int) -> str:
        return self.title(column)[:40]

    def note(self, sentence: str, item: str) -> None:
        super().note(_TABLE_WORD.sub(lambda word: _IN_MAP_WORDS[word[0]], sentence), item)

    def where(self) -> str:
        return f" (of the {self.sheet})"

    def words(self, row: Row, field: str) -> str | None:
        text = " ".join(str(self.cell(row, field)).split())
        return None if text.casefold() in NOTHING - {"na", "nan", "nil"} else text or None


def _storable(text: str) -> str:
    return text.encode(errors="replace").decode().replace("\0", "")


def _cell(value: Any) -> Any:
    if isinstance(value, list) and value and all(type(item) in (str, int, float) for item in value):
        return json.dumps([str(item) for item in value])
    if type(value) is int and abs(value) >= 10**15:
        return str(value)
    return "" if value is None or isinstance(value, dict | list) else _storable(value) if type(value) is str else value


def _matches(titles: list[str], role: Role, given: given_columns.Given) -> dict[int, Match]:
    """Maps have many properties that nobody chose, so the first of equals wins where a table would be refused."""
    found: dict[int, Match] = {}
    for at, title in enumerate(titles):
        key = given_columns.key(title)
        if given.get(key) == "name" or (key not in given and _NAME.fullmatch(key)):
            found[at] = Match("name", -1 if key in given else 0, "")
        elif key in given or not _COMPUTED.match(key):
            header = title if key in given else re.sub(r"(?i)^(line|route)(?=[ _]?(id|name)$)", "link", title)
            if (match := given_columns.match(header, role, given)) and match.field not in ("lat", "lon"):
                found[at] = match
    for field in _SINGLE:
        # Beside "from", a "source" is where the data came from.
        rivals = sorted(
            (m.rank, folded(titles[at]) in ("source", "target"), at) for at, m in found.items() if m.field == field
        )
        for *_, at in rivals[1:]:
            del found[at]
    ends = [at for at, match in found.items() if match.field in ("source", "target")]
    return {at: match for at, match in found.items() if len(ends) == 2 or at not in ends}


def read_properties(drawing: Drawing, options: ImportOptions) -> tuple[list[Feature], list[Feature]]:
    """Fill in the `fields` of the features. Return the sites and the lines that are not left out."""
    reading = Reading(drawing.draft, options, given_columns.parse(options.columns), separator=",")
    kept: dict[Role, list[Feature]] = {"sites": [], "fibers": []}
    listed: dict[Feature, list[Listed]] = {}
    closed: set[str] = set()
    tables = []
    for layer in drawing.layers:
        for role, features in zip(kept, (layer.sites, layer.lines), strict=True):
            tables.append(table := _Properties(features, role, reading))
            columns.choose(table)
            for row in table.rows:
                table.feature(row).fields = {field: table.words(row, field) for field in _SINGLE[:4]}
            if role == "fibers":
                srlg_columns.settle(table)
            gone = _not_in_service(table, drawing, closed)
            closed.update(str(site.fields.get("id")) for site in gone if role == "sites")
            table.rows = [row for row in table.rows if table.feature(row) not in gone]
            _read_values(table, listed)
            drawing.draft.columns += table.taken()
            kept[role] += (feature for feature in features if feature not in gone)
    given_columns.check_all_found(reading.given, [(t.sheet, title) for t in tables for title in t.header.titles])
    sites = {str(site.fields.get(field)) for site in kept["sites"] for field in ("id", "name")}
    srlgs = split_srlgs((cell for cells in listed.values() for cell in cells), sites, drawing.draft)
    for line, cells in listed.items():
        line.fields["srlgs"] = [name for cell in cells for name in srlgs[cell]]
    for table in tables:
        table.report()
    return kept["sites"], kept["fibers"]


def _read_values(table: _Properties, listed: dict[Feature, list[Listed]]) -> None:
    # Lengths without a unit are held against the geometry, which tells metres from km.
    bare = table.units.get("length_km") == "" and "length_unit" not in table.columns
    if bare:
        table.units["length_km"] = "km"
    quantities = read_quantities(table, table.reading.options.decimal)
    for row in table.rows:
        fields = table.feature(row).fields
        fields |= quantities[row.number]
        if table.role == "fibers":
            fields["one_way"] = table.flag(row, "one_way")
            listed[table.feature(row)] = srlg_columns.listed(table, row)
            if bare and "length_km" in fields and not str(table.cell(row, "length_km")).rstrip(".")[-1].isalpha():
                fields["bare_length"] = table.column_name(table.columns["length_km"][0])
    if table.role == "fibers":
        srlg_columns.note_doubts(table)


def _not_in_service(table: _Properties, drawing: Drawing, closed: set[str]) -> set[Feature]:
    """Return the features to leave out, by their properties, their folders, their names and their sites."""
    said: dict[Feature, list[tuple[statuses.Status | None, str]]] = defaultdict(list)
    for column, verdicts in left_out.status_columns(table):
        for row in table.rows:
            cell = row.at(column)
            said[table.feature(row)].append(
                (verdicts.get(cell, "live"), f"{table.column_name(column)}: {cell or 'empty'}")
            )
    folders = {name: statuses.mentioned(name) for name in {name for f in table.features for name in f.folders}}
    gone = set()
    for feature in table.features:
        reasons = said[feature] + [(folders[name], f"in {name}") for name in feature.folders if folders[name]]
        if statuses.mentioned(name := (feature.fields.get("name") or "")[:200]):
            # "A - B (planned)" is a status, but "Future Park" a place.
            alone = any(statuses.only_status(part) in ("planned", "gone") for part in re.split(r"[][(),:]| - ", name))
            reasons.append(("planned" if alone else None, "by its name"))
        if not closed.isdisjoint(feature.ends or ()):
            reasons.append(("gone", "its site was left out"))
        if against := [reason for verdict, reason in reasons if verdict in ("planned", "gone")]:
            if table.reading.options.keeps("not-in-service"):
                sentence = f"Kept the {table.sheet} that are not in service"
            else:
                sentence = f"Left out the {table.sheet} that are not in service; ?keep=not-in-service reads them"
                gone.add(feature)
            drawing.note(sentence, f"{feature.label} ({feature.place}; {against[0][:60]})")
        elif doubts := [reason for verdict, reason in reasons if verdict is None]:
            drawing.note(
                f"Read these {table.sheet} as in service, though that is in doubt",
                f"{feature.label} ({doubts[0][:60]})",
            )
    return gone
