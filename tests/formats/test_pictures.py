"""Layouts, maps and charts."""

import math
import random
import re
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest

from app.formats import catalog
from app.graph.budget import Budget
from app.graph.layers import Layers
from app.model.network import Network, complete_network, great_circle_km
from app.model.view import ViewChoice
from app.problems import examples
from app.problems.registry import PROBLEMS
from app.reports.layout import layout
from app.reports.svg import render
from app.reports.svg.elements import text_width

SVG = "{http://www.w3.org/2000/svg}"


def layers_of(sites, fibers=()):
    """`sites` maps ids to (lat, lon) or None. A fiber is its two ends, and perhaps more fields."""
    nodes = [{"id": id, **dict(zip(("lat", "lon"), place or (), strict=False))} for id, place in sites.items()]
    rows = [{"id": i, "source": f[0], "target": f[1], **(f[2] if f[2:] else {})} for i, f in enumerate(fibers)]
    return Layers(complete_network(Network.model_validate({"nodes": nodes, "fibers": rows}))[0])


def points(layers):
    return {place.id: complex(place.x, place.y) for place in layout(layers).nodes}


def reference(key):
    return Layers(catalog.load(key)[0])


def solve(problem, **body):
    request = PROBLEMS[problem].request_type.model_validate(body)
    layers = examples.inline_layers(request)
    return request, layers, PROBLEMS[problem].answer(request, layers, Budget(60))


def shown(problem, request, layers, result, demand=None):
    return PROBLEMS[problem].show(request, layers, result, ViewChoice(demand=demand))


def drawn(problem, demand=None, **body):
    request, layers, result = solve(problem, **body)
    view = shown(problem, request, layers, result, demand)
    return ElementTree.fromstring(render.view_map(layers, view)), result


def words(root):
    return " ".join("".join(text.itertext()) for text in root.iter(f"{SVG}text"))


def titled(root, tag):
    return [(e.findtext(f"{SVG}title"), e) for e in root.iter(SVG + tag) if e.find(f"{SVG}title") is not None]


def marked(root, start):
    """Return the pairs of sites that a mark's strokes join, read from the geometry."""
    sites = {name: complex(float(e.get("cx")), float(e.get("cy"))) for name, e in titled(root, "circle")}
    (path,) = [e.get("d") for title, e in titled(root, "path") if title.startswith(start)]
    found = set()
    for stroke in path.split("M")[1:]:
        x0, y0, *_, x1, y1 = map(float, re.findall(r"-?[\d.]+", stroke))
        ends = (min(sites, key=lambda site: abs(sites[site] - end)) for end in (complex(x0, y0), complex(x1, y1)))
        found.add("".join(sorted(ends)).lower())
    return found


def ends(fibers):
    return {"".join(sorted(fiber)) for fiber in fibers}


@pytest.mark.parametrize("lon", [10, 179.5, -179.5])
@pytest.mark.parametrize("lat", [0, 51, 68, -40])
def test_geography_keeps_its_shape_also_across_the_antimeridian(lat, lon):
    west, east = ((lon + side + 180) % 360 - 180 for side in (-2, 2))
    layers = layers_of({"W": (lat, west), "E": (lat, east), "N": (lat + 1, lon), "S": (lat - 1, lon)})
    at, (w, e, n, s) = points(layers), layers.network.nodes
    across, down = (at["E"] - at["W"]).real, (at["S"] - at["N"]).imag
    assert min(across, down) > 0
    assert across / down == pytest.approx(great_circle_km(w, e) / great_circle_km(n, s), rel=0.01)


def test_sites_without_coordinates_lie_among_their_neighbours_and_apart():
    sites = {"A": (50, 6), "B": (50, 10), "C": (53, 8)} | dict.fromkeys(["mid", "x", "y"])
    layers = layers_of(sites, [("mid", end) for end in "ABC"] + [(one, end) for one in "xy" for end in "AB"])
    at = points(layers)
    assert [place.estimated for place in layout(layers).nodes] == [False] * 3 + [True] * 3
    assert abs(at["mid"] - (at["A"] + at["B"] + at["C"]) / 3) < 50
    assert all(at["A"].real < at[site].real < at["B"].real for site in "xy")
    assert abs(at["x"] - at["y"]) > 100


def test_a_layout_without_coordinates_is_stable_and_follows_the_lengths():
    layers = reference("gabriel/100/0")
    at, fibers = points(layers), layers.network.fibers
    assert layout(layers) == layout(reference("gabriel/100/0"))
    assert not layout(layers).geographic
    assert np.corrcoef([abs(at[f.source] - at[f.target]) for f in fibers], [f.length_km for f in fibers])[0, 1] > 0.95


def test_a_large_grid_unfolds():
    side = 30
    fibers = [(i, j) for i in range(side**2) for j in (i + 1, i + side) if j < side**2 and (j - i > 1 or j % side)]
    at = np.array(list(points(layers_of(dict.fromkeys(range(side**2)), fibers)).values())).reshape(side, side)
    turns = ((at[1:, :-1] - at[:-1, :-1]) / (at[:-1, 1:] - at[:-1, :-1])).imag
    assert (turns > 0).all() or (turns < 0).all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(4))
def test_any_network_fits_the_page_with_its_sites_apart(seed):
    rng = random.Random(seed)
    for count in (1, 2, 3, 4, 6, 9, 14) * 2:
        places = rng.sample([None, None, None, (50, 7), (50, 7), (51, 9), (90, 180), (-90, -180)], rng.randint(1, 4))
        lengths = rng.sample([None, 0, 1e-300, 5, 80, 1e12], 2)
        pairs = [rng.sample(range(count), 2) for _ in range(rng.randint(0, 2 * count - 2))]
        fibers = [(a, b, {"length_km": rng.choice(lengths), "one_way": rng.random() < 0.2}) for a, b in pairs]
        layers = layers_of({i: rng.choice(places) for i in range(count)}, fibers)
        plan = layout(layers)
        assert max(plan.width, plan.height) == 1000
        assert all(0 <= place.x <= plan.width and 0 <= place.y <= plan.height for place in plan.nodes)
        assert all(abs(a - b) > 1 for a, b in combinations(points(layers).values(), 2))
        assert len(titled(ElementTree.fromstring(render.network_map(layers)), "circle")) == count


def test_parallel_fibers_part_and_an_arrow_points_the_way():
    layers = layers_of({"A": (50, 6), "B": (50, 8)}, [("A", "B"), ("B", "A", {"one_way": True}), ("A", "B")])
    root = ElementTree.fromstring(render.network_map(layers))
    heights = sorted(float(re.findall(r"[\d.]+", path.get("d"))[3]) for _, path in titled(root, "path"))
    assert len(heights) == 3
    assert min(np.diff(heights)) > 20
    (arrow,) = root.iterfind(f".//{SVG}path[@class='arrow']")
    tip, *tails = map(float, re.findall(r"[\d.]+", arrow.get("d"))[::2])
    assert tip < min(tails)


@pytest.mark.parametrize(
    ("key", "fewest"), [("sndlib/nobel-us", 14), ("sndlib/germany50", 50), ("backbone/europe", 80)]
)
def test_labels_do_not_pile_up(key, fewest):
    boxes = []
    for text in ElementTree.fromstring(render.network_map(reference(key))).find(f"{SVG}svg").iter(f"{SVG}text"):
        size = float(text.get("font-size"))
        boxes.append((float(text.get("x")), float(text.get("y")), text_width(text.text, size), size))
    assert len(boxes) >= fewest
    for (x, y, width, size), (x2, y2, width2, _) in combinations(boxes, 2):
        assert abs(x - x2) >= (width + width2) / 2 or abs(y - y2) >= size


def test_paths_and_shared_risks_are_drawn_on_their_fibers_and_differ_in_more_than_colour():
    root, result = drawn(
        "disjoint-paths", network=examples.NETWORK, demands=[{"source": "A", "target": "E"}], paths=3, relax=True
    )
    for number, path in enumerate(result.demands[0].paths, 1):
        assert marked(root, f"Path {number}") == set(path.fibers)
    assert len({e.get("stroke-dasharray") for title, e in titled(root, "path") if title.startswith("Path")}) == 3
    assert marked(root, "Shared: SRLG 'duct-1'") == {"ab", "ac"}


def test_an_infeasible_demand_shows_its_alternative_or_what_blocks_it():
    root, _ = drawn("disjoint-paths", **examples.OVERLAPPING, demands=[{"source": "S", "target": "T"}])
    assert marked(root, "Alternative path 3") == {"as", "ab", "bt"}
    body = {"network": examples.NETWORK, "demands": [{"source": "A", "target": "E"}], "exclude": {"fibers": ["ad"]}}
    assert marked(drawn("disjoint-paths", **body)[0], "Cuts the demand off: SRLG") == {"ab", "ac"}


def test_min_cuts_and_moves_are_drawn():
    body = {"network": examples.TRIANGLE, "routing": examples.STAR}
    root, result = drawn("reliability", **body)
    assert [marked(root, f"Min cut {i}") for i in (1, 2, 3)] == [ends(cut) for cut in result.min_cuts]
    assert root.find(f"{SVG}g[@class='chart']") is not None
    root, result = drawn("reroute", **body)
    step = result.steps[0]
    assert marked(root, "Step 1") == ends(step.fibers)
    assert marked(root, f"The route that {step.lightpath} leaves") == ends(step.old_fibers)


def test_a_design_tells_chosen_from_installed_fibers():
    demand = {"working": ["A", "B", "E"], "protection": ["A", "E"]}
    root, result = drawn("design", network=examples.NETWORK, demands=[demand], installed=["ab"], algorithm="heuristic")
    assert marked(root, "Chosen") == set(result.new_fibers)
    assert marked(root, "Installed") == {"ab"}
    assert marked(root, "Protection") == set(result.demands[0].paths[1].fibers)


def test_what_if_shows_the_failure_and_the_service_that_fares_worst_or_is_picked():
    body = PROBLEMS["what-if"].examples["Cut a duct"]
    root, _ = drawn("what-if", **body)
    assert marked(root, "Failed") == {"ab", "ac"}
    assert marked(root, "Path 2: down") == {"ac", "ce"}
    assert marked(drawn("what-if", "clinic", **body)[0], "Path 2: carries") == {"ad", "de"}
    sweep = {**body, "failures": None}
    assert marked(drawn("what-if", **sweep)[0], "SRLG 'duct-1': 1 circuit down") == {"ab", "ac"}
    assert marked(drawn("what-if", "bank", **sweep)[0], "Takes every path down") == {"ab", "ac"}


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_problem_has_marks_on_its_map(problem):
    body = next(iter(PROBLEMS[problem].examples.values()))
    root, _ = drawn(problem, **body | ({"algorithm": "heuristic"} if problem == "design" else {}))
    assert len(titled(root, "path")) > len(body["network"]["fibers"])
    assert PROBLEMS[problem].title in root.findtext(f"{SVG}title")


def test_the_compared_curves_are_the_true_ones_and_bounds_hold_them():
    body = {"network": examples.TRIANGLE, "routing": examples.SPREAD, "other_routing": examples.STAR}
    request, layers, result = solve("compare-routings", **body)
    (exact,) = shown("compare-routings", request, layers, result).charts
    assert exact.crossings == [pytest.approx((3 - math.sqrt(3)) / 2)]
    del result.other_routing.cut_vector[2:]
    view = shown("compare-routings", request, layers, result)
    assert exact.curves[1].label == "The second routing"
    for star, bounded in zip(exact.curves[1].points, view.charts[0].curves[1].points, strict=True):
        assert star.y == pytest.approx(1 - (1 - star.x) ** 3)
        assert bounded.y is None
        assert bounded.low <= star.y <= bounded.high * (1 + 1e-9)
    root = ElementTree.fromstring(render.view_chart(view))
    assert len(root.findall(f".//{SVG}path[@class='bounds']")) == 1
    assert "The second routing: proven to lie within" in words(root)


def test_the_chart_has_two_log_scales():
    request, layers, result = solve("reliability", network=examples.TRIANGLE, routing=examples.SPREAD)
    curve = ElementTree.fromstring(render.view_chart(shown("reliability", request, layers, result))).find(
        ".//*[@class='curve']"
    )
    x, y = np.array(re.findall(r"[\d.]+", curve.get("d")), float).reshape(-1, 2).T
    assert np.corrcoef(x, np.log([point.p for point in result.curve]))[0, 1] > 0.99999
    assert np.corrcoef(y, np.log([point.value for point in result.curve]))[0, 1] < -0.99999
