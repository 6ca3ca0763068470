"""How lines and points become a graph."""

import math
from random import Random

import numpy as np
import pytest

from app.graph import sphere
from tests.formats.map_files import A, B, C, D, collection, feature, line, links, read, refused, said, site

SITES = [site("A", A), site("B", B), site("C", C), site("D", D)]


def test_an_end_snaps_within_the_distance_only():
    features = site("A", A), site("B", B), line([10.0, 50.001], B)
    found = read(*features)
    assert found.network.fibers[0].route == [A, [10.0, 50.001], B]
    assert "to A: 111 m" in said(found)
    apart = read(*features, snap_m=50)
    assert links(apart) == ["B-junction 50.00100N 10.00000E"]
    assert "near a site, but were not joined" in said(apart)


def test_the_default_distance_suits_a_city():
    found = read(site("A", A), site("B", [10.01, 50.0]), site("next street", [10.005, 50.001]), line(A, [10.01, 50.0]))
    assert links(found) == ["A-B"]
    assert "within 10 m" in said(found)


def test_the_pieces_of_a_line_keep_its_risks_and_share_its_amounts():
    whole = line(A, B, C, id="L", srlg=["a/b", 7], length_km=80, cost=10, channels=40, availability="99.9%")
    first, second = read(*SITES, whole, line(A, D)).network.fibers[:2]
    assert (first.id, second.id, first.route, second.route) == ("L:A-B", "L:B-C", [A, B], [B, C])
    for piece in first, second:
        assert (piece.srlgs, piece.length_km, piece.cost, piece.wavelengths) == (["a/b", "7"], 40, 5, 40)
    assert (1 - first.failure_probability) * (1 - second.failure_probability) == pytest.approx(0.999)


def test_a_t_junction_joins_and_a_crossing_does_not():
    sites, south = [site("A", A), site("C", C), site("D", D)], [10.5, 49.6]
    assert len(read(*sites, line(A, B, C), line(D, [10.5, 50.0005])).network.fibers) == 3
    assert links(read(*sites, site("S", south), line(A, B, C), line(D, B, south))) == ["A-C", "D-S"]


def test_a_neighbour_of_the_end_is_not_on_the_line():
    found = read(*SITES[:2], site("annex", [10.0005, 50.001]), line(A, B))
    assert links(found) == ["A-B"]
    assert "A and annex" in said(found)


def test_pieces_and_rings():
    bend, other = [10.2, 50.3], [10.7, 49.7]
    pieces = feature("MultiLineString", [[other, C], [bend, A], [bend, [10.5, 49.7]], [other, [10.5, 49.7]]])
    assert read(SITES[0], SITES[2], pieces).network.fibers[0].route == [A, bend, [10.5, 49.7], other, C]
    assert links(read(*SITES, line(bend, A, B, C, D, bend))) == ["A-B", "A-D", "B-C", "C-D"]
    assert "loops" in said(read(*SITES[:2], line(A, B), line(A, bend, [10.0, 50.3], A)))


def test_made_sites_are_named_by_lines_drawn_either_way():
    found = read(line(A, B, name="Aue - Bühl"), line(C, B, name="Bühl to Calw"), line(B, D, to="Bühl", von="Dorf"))
    assert {node.id: [node.lon, node.lat] for node in found.network.nodes} == {
        "Aue": A,
        "Bühl": B,
        "Calw": C,
        "Dorf": D,
    }


def test_stated_ends_never_join_what_is_drawn_apart():
    found = read(*SITES, line(A, B, **{"from": "A", "to": "C", "source": "survey"}))
    assert links(found) == ["A-B"]
    assert "B, not C" in said(found)
    twice = read(line(A, B, name="Aue - Bühl"), line(C, D, name="Bühl - Dorf"))
    assert len(twice.network.nodes) == 4
    assert "lie apart" in said(twice)


def test_a_one_way_line_leads_as_it_states_however_it_is_drawn():
    fibers = read(*SITES, line(C, B, A, source="A", target="C", one_way=True)).network.fibers
    assert [(f.source, f.target, f.route, f.one_way) for f in fibers] == [
        ("A", "B", [A, B], True),
        ("B", "C", [B, C], True),
    ]


def test_a_detour_stays_in_the_route():
    detour = [A, [10.0, 50.1], [10.001, 50.0], B]
    assert [fiber.route for fiber in read(*SITES[:2], line(*detour)).network.fibers] == [detour]


def test_lengths_are_held_against_the_geometry():
    found = read(*SITES, line(A, B, distance=36_000), line(B, C, distance=37_000), line(B, D, distance=900))
    assert [round(fiber.length_km) for fiber in found.network.fibers] == [36, 37, 44]
    assert "lengths in m" in said(found)
    assert "0.9 km stated" in said(found)


@pytest.mark.parametrize("planned", [{"status": "underConstruction"}, {"name": "B - C (planned)"}, {"active": False}])
def test_planned_lines_are_left_out(planned):
    features = *SITES, line(A, B, status="Operational", active=True), line(B, C, **planned)
    assert links(read(*features)) == ["A-B"]
    assert "?keep=not-in-service" in said(read(*features))
    assert links(read(*features, keep=["not-in-service"])) == ["A-B", "B-C"]


def test_columns_correct_a_property():
    features = *SITES, line(A, B, tube="t1", cost="high"), line(B, C)
    assert "feature 5, property 'cost'" in refused(collection(*features))
    found = read(*features, columns=["tube=srlgs", "cost=ignore"])
    assert found.network.fibers[0].srlgs == ["t1"]
    assert [(c.header, c.field) for c in found.columns if c.sheet == "lines"] == [("tube", "srlgs"), ("cost", None)]
    assert "tub" in refused(collection(*features), columns=["tub=srlgs", "cost=ignore"])


def test_twin_lines_are_named():
    assert "very same route" in said(read(*SITES, line(A, B), line(B, A)))


def test_ids_do_not_depend_on_the_order_of_lines():
    features = [line(A, B, C, name="main"), line(D, [10.5, 50.0004]), line([10.5003, 50.0], [10.5, 49.0])]
    ids = [{fiber.id for fiber in read(*order).network.fibers} for order in (features, features[::-1])]
    assert ids[0] == ids[1]
    assert len(ids[0]) == 4


@pytest.mark.parametrize("seed", range(24))
def test_a_grid_drawn_messily_comes_back(seed):
    """Rows and columns run through the sites, and diagonals cross between them."""
    random, size = Random(seed), 4
    centre = sphere.unit_vectors([(7, 50), (180, -17), (30, 89.99), (-179.9, 78)][seed % 4])[0]
    east = np.cross([0.1, 0.2, 1], centre)
    east /= np.linalg.norm(east)
    north = np.cross(centre, east)

    def at(x, y, mess_km=0.0):
        x, y = (20 * (value - 1.5) + random.uniform(-mess_km, mess_km) for value in (x, y))
        return sphere.positions(centre + (x * east + y * north) / 6371)[0].tolist()

    cells = [(x, y) for x in range(size) for y in range(size)]
    runs = [[(x, y) for x in range(size)] for y in range(size)] + [[(x, y) for y in range(size)] for x in range(size)]
    for x, y in random.sample([cell for cell in cells if max(cell) < size - 1], 3):
        runs += [[(x, y), (x + 1, y + 1)], [(x + 1, y), (x, y + 1)]]
    features, expected = [site(f"{x}/{y}", at(x, y)) for x, y in cells], []
    for number, run in enumerate(runs):
        names = [f"{x}/{y}" for x, y in run]
        expected += [(*sorted(names[i : i + 2]), f"duct{number}") for i in range(len(run) - 1)]
        shares = [0, *sorted(random.uniform(0.05, 0.45) for _ in range(random.randint(1, 6))), 1]
        points = [at(*(np.array(run[0]) * (1 - share) + np.array(run[-1]) * share), 0.05) for share in shares]
        cut = random.randrange(1, len(points) - 1)
        parts = random.choice([[points], [points[: cut + 1], points[cut:]]])
        parts = [part[:: random.choice([1, -1])] for part in parts]
        features.append(feature("MultiLineString", parts, srlg=f"duct{number}"))
    random.shuffle(features)
    network = read(*features).network
    assert sorted((*sorted([f.source, f.target]), *f.srlgs) for f in network.fibers) == sorted(expected)
    positions = {node.id: [node.lon, node.lat] for node in network.nodes}
    for fiber in network.fibers:
        assert (fiber.route[0], fiber.route[-1]) == (positions[fiber.source], positions[fiber.target])
        assert any(math.isclose(fiber.length_km, km, rel_tol=0.03) for km in (20, 28.3))
