"""Any GNPy file is read or refused, and the way it was saved does not matter."""

import json
from contextlib import suppress

from hypothesis import given, settings
from hypothesis import strategies as st

from app.formats.gnpy import workbook as gnpy_workbook
from app.model.faults import InvalidInputError
from tests.formats.gnpy_samples import sheets, topology, workbook
from tests.formats.graph_files import load

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=100)
TEXT = json.dumps(topology()).encode()
BOOK = workbook(sheets())
NETWORK = load(topology()).network
ODD = [None, True, -1, 0, 1e308, 10**400, float("nan"), "", "\0", "\ud800", "{}", "x" * 300, [], [None], {}]
WORDS = ["Roadm", "Fiber", "Fused", "Transceiver", "m", *(element["uid"] for element in topology()["elements"])]
CELLS = ["", " ", 0, -1.0, 1e308, True, "nan", "\0", "x" * 300, "Oslo", "Gol", "ILA", "FUSED", "west", "Node A"]


def read_or_refuse(content, **options):
    with suppress(InvalidInputError):
        found = load(content, **options)
        assert found.network.fibers
        assert found.network.model_dump_json()
        assert "".join(found.warnings).encode()


def slots(value):
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from slots(value[key])


@SEEDED
@given(st.integers(0, len(TEXT)), st.integers(0, 40), st.binary(max_size=4), st.sampled_from([None, "gnpy"]))
def test_mutated_bytes(start, length, new, format):
    read_or_refuse(TEXT[:start] + new + TEXT[start + length :], format=format)


@settings(SEEDED, max_examples=300)
@given(st.randoms(use_true_random=True), st.integers(1, 3))
def test_mutated_structure(random, count):
    data = topology()
    for _ in range(count):
        holder, key = random.choice(list(slots(data)) or [({0: 0}, 0)])
        if random.random() < 0.3:
            del holder[key]
        else:
            holder[key] = json.loads(json.dumps(random.choice(ODD + WORDS)))
    read_or_refuse(data, format="gnpy")


@settings(SEEDED, max_examples=4)
@given(st.integers(4, len(BOOK)), st.binary(min_size=1, max_size=4))
def test_mutated_workbook_bytes(start, new):
    read_or_refuse(BOOK[:start] + new + BOOK[start + len(new) :], format="gnpy")


def padded(rows):
    return [["" if cell is None else cell for cell in row] + [""] * (8 - len(row)) for row in rows]


def test_mutated_cells(monkeypatch):
    """The cells are handed over directly, since each real workbook takes a process of its own to read."""

    @settings(SEEDED, max_examples=300)
    @given(st.randoms(use_true_random=True), st.integers(1, 4))
    def check(random, count):
        cells = {name: padded(rows) for name, rows in sheets().items()}
        for _ in range(count):
            random.choice(random.choice(list(cells.values())))[random.randrange(8)] = random.choice(CELLS)
        monkeypatch.setattr(gnpy_workbook, "read_sheets", lambda source: cells)
        read_or_refuse(BOOK, format="gnpy")

    check()


def as_yang(data):
    for element in data["elements"]:
        element["type"] = "gnpy-network-topology:" + element["type"]
        if params := element.get("params"):
            params |= {"length": f"{params['length'] * 1000:.6f}", "length_units": "gnpy-network-topology:m"}
        location = element.setdefault("metadata", {}).setdefault("location", {"city": [None]})
        location |= {key: str(location[key]) for key in ("latitude", "longitude") if key in location}
    return {"gnpy-network-topology:topology": data}


@settings(SEEDED, max_examples=40)
@given(
    st.randoms(use_true_random=True),
    st.sampled_from([dict, as_yang, lambda data: {"gnpy-api:api": as_yang(data)}]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
    st.booleans(),
)
def test_saved_another_way(random, form, encoding, tidy):
    data = topology()
    random.shuffle(data["elements"])
    random.shuffle(data["connections"])
    text = json.dumps(form(data), ensure_ascii=tidy, sort_keys=tidy, indent=2 if tidy else None)
    network = load(text.replace("\n", "\r\n").encode(encoding)).network
    assert network.fibers == NETWORK.fibers
    assert {node.id: node for node in network.nodes} == {node.id: node for node in NETWORK.nodes}


def test_workbook_typed_another_way():
    retyped = {}
    for name, rows in reversed(sheets().items()):
        header = next(row for row in rows if row[:1] in (["City"], ["Node A"]))
        header[:] = [cell.upper() for cell in header]
        retyped[name.lower()] = [[], *([None, *(cell and f" {cell} " for cell in row)] for row in rows)]
    assert load(workbook(retyped)).network == NETWORK
