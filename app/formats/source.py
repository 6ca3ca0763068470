"""A file as it was sent, and the ways to look into it. Each is worked out once, however many readers ask."""

import codecs
import re
from functools import cached_property
from typing import Any, Literal, NamedTuple
from xml.etree.ElementTree import Element

from pydantic import Field

from app.formats.text import decoding, safe_xml
from app.model import strict_json
from app.model.base import Model, Text
from app.model.limits import DEFAULT_LIMITS, Limits

Format = Literal[
    "json", "node-link", "csv", "tsv", "xlsx", "xls", "gml", "graphml", "sndlib", "gnpy", "ietf", "openroadm", "tapi",
    "edge-list", "n2p", "geojson", "ofds", "kml", "kmz",
]  # fmt: skip
LeftOut = Literal["placeholders", "totals", "ditto", "struck-out", "not-in-service", "later-tables", "hidden", "all"]

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"


class ImportOptions(Model):
    """What to do where a file cannot speak for itself."""

    format: Format | None = None
    """By default it is detected from the content."""
    name: Text | None = None
    """By default the name in the file, or else the file's own."""
    network: Text | None = None
    """Which one to take, from a file that holds several networks, topologies or sheets of fibers."""
    encoding: Text | None = None
    """For text that is not Unicode, such as `cp1250`. By default it is guessed, with a warning."""
    decimal: Literal["point", "comma"] | None = None
    """For a table whose numbers, such as 1,234, can be read both ways."""
    drop_placeholder_srlgs: bool = False
    """Drop each SRLG that every fiber is in."""
    only: Literal["services", "circuits"] | None = None
    """With `into`: keep the stored fibers, and read a table's circuits against them. `services` takes the rows with
    routes, and makes no revision. `circuits` also adds the others as demands, or updates them by id; it is the default
    for a table that is plainly one of circuits. The CSV export of services needs no such option."""
    keep: list[LeftOut] = Field(default_factory=list)
    """Read what would be left out as no fiber in service. The warning that names such rows says which value to give."""
    columns: list[Text] = Field(default_factory=list, max_length=1000)
    """For a table, `HEADER=FIELD` once for each header that is unknown or misread, as in `Tube=srlgs` or `Risk=ignore`.

    The fields are source, target, id, srlgs, srlg_ticks, length_km, length_m, length_mi, length_ft, length_unit, cost,
    latency_ms, latency_us, latency_unit, wavelengths, failure_probability, availability, repair_hours, one_way, status,
    in_service, out_of_service, name, lat, lon, route and fibers; for circuits also customer, protection,
    target_availability, width, survive, slot, protection_route, protection_slot, max_length_km, max_hops and
    max_latency_ms. `SHEET!HEADER=FIELD` holds for one sheet. A map's properties count as the headers of the sheets
    `sites` and `lines`.
    """
    snap_m: float | None = Field(default=None, ge=0, le=50_000)
    """For a route map: how near, in metres, a line must come to a site or an end to another line to be joined to it.
    By default 250, or 2% of the median line's length if that is less."""

    def keeps(self, kind: LeftOut) -> bool:
        return kind in self.keep or "all" in self.keep


class Upload(NamedTuple):
    """A file, with its name and that of its part of the form, if any."""

    data: bytes
    name: str = ""
    part: str = ""


class Source:
    """The bytes of one file. A view is None if the file is not of that kind, and raises if it is but is damaged."""

    def __init__(self, data: bytes, options: ImportOptions, max_bytes: int, limits: Limits = DEFAULT_LIMITS) -> None:
        self.data, self.options, self.limits = data, options, limits
        self.max_bytes = max_bytes
        """The most that an archive may unpack to."""
        self.warnings: list[str] = []

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith((_ZIP, _OLE))

    @cached_property
    def text(self) -> str:
        """The decoded text with plain line ends. It is empty for a workbook."""
        if self.is_workbook:
            return ""
        text, warning = decoding.decode(self.data, self.options.encoding)
        self.warnings += filter(None, [warning])
        return text.removeprefix(codecs.BOM_UTF8.decode()).replace("\r\n", "\n").replace("\r", "\n")

    @cached_property
    def json(self) -> Any:
        is_json = re.match(r'\s*(\{|\[\s*[\[\]{"])', self.text)
        return strict_json.decode(self.text, "the file", self.limits) if is_json else None

    @cached_property
    def xml(self) -> Element | None:
        """The root element. Namespaces are taken off all names."""
        return safe_xml.parse(self.text, self.limits) if re.match(r"\s*<[?!\w]", self.text) else None
