"""Files that are plainly too large are refused unread, and no others."""

import json
from dataclasses import replace

import pytest

from app.api.bodies import decode_body
from app.formats import oversize
from app.formats.importing import read_network
from app.formats.source import ImportOptions
from app.formats.tables import reader
from app.model.faults import InvalidInputError
from app.model.limits import Limits

LIMITS = Limits(nodes=12, fibers=30)
MESH = [(a, b) for a in range(1, 10) for b in range(a + 1, 10)]
FITS, CHAIN = MESH[:30], [(i, i + 1) for i in range(1, 20)]
BOTH_WAYS = FITS + [(b, a) for a, b in FITS]


def lines(form, pairs):
    return "".join(form.format(a, b) + "\n" for a, b in pairs)


def csv(pairs, form="n{},n{},5"):
    return "source,target,length_km\n" + lines(form, pairs)


def graphml(*graphs):
    nodes = "".join(f'<node id="{i}"/>' for i in range(1, 10))
    edge = '<edge source="{}" target="{}"/>'
    parts = (f'<graph id="g{i}" edgedefault="directed">{nodes}{lines(edge, p)}</graph>' for i, p in enumerate(graphs))
    return f"<graphml>{''.join(parts)}</graphml>"


def gml(pairs):
    nodes = "".join(f"node [ id {i} ]\n" for i in range(1, 10))
    return f"graph [ directed 1\n{nodes}{lines('edge [ source {} target {} ]', pairs)}]"


@pytest.fixture(autouse=True)
def small_files_count(monkeypatch):
    for module, name in ((oversize, "LEAST_LINES"), (reader, "LEAST_LINES"), (oversize, "_LEAST_BYTES")):
        monkeypatch.setattr(module, name, 0)


def read(text, limits=LIMITS, **options):
    return read_network(text.encode(), ImportOptions(**options), 2**20, limits=limits)[1].network


# Each ends in damage, which a reader would have reported.
TOO_LARGE = {
    "csv": (csv(MESH) + '"open\n\n,', "FIBERS"),
    "csv of parallel fibers": (csv(MESH[:3] * 11) + '"open\n\n,', "FIBERS"),
    "csv of many sites": (csv(CHAIN) + '"open\n\n,', "NODES"),
    "edge list": (lines("{} {}", MESH) + "no edge at all here\n", "FIBERS"),
    "graphml": (graphml(MESH)[:-3], "FIBERS"),
    "gml": (gml(MESH)[:-1], "FIBERS"),
    "kml": ("<kml>" + lines("<Placemark><LineString><coordinates>{},0 {},1</coordinates>", MESH), "FIBERS"),
}
WITHIN = {
    "csv in both directions": csv(BOTH_WAYS),
    "csv in two spellings": csv(FITS) + lines("N{1},N{0},5", FITS),
    "csv with placeholders": csv(FITS) + lines("m{},TBD,5", CHAIN),
    "csv with comments": csv(FITS) + lines("# m{},m{},5", CHAIN),
    "csv with a planned section": csv(FITS) + "Planned,,\n" + lines("m{},m{},5", CHAIN),
    "csv with a later table": csv(FITS) + "From,To,Customer\n" + lines("m{},m{},Bank", CHAIN),
    "csv with remarks": "source,target,Remark\n" + lines("n{},n{},", FITS) + lines("m{},m{},dismantled", CHAIN),
    "csv with statuses": "source,target,status\n" + lines("n{},n{},live", FITS) + lines("m{},m{},planned", CHAIN),
    "edge list in both directions": lines("{} {}", BOTH_WAYS),
    "edge list with counts": "9 30\n" + lines("{} {}", FITS),
    "graphml in both directions": graphml(BOTH_WAYS),
    "graphml with a comment": graphml(FITS) + f"<!-- {graphml(MESH)} -->",
    "gml in both directions": gml(BOTH_WAYS),
}


@pytest.mark.parametrize("name", TOO_LARGE)
def test_a_file_over_a_limit_is_refused_unread(name):
    text, limit = TOO_LARGE[name]
    with pytest.raises(InvalidInputError, match=f"^the (file|map) is over .*SURVROUTE_MAX_{limit}"):
        read(text)


@pytest.mark.parametrize("name", WITHIN)
def test_rows_that_make_no_fiber_do_not_count(name):
    # The table's reader counts the rows that it leaves out as fibers, though not their ends as sites.
    limits = LIMITS if "both directions" in name or "csv" not in name else replace(LIMITS, fibers=60)
    assert len(read(WITHIN[name], limits).fibers) == 30


def test_only_the_chosen_graph_counts():
    assert len(read(graphml(FITS, MESH), network="g0").fibers) == 30


def test_a_body_of_several_long_objects_is_refused_unparsed():
    limits, long = Limits(values=3000, nodes=1, fibers=1, demands=1, lightpaths=1), dict.fromkeys(range(250))
    assert len(decode_body(json.dumps({"a": long, "b": long}).encode(), limits)) == 2
    with pytest.raises(InvalidInputError, match="keys in long objects"):
        decode_body(json.dumps({"a": long, "b": long, "c": long}).encode()[:-1], limits)
