"""`?columns=`: the fields that the user gives to headers."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from app.formats.draft import refusal
from app.formats.tables import headers
from app.formats.tables.headers import Match, Role
from app.formats.tables.units import unit_among
from app.formats.words import folded
from app.model.faults import listing

IGNORE = "ignore"

_WITH_UNIT = {
    **{f"length_{unit}": ("length_km", unit) for unit in ("m", "mi", "ft")},
    "latency_us": ("latency_ms", "us"),
}
_CHOICES = sorted({*set[str]().union(*headers.FIELDS.values()), *_WITH_UNIT, IGNORE} - {"record"})

Given = Mapping[str, str]
"""The field for each header of one sheet, by the header's key."""


def key(header: Any) -> str:
    return " ".join(folded(str(header)).split()).removesuffix(".0")


def parse(entries: Sequence[str]) -> dict[str, str]:
    """Read entries such as `Trasse=srlgs`. No field has a `=` in it, so a header may hold any character."""
    given: dict[str, str] = {}
    for entry in filter(str.strip, entries):
        header, _, field = (part.strip() for part in entry.rpartition("="))
        if not header or field not in _CHOICES:
            raise refusal(
                f"?columns={entry[:100]!r} must be HEADER=FIELD, once for each header. "
                f"The fields are {', '.join(_CHOICES)}"
            )
        if given.setdefault(key(header), field) != field:
            raise refusal(f"?columns= gives the header {header[:100]!r} two fields")
    return given


def for_sheet(given: Given, sheet: str) -> Given:
    """`Sites!Name=id` holds for that sheet only."""
    prefix = f"{key(sheet)}!"
    return {**given, **{header[len(prefix) :]: field for header, field in given.items() if header.startswith(prefix)}}


def match(header: Any, role: Role, given: Given) -> Match | None:
    """Return the column's field as the user gives it, or else as its header says."""
    usual = headers.match(header, role)
    if not given or (field := given.get(key(header))) is None:
        return usual
    field, unit = _WITH_UNIT.get(field, (field, ""))
    if role == "srlgs" and field == "srlg_ticks":
        return Match(field, -1, "")
    if field != IGNORE and field not in headers.FIELDS[role]:
        return usual
    return Match(field, -1, unit or unit_among(re.findall(r"[^\W_]+|%", key(header)), field))


def check_all_found(given: Given, found: Sequence[tuple[str, str]]) -> None:
    """Refuse a header that is in no sheet, since a typo would drop a column of SRLGs in silence."""
    keys = {name for sheet, header in found for name in (key(header), f"{key(sheet)}!{key(header)}")}
    if missing := [header[:100] for header in given if header not in keys]:
        raise refusal(f"?columns= names {listing(missing)}, but no table that was read has such a header")
