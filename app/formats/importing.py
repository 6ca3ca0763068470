"""Finds a file's format, and has its reader turn it into a network."""

from collections.abc import Sequence
from typing import get_args

from app.formats import oversize, own_json
from app.formats.draft import Draft, Imported, refusal
from app.formats.edge_list import reader as edge_list
from app.formats.gnpy import topology as gnpy
from app.formats.graphs import gml, graphml, node_link, sndlib
from app.formats.maps import reader as maps
from app.formats.net2plan import reader as net2plan
from app.formats.over_stored import keep_what_a_map_lacks, lost_srlgs
from app.formats.source import Format, ImportOptions, Source, Upload
from app.formats.tables import reader as tables
from app.formats.yang import ietf, openroadm, tapi
from app.model.limits import DEFAULT_LIMITS, Limits
from app.model.network import Network

# The more particular come first: OpenROADM is IETF JSON too, and GNPy's workbook is a workbook.
# The YANG readers come before the other XML, as only they can undo NETCONF's framing.
# Each has `recognises(source)` and `read(source, draft)`.
_READERS = {
    "gnpy": gnpy,
    "openroadm": openroadm,
    "ietf": ietf,
    "tapi": tapi,
    "node-link": node_link,
    "json": own_json,
    "graphml": graphml,
    "sndlib": sndlib,
    "n2p": net2plan,
    "gml": gml,
    "edge-list": edge_list,
    "csv": tables,
}
_TABLES = ("csv", "tsv", "xlsx", "xls")


def read_network(
    data: bytes,
    options: ImportOptions,
    max_bytes: int,
    file_name: str | None = None,
    limits: Limits = DEFAULT_LIMITS,
    base: Network | None = None,
    more: Sequence[Upload] = (),
) -> tuple[str, Imported]:
    """Return the file's format and its network, or raise `InvalidInputError`. It is to go into `base`, if given.

    Only a route map can have `more` files.
    """
    if not data.strip():
        raise refusal("the file is empty")
    source, draft = Source(data, options, max_bytes, limits), Draft(limits)
    draft.base = base
    name: str | None = options.format
    oversize.check_markup(source)
    if more:
        maps.check_parts(source, more)
    # A map's archive would pass for a workbook, and OFDS for our own JSON.
    if name is None and maps.recognises(source):
        name = "a map"
    name = name or next((name for name, reader in _READERS.items() if reader.recognises(source)), None)
    if name is None:
        raise refusal(f"{_unknown(source)}. The formats are {', '.join(get_args(Format))}")
    if options.only and name not in _TABLES:
        raise refusal(f"?only={options.only} reads a table, and the file is {name}")
    is_map = name not in _READERS and name not in _TABLES
    if not is_map:
        _READERS["csv" if name in _TABLES else name].read(source, draft)
    else:
        name = maps.read(source, draft, file_name or "", more)
    draft.name = next(
        (title for title in (options.name, draft.name, (base and base.name) or None, file_name) if title is not None),
        None,
    )
    draft.warnings[:0] = source.warnings
    if name in _TABLES:
        name = tables.kind(source)
    imported = draft.finish(options.drop_placeholder_srlgs)
    if base is not None:
        if is_map:
            keep_what_a_map_lacks(imported, base)
        imported.warnings.extend(lost_srlgs(base, imported.network))
    return name, imported


def _unknown(source: Source) -> str:
    if isinstance(source.json, dict):
        return f"the file is JSON of an unknown kind, with the keys {', '.join(map(repr, list(source.json)[:6]))[:200]}"
    if source.json is not None:
        return "the file is JSON, but no object"
    if source.xml is not None:
        return f"the file is XML of an unknown kind, with the root <{source.xml.tag[:60]}>"
    return "the file's format is unknown. If it is an edge list, ?format=edge-list reads it or names the line at fault"
