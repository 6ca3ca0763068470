"""Layouts, maps and charts over HTTP."""

import json
from xml.etree import ElementTree

from app.api.routes.examples import NETWORK, ROUTING
from tests.service.calls import A_TO_C, ENDLESS, QUEUE, SOLVE, WAIT, ended, ok, refused, square, store

PLAIN_TAGS = {"svg", "title", "desc", "g", "rect", "path", "circle", "text", "tspan"}


def picture(response):
    """Insist on a harmless SVG, and return its visible text."""
    assert response.status_code == 200, response.text
    assert response.headers["content-type"] == "image/svg+xml"
    assert response.headers["content-security-policy"].startswith("default-src 'none';")
    assert response.headers["x-content-type-options"] == "nosniff"
    root = ElementTree.fromstring(response.content)
    for element in root.iter():
        assert element.tag.rpartition("}")[2] in PLAIN_TAGS
        for name, value in element.attrib.items():
            assert not name.startswith(("on", "style", "href", "{"))
            assert "url(" not in value
    return " ".join(text.text for text in root.iterfind(".//{*}text"))


def test_layouts_and_maps_of_catalog_networks_and_of_revisions(client):
    plan = ok(client.get("/v1/networks/catalog:sndlib/germany50/layout"))
    at = {place["id"]: place for place in plan["nodes"]}
    assert (plan["geographic"], plan["height"], len(at)) == (True, 1000, 50)
    assert at["Hamburg"]["y"] < at["Muenchen"]["y"]
    assert "Hamburg" in picture(client.get("/v1/networks/catalog:sndlib/germany50/map.svg"))

    url = f"/v1/networks/{store(client)}"
    ok(client.put(url, json=NETWORK))
    assert [ok(client.get(f"{url}/layout{query}"))["geographic"] for query in ("?revision=1", "")] == [False, True]
    assert "square" in picture(client.get(f"{url}/map.svg?revision=1"))
    refused(client.get(f"{url}/layout?revision=3"), 404)
    refused(client.get("/v1/networks/nowhere/map.svg"), 404)


def test_markup_and_control_characters_in_names_show_as_text(client):
    name = '<script>"&\x1b\uffff'
    body = json.dumps({"network": square() | {"name": "]]><a>"}, **A_TO_C}).replace('"A"', json.dumps(name))
    job = ok(client.post(SOLVE, json=json.loads(body), headers=WAIT))
    text = picture(client.get(f"/v1/jobs/{job['id']}/map.svg"))
    assert text.count('<script>"&_x001B__xFFFF_') == 2
    assert "]]><a>" in text


def test_a_demand_is_picked_by_id_or_else_by_position(client):
    demands = [
        {"id": "2", "source": "A", "target": "B"},
        {"source": "A", "target": "C"},
        {"source": "B", "target": "D"},
    ]
    url = f"/v1/jobs/{ok(client.post(SOLVE, json={'network': square(), 'demands': demands}))['id']}/map.svg"
    for query, ends in (("", "A to B"), ("?demand=2", "A to B"), ("?demand=3", "B to D")):
        assert ends in picture(client.get(url + query))
    (fault,) = refused(client.get(url + "?demand=4"))["errors"]
    assert fault["parameter"] == "demand"
    assert "from 1 to 3" in fault["detail"]


def test_a_what_if_on_an_earlier_job_is_drawn(client):
    earlier = ok(client.post(SOLVE, json={"network": NETWORK, "routing": ROUTING}))
    body = {"job_id": earlier["id"], "failures": [{"kind": "srlg", "id": "duct-7"}]}
    text = picture(client.get(f"/v1/jobs/{ok(client.post('/v1/solve/what-if', json=body))['id']}/map.svg"))
    assert "Aachen to Koblenz: switched" in text
    assert "Lightpaths lost: 'l1'" in text


def test_only_reliability_has_a_chart_and_only_a_result_has_a_map(client):
    for name in ("chart.svg", "map.svg"):
        assert "Unreliability" in picture(client.get(f"/v1/jobs/example-reliability/{name}"))
    refused(client.get("/v1/jobs/example-reliability/map.svg?demand=1"))
    assert "only reliability" in refused(client.get("/v1/jobs/example/chart.svg"), 409)["detail"]

    job = ok(client.post(SOLVE, json=ENDLESS, headers=QUEUE), 202)
    client.post(f"/v1/jobs/{job['id']}/cancel")
    assert ended(client, job)["state"] == "cancelled"
    for name in ("chart.svg", "map.svg", "view"):
        assert "no result" in refused(client.get(f"/v1/jobs/{job['id']}/{name}"), 409)["detail"]


def test_the_view_is_served_in_parts_and_is_what_the_map_shows(client):
    url = f"/v1/jobs/{ok(client.post(SOLVE, json={'network': square(), 'all_pairs': True}))['id']}"
    view = ok(client.get(f"{url}/view?demand=2&table=paths&limit=2&offset=2"))
    assert view["headline"] == "6 demands: 6 routed."
    assert sorted(mark["fibers"] for mark in view["marks"] if mark["role"] == "path") == [["AB", "BC"], ["DA", "CD"]]
    assert [[row["demand"] for row in table["rows"]] for table in view["tables"]] == [[], ["2", "2"]]
    text = picture(client.get(f"{url}/map.svg?demand=2"))
    assert all(words in text for words in [*view["caption"], *(mark["label"] for mark in view["marks"])])
    for query, parameter in (("demand=7", "demand"), ("limit=-1", "limit"), ("rows=1", "rows")):
        assert refused(client.get(f"{url}/view?{query}"))["errors"][0]["parameter"] == parameter
    refused(client.get("/v1/jobs/nothing/view"), 404)


def test_the_layout_and_the_exported_paths_follow_routes_across_the_antimeridian(client):
    suva, apia, bend = [178, -18], [-172, -14], [-178, -10]
    network = {
        "nodes": [{"id": "A", "lon": 178, "lat": -18}, {"id": "C", "lon": -172, "lat": -14}],
        "fibers": [
            {"id": "direct", "source": "A", "target": "C"},
            {"id": "north", "source": "C", "target": "A", "route": [apia, bend, suva]},
        ],
    }
    id = store(client, network)
    plan = ok(client.get(f"/v1/networks/{id}/layout"))
    assert [(fiber["id"], len(fiber["parts"])) for fiber in plan["fibers"]] == [("direct", 1), ("north", 1)]
    assert plan["outlines"]["land"]
    job = ok(client.post(SOLVE, json={"network_id": id, **A_TO_C}, headers=WAIT))
    assert "Path 2" in picture(client.get(f"/v1/jobs/{job['id']}/map.svg"))
    north = ok(client.get(f"/v1/jobs/{job['id']}/export?format=geojson"))["features"][1]
    assert north["geometry"]["coordinates"] == [[suva, [180, -14]], [[-180, -14], bend, apia]]
