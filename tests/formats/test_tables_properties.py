"""Seeded properties: the export comes back unchanged, re-saving changes nothing, and damage is refused cleanly."""

import csv
import io
import zipfile
from contextlib import suppress

from hypothesis import given
from hypothesis import strategies as st

from app.formats.tables import network_csv
from app.formats.tables.csv_cells import csv_bytes, unguarded
from app.model.faults import InvalidInputError
from app.model.network import Network, complete_network
from tests.formats.table_files import FIBERS, read, refused, text, xls, xlsx
from tests.solvers.instances import randoms, seeded

PIECES = [
    *"=+-@'\",;|\t\r\n #[]\\aA07ü\xa0\ufeff\x1a\u2028＝",
    "007",
    "Total",
    "#N/A",
    "n/a",
    "1E+11",
    "record",
    "# x",
    "id",
]
AMOUNTS = [None, 0, 1.234, 12.5, 1234, 1e12, 1e-7, 0.1 + 0.2]


def hostile(rng):
    return "".join(rng.choices(PIECES, k=rng.randint(1, 3)))


def hostile_network(rng):
    def ids(least):
        return list(dict.fromkeys([*(hostile(rng) for _ in range(rng.randint(least, 6))), *"aA"[:least]]))

    def name():
        return rng.choice([None, "", hostile(rng)])

    def ends():
        return dict(zip(("source", "target"), rng.sample(sites, 2), strict=True))

    sites = ids(2)
    places = [{}, {"lat": -1.234, "lon": rng.uniform(-180, 180)}]
    fibers = [
        {"id": id, **ends(), "srlgs": ids(0), "one_way": rng.random() < 0.3}
        | {field: rng.choice(AMOUNTS) for field in ("length_km", "cost", "latency_ms")}
        | {"wavelengths": rng.choice([None, 0, 10**9]), "failure_probability": rng.choice([None, 1, 1e-9])}
        for id in ids(1)
    ]
    nodes = [{"id": id, "name": name(), **rng.choice(places)} for id in sites]
    demands = [{"id": rng.choice([None, id]), **ends()} for id in ids(0)]
    return complete_network(Network(name=name(), nodes=nodes, fibers=fibers, demands=demands))[0]


@seeded(120)
@given(randoms)
def test_the_export_imports_back_unchanged(rng):
    network = hostile_network(rng)
    imported = read(network_csv.write(network))
    assert imported.network == network
    assert [w for w in imported.warnings if "drop_placeholder" not in w] == complete_network(network)[1]


def test_a_cut_export_is_refused():
    assert "cut off" in refused(network_csv.write(read(text(FIBERS)).network)[:-14])


@seeded(120)
@given(randoms)
def test_no_text_becomes_a_formula_under_any_separator(rng):
    rows = [[hostile(rng) + hostile(rng) for _ in range(3)] for _ in range(2)]
    written = csv_bytes(rows).decode("utf-8-sig")
    for separator in ",;\t":
        for row in csv.reader(io.StringIO(written, newline=""), delimiter=separator):
            assert not any(cell.strip().startswith(tuple("=+-@＝")) for cell in row)
    assert [list(map(unguarded, row)) for row in csv.reader(io.StringIO(written, newline=""))] == rows


def test_numbers_stay_numbers():
    assert csv_bytes([[-1.5, -2, 3.0, 1e-7, True, None, "-2"]]).decode("utf-8-sig") == "-1.5,-2,3,1e-07,true,,'-2\r\n"


@seeded(60)
@given(
    randoms,
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    st.sampled_from([str.upper, str.lower, " {} ".format]),
)
def test_resaving_gives_the_same_network(rng, encoding, respell):
    order = rng.sample(range(5), 5)
    rows = [[row[column] for column in order] for row in [list(map(respell, FIBERS[0])), *FIBERS[1:]]]
    rows.insert(rng.randint(1, 4), rng.choice([[], [""] * 5, rows[0]]))
    saved = text(
        rng.choice([[], [["Fibers; from, to"], []]]) + rows,
        rng.choice(",;\t|"),
        rng.choice(".,"),
        lineterminator=rng.choice(["\n", "\r\n", "\r"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    )
    assert read(saved.encode(encoding)).network == read(text(FIBERS)).network


def mutated(rng, data):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        at, other = rng.randint(0, len(data)), rng.randint(0, len(data))
        new = rng.choice([b"", rng.randbytes(1), hostile(rng).encode(), data[other : other + 20]])
        data[at : at + rng.choice([0, len(new), len(new), 5, 40])] = new
    return bytes(data)


def read_or_refuse(data):
    with suppress(InvalidInputError):
        network = read(data).network
        assert network.fibers
        assert Network.model_validate_json(network.model_dump_json()) == network


@seeded(250)
@given(randoms)
def test_mutated_text_is_read_or_refused(rng):
    files = [text(FIBERS).encode(), text(FIBERS, ";", ",").encode("cp1252"), text(FIBERS, "\t").encode("utf-16")]
    read_or_refuse(mutated(rng, rng.choice([*files, network_csv.write(hostile_network(rng))])))


@seeded(5)
@given(randoms)
def test_mutated_workbooks_are_read_or_refused(rng):
    read_or_refuse(mutated(rng, xls(Fibers=FIBERS)))
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(xlsx(Fibers=FIBERS))) as whole, zipfile.ZipFile(packed, "w") as damaged:
        for name in whole.namelist():
            damaged.writestr(name, mutated(rng, whole.read(name)) if "sheet1" in name else whole.read(name))
    read_or_refuse(packed.getvalue())
