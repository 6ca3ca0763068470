"""Maps that follow the fibers' routes, over country outlines."""

import math
import re
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely

from app.reports import fiber_lines
from app.reports.layout import layout
from app.reports.svg import render
from tests.formats.test_pictures import SVG, drawn, layers_of, points, titled

pytestmark = pytest.mark.filterwarnings("error")

# Sites are (lat, lon), and routes [lon, lat].
ALPS = {"Lyon": (45.8, 4.8), "Graz": (47.1, 15.4)}
VIA_HAMBURG = [[4.8, 45.8], [10, 53.5], [15.4, 47.1]]


def routed(sites, *pairs):
    return layers_of(sites, [(a, b, {"route": [list(sites[end][::-1]) for end in (a, b)]}) for a, b in pairs])


def on_land(layers):
    rings = [shapely.Polygon(ring) for ring in layout(layers).outlines.land]
    return {site for site, at in points(layers).items() if shapely.contains_xy(rings, at.real, at.imag).sum() % 2}


def corners(path):
    return np.array(re.findall(r"-?[\d.]+", path.get("d")), float).reshape(-1, 2)


def test_the_page_takes_in_a_route_and_the_line_ends_on_its_sites():
    layers = layers_of(ALPS, [("Lyon", "Graz", {"route": VIA_HAMBURG[1:]})])
    plan, at = layout(layers), points(layers)
    [[line]] = [fiber.parts for fiber in plan.fibers]
    assert [complex(*line[0]), complex(*line[-1])] == [at["Lyon"], at["Graz"]]
    assert min(y for _, y in line) == 20
    assert at["Lyon"].imag == plan.height - 20


def test_a_cable_follows_the_great_circle_over_the_pacific_in_one_piece():
    sites = {"Nagano": (36.6, 138.2), "Fresno": (36.6, -119.8), "Fiji": (-17.8, 178), "sea": (30, 180)}
    top = math.degrees(math.atan(math.tan(math.radians(36.6)) / math.cos(math.radians(51))))
    sites |= {"top": (top, -170.8), "Chukotka": (67, -177), "Alaska": (65, -155), "strait": (64, -168)}
    layers = routed(sites, ("Nagano", "Fresno"))
    [[line]], top = [fiber.parts for fiber in layout(layers).fibers], points(layers)["top"]
    assert shapely.LineString(line).distance(shapely.Point(top.real, top.imag)) < 0.1
    assert on_land(layers) == {"Nagano", "Fresno", "Fiji", "Chukotka", "Alaska"}


@pytest.mark.parametrize("with_routes", [False, True])
def test_a_ring_round_the_world_leaves_one_side_and_comes_back_at_the_other(with_routes):
    sites = {"Denver": (40, -105), "Madrid": (40, -4), "Delhi": (29, 77), "Harbin": (46, 127)}
    ring = list(zip(sites, [*list(sites)[1:], "Denver"], strict=True))
    layers = routed(sites, *ring) if with_routes else layers_of(sites, ring)
    plan = layout(layers)
    assert [len(fiber.parts) for fiber in plan.fibers] == ([1, 1, 1, 2] if with_routes else [2])
    leaving, coming = plan.fibers[-1].parts
    assert leaving[-1][0] >= plan.width - 20
    assert coming[0][0] <= 20
    assert leaving[-1][1] == pytest.approx(coming[0][1], abs=0.1 if with_routes else 30)
    assert on_land(layers) == set(sites)
    assert titled(ElementTree.fromstring(render.network_map(layers)), "path")[-1][1].get("d").count("M") == 2


def test_routes_over_the_poles_stay_within_bounds():
    sites = {"pole": (-90, 0), "Vostok": (-78, 107), "Ross Sea": (-73, -175), "east": (80, 90), "west": (80, -90)}
    layers = routed(sites, ("pole", "Vostok"), ("east", "west"), ("Ross Sea", "Vostok"))
    plan = layout(layers)
    passed = np.concatenate([part for fiber in plan.fibers for part in fiber.parts])
    assert ((passed >= (-60, 0)) & (passed <= (plan.width + 60.01, plan.height))).all()
    assert on_land(layers) & {"Vostok", "Ross Sea"} == {"Vostok"}
    assert b"nan" not in render.network_map(layers)


@pytest.mark.parametrize("sites", [{"A": None, "B": None}, {"A": (51.5, -0.2), "B": (51.6, 0.1)}, {"A": (50, 7)}])
def test_a_city_or_a_network_without_coordinates_has_no_outlines(sites):
    layers = layers_of(sites)
    assert layout(layers).outlines is None
    assert b"countries" not in render.network_map(layers)


def test_a_site_without_coordinates_lies_where_its_route_ends():
    fibers = [("Lyon", "Graz", {"route": VIA_HAMBURG})]
    assert points(layers_of(ALPS | {"Graz": None}, fibers)) == points(layers_of(ALPS, fibers))


def test_many_points_are_thinned_to_the_limit(monkeypatch):
    monkeypatch.setattr(fiber_lines, "_MOST_POINTS", 200)
    along = np.linspace(0, 1, 3000)
    route = np.column_stack([4.8 + 10.6 * along, 45.8 + 1.3 * along + np.sin(along * 10 * math.pi)]).tolist()
    [line] = layout(layers_of(ALPS, [("Lyon", "Graz", {"route": route})])).fibers[0].parts
    assert 100 < len(line) <= 202


def test_fibers_on_one_route_run_side_by_side_with_their_arrows():
    there, back = {"route": VIA_HAMBURG}, {"route": VIA_HAMBURG[::-1], "one_way": True}
    layers = layers_of(ALPS, [("Lyon", "Graz", there), ("Graz", "Lyon", back), ("Lyon", "Graz")])
    assert [fiber.lane for fiber in layout(layers).fibers] == [-0.5, -0.5, 0]
    root = ElementTree.fromstring(render.network_map(layers))
    first, second, direct = (shapely.LineString(corners(path)) for _, path in titled(root, "path"))
    assert second.distance(first.interpolate(0.3, normalized=True)) == pytest.approx(7, abs=0.5)
    assert len(direct.coords) == 2
    tip, *tails = corners(root.find(f".//{SVG}path[@class='arrow']"))
    assert second.distance(shapely.Point(tip)) < 0.5
    assert second.project(shapely.Point(tip)) > second.project(shapely.Point(tails[0]))


def test_the_marks_of_a_result_follow_the_route():
    network = layers_of(ALPS, [("Lyon", "Graz", {"route": VIA_HAMBURG}), ("Lyon", "Graz")]).network.model_dump()
    root, _ = drawn("disjoint-paths", network=network, demands=[{"source": "Lyon", "target": "Graz"}])
    lines = {title[:6]: shapely.LineString(corners(path)) for title, path in titled(root, "path")}
    route = max((line for title, line in lines.items() if "Path" not in title), key=shapely.length)
    assert lines["Path 2"].hausdorff_distance(route) < 0.2
    assert route.length > 1.5 * lines["Path 1"].length
