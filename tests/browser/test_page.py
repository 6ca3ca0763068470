"""The map page and Swagger UI, as a visitor uses them."""

import itertools
import json
import re

import pytest
from playwright.sync_api import expect

from app.problems.registry import PROBLEMS
from tests.browser.actions import cells, click_site, drop_file, go_ahead, press, run_curl, type_site
from tests.processes import Deployment
from tests.service.calls import ENDLESS, SOLVE, WAIT, ok, square, store

NOBEL = "catalog:sndlib/nobel-us"
MARKUP = "<img src=x onerror=alert(1)>"
SHELL = "O'Hare $(echo x) `echo y` \\ !"
FIBER_LIST = f"""ID,A end,Z end,km,SRLG
f1,{MARKUP},B,10,all;<b>duct
f2,B,{SHELL},10,all
f3,{SHELL},D,20,all
f4,D,{MARKUP},20,all;<b>duct
"""


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    """A service of their own, which starts empty."""
    with Deployment(tmp_path_factory.mktemp("page")) as deployment:
        yield deployment.serve()


def click_first_fiber(page, style):
    expect(page.locator(f"#map .line.{style}")).to_have_count(1)
    outline = page.evaluate("style => document.querySelector(`#map .line.${style}`).getAttribute('d')", style)
    x1, y1, x2, y2 = map(float, re.findall(r"-?[\d.]+", outline)[:4])
    page.locator("#map").click(position={"x": (x1 + x2) / 2, "y": (y1 + y2) / 2})


def test_from_an_empty_service_to_a_pair_and_a_cut(page, site):
    assert ok(site.client.get("/v1/networks"))["total"] == 0
    assert "default-src 'none'" in page.goto("/").headers["content-security-policy"]
    press(page, "nobel-us")
    click_site(page, "Seattle")
    expect(page.locator("#map .pin")).to_have_count(1)
    click_site(page, "Atlanta")
    expect(page.locator("#paths-result")).to_contain_text("Optimal")
    [job] = run_curl(page)
    for card, path in zip(page.locator(".path").all(), job["result"]["demands"][0]["paths"], strict=True):
        expect(card).to_contain_text(f"{path['length_km']:,.0f} km · {round(path['latency_ms'], 2):g} ms")

    click_first_fiber(page, "first")
    expect(page.locator("#fate")).to_contain_text("Switched to protection")
    assert run_curl(page)[1]["result"]["services"][0]["fate"] == "switched"
    click_first_fiber(page, "second")
    expect(page.locator("#fate")).to_contain_text("Service down")
    expect(page.locator("#map .cross")).to_have_count(2)
    press(page, "Restore all")

    page.locator("#objective").select_option("min-max")
    page.get_by_label("Site", exact=True).check()
    expect(page.locator("#curl")).to_contain_text('"objective":"min-max","survive":["fiber","srlg","node"]')

    press(page, "IP layer")
    press(page, "Suggest routers")
    page.locator("#min-cuts-result .chips button").first.click()
    expect(page.locator("#fate")).to_contain_text("The routers split")


def test_a_dropped_file_with_markup_in_its_names(page, tmp_path, provoked):
    provoked.add(422)
    page.goto("/")
    drop_file(page, "notes.txt", "nothing like a network")
    expect(page.get_by_role("alert")).to_be_visible()

    name = "<i>it's; a,\\ list.csv"
    drop_file(page, name, FIBER_LIST)
    expect(page.locator("#import li").filter(has_text="It may be a placeholder")).to_be_visible()
    expect(page.locator("#import-rows")).to_contain_text(MARKUP)
    (tmp_path / name).write_text(FIBER_LIST)
    assert run_curl(page, tmp_path)[0]["fiber_count"] == 4
    press(page, "Store the network")
    press(page, "Drop the placeholder SRLG")
    go_ahead(page, "4 fibers changed (SRLGs)")
    expect(page.locator("#about")).to_contain_text("1 SRLG · revision 2")
    page.locator("#srlgs").get_by_text("<b>duct").hover()
    expect(page.locator("#spotlight")).to_have_attribute("d", re.compile(r"^(M[^M]+){2}$"))

    type_site(page, "#source", MARKUP)
    type_site(page, "#target", SHELL)
    expect(page.locator("#paths-result")).to_contain_text("Infeasible")
    expect(page.locator("#paths-result").get_by_role("button", name="SRLG <b>duct")).to_be_visible()
    page.get_by_label("SRLG", exact=True).uncheck()
    expect(page.locator(".path").first).to_contain_text(f"{MARKUP} › B › {SHELL}")
    expect(page.locator("#map")).to_contain_text("<img src=x")
    assert page.locator("main img, main i, #srlgs b").count() == 0
    [answer] = run_curl(page)[0]["result"]["demands"]
    assert (answer["source"], answer["target"], answer["status"]) == (MARKUP, SHELL, "optimal")


def test_by_keyboard_alone_with_an_alternative_and_a_stored_routing(page, site):
    # Each two of the three routes share a duct, and no duct holds all three.
    ducts = {"x": ["1", "2"], "y": ["2", "3"], "z": ["1", "3"]}
    fibers = [{"id": id, "source": "A", "target": "B", "srlgs": srlgs} for id, srlgs in ducts.items()]
    id = store(site.client, {"nodes": [{"id": "A", "name": "Aachen"}, {"id": "B"}], "fibers": fibers})
    routing = {"name": "core", "lightpaths": [{"id": "l", "source": "A", "target": "B", "fibers": ["y"]}]}
    ok(site.client.post(f"/v1/networks/{id}/routings", json=routing), 201)

    def tab_to(selector):
        for _ in range(40):
            page.keyboard.press("Tab")
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
        raise AssertionError(f"Tab does not reach {selector}")

    page.goto(f"/#network={id}")
    expect(page.locator("#map .name")).to_have_count(2)
    for field, text in (("#source", "aachen"), ("#target", "B")):
        tab_to(field)
        page.keyboard.type(f"{text}\n")
    expect(page.locator("#paths-result")).to_contain_text("Alternative: 3 overlapping paths")
    tab_to('#srlgs [data-key="srlg:2"]')
    page.keyboard.press("Enter")
    expect(page.locator("#map .cross")).to_have_count(2)
    expect(page.locator(".path").filter(has_text="Carrying")).to_contain_text("z")

    page.get_by_role("button", name="IP layer").press("Enter")
    expect(page.locator("#min-cuts-result .chips button")).to_have_text(["y", "SRLG 2", "SRLG 3"])
    expect(page.locator("#fate")).to_contain_text("1 lightpath lost: l")


def test_labels_stay_apart_at_850_sites(page):
    def labels():
        page.evaluate("new Promise(requestAnimationFrame)")
        boxes = "names => names.map(n => { const b = n.getBBox(); return [n.textContent, b.x, b.y, b.width]; })"
        found = page.locator("#map .name").evaluate_all(boxes)
        for (_, x1, y1, width1), (_, x2, y2, width2) in itertools.combinations(found, 2):
            assert x1 + width1 <= x2 or x2 + width2 <= x1 or abs(y1 - y2) >= 12
        return {name for name, *_ in found}

    page.goto("/#network=catalog:backbone/europe")
    expect(page.locator("#map .name").first).to_be_visible()
    whole = labels()
    for key in ("+", "+", "+", "ArrowLeft"):
        page.locator("#map").press(key)
    assert len(whole) > 20
    assert len(labels() - whole) > 10


def test_a_late_answer_does_not_replace_a_newer_one(page):
    held = []
    page.route(f"**{SOLVE}", lambda route: held.append(route), times=1)
    with page.expect_request(f"**{SOLVE}"):
        page.goto(f"/#network={NOBEL}&from=Seattle&to=Atlanta")
    type_site(page, "#target", "Houston")
    expect(page.locator(".path").first).to_contain_text("Houston")
    newer = page.locator("#paths-result").text_content()
    with page.expect_event("requestfinished"):
        held[0].continue_()
    page.wait_for_timeout(200)
    assert page.locator("#paths-result").text_content() == newer


def test_behind_a_gateway_with_a_prefix_a_key_a_rate_limit_and_a_queue(page, site, provoked):
    provoked.update({401, 403, 429})
    id = store(site.client, square())
    busy = [429]

    def gateway(route):
        request = route.request
        assert request.url.startswith(f"{site.url}/lab/")
        key = request.headers.get("authorization")
        if "/v1/" in request.url and key not in ("Bearer reader", "Bearer writer"):
            return route.fulfill(status=401, json={"detail": "no such key"})
        if request.method == "POST" and key == "Bearer reader":
            return route.fulfill(status=403, json={"detail": "read-only"})
        if request.method == "POST" and busy:
            return route.fulfill(status=busy.pop(), headers={"Retry-After": "1"})
        return route.continue_(
            url=request.url.replace("/lab/", "/"), headers=request.headers | {"prefer": "respond-async"}
        )

    page.route(f"{site.url}/**", gateway)
    page.goto(f"/lab/#network={id}&from=A&to=C")
    for reason, key in (("needs an API key", "wrong"), ("did not accept", "reader"), ("may not", "writer")):
        expect(page.get_by_role("dialog")).to_contain_text(reason)
        page.locator("#key").fill(key)
        page.keyboard.press("Enter")
    expect(page.locator("#paths-result")).to_contain_text("Optimal")
    expect(page.locator("#curl")).to_contain_text(f'/lab{SOLVE}\' -H "Authorization: Bearer $SURVROUTE_API_KEY"')
    assert "writer" not in page.content()
    for label, word in (("CSV", "AB"), ("SVG", "<svg")):
        with page.expect_download() as download:
            page.locator("#paths-result").get_by_role("button", name=label).click()
        assert word in download.value.path().read_text()


def test_the_link_to_swagger_ui_leads_to_an_example_that_runs(page):
    page.goto(f"/#network={NOBEL}&from=Seattle&to=Atlanta")
    expect(page.locator("#curl")).to_contain_text(SOLVE)
    page.goto(page.locator("#curl-docs").evaluate("link => link.href"))
    page.locator("button.execute").click()
    answer = page.locator(".live-responses-table .response")
    expect(answer.locator(".response-col_status")).to_have_text("200")
    expect(answer).to_contain_text('"optimal"')


# Last, because a cancel restarts the solver process, and a later queued job would wait for that.
def test_the_job_list_shows_progress_and_cancels(page, site):
    job = ok(site.client.post(SOLVE, json=ENDLESS), 202)
    page.goto("/")
    press(page, "Jobs")
    row = page.locator(f'[data-job="{job["id"]}"]')
    expect(row).to_contain_text("Running")
    expect(row.get_by_role("progressbar")).to_be_visible()
    row.get_by_role("button", name="Cancel").click()
    expect(row).to_contain_text("Cancelled")
    assert ok(site.client.get(f"/v1/jobs/{job['id']}"))["state"] == "cancelled"


def test_min_cuts_count_srlgs_and_use_the_fibers_own_probabilities(page, site):
    client, network = site.client, square()
    for fiber in network["fibers"][::3]:
        fiber |= {"srlgs": ["duct"], "failure_probability": 0.01}
    id = store(client, network)
    lightpaths = [{key: f[key] for key in ("id", "source", "target")} for f in network["fibers"]]
    ok(client.post(f"/v1/networks/{id}/routings", json={"lightpaths": lightpaths}), 201)
    page.goto(f"/#network={id}")
    press(page, "IP layer")
    result = page.locator("#min-cuts-result")
    expect(result).to_contain_text("One cut of an SRLG can split the routers")
    expect(result).to_contain_text("1.14e-3 (exact) at the own failure probabilities of 2 fibers")
    result.get_by_role("button", name="SRLG duct").click()
    expect(page.locator("#fate")).to_contain_text("The routers split")
    page.get_by_label("Count SRLGs as single cuts").uncheck()
    expect(result.locator(".chips button")).to_have_count(6)
    expect(result).to_contain_text("One cut of an SRLG can split the routers")


def test_fibers_on_one_route_are_drawn_and_cut_along_it_over_the_countries(page, site):
    route = [[4.8, 45.8], [10, 53.5], [15.4, 47.1]]
    network = {
        "nodes": [{"id": "A", "lon": 4.8, "lat": 45.8}, {"id": "C", "lon": 15.4, "lat": 47.1}],
        "fibers": [
            {"id": "there", "source": "A", "target": "C", "route": route},
            {"id": "back", "source": "C", "target": "A", "route": route[::-1]},
        ],
    }
    page.goto(f"/#network={store(site.client, network)}&from=A&to=C")
    expect(page.locator("#map .land")).to_be_visible()
    along = "(path, share) => (({x, y}) => ({x, y}))(path.getPointAtLength(path.getTotalLength() * share))"
    for style, fate in (("first", "Switched to protection"), ("second", "Service down")):
        start, on_the_way, bend = (page.locator(f"#map .line.{style}").evaluate(along, at) for at in (0, 0.3, 0.5))
        assert 0 < bend["y"] < start["y"] - 300
        page.locator("#map").click(position=on_the_way)
        expect(page.locator("#fate")).to_contain_text(fate)
    expect(page.locator("#map .cross")).to_have_count(2)
    cross = page.locator("#map .cross path").first.evaluate("path => path.getBBox().y")
    assert abs(cross - bend["y"]) < 30

    for _ in range(8):
        page.locator("#map").press("+")
    expect(page.locator("#map .land")).to_be_hidden()


def test_a_file_whose_headers_are_unknown_is_corrected_and_a_map_comes_as_two_files(page, provoked, tmp_path):
    provoked.add(422)
    page.goto("/")
    drop_file(page, "list.csv", "P1,P2,km\nA,B,3\nB,C,4\n")
    for header, field in (("P1", "source"), ("P2", "target")):
        expect(page.get_by_role("alert")).to_be_visible()
        page.get_by_label(header).select_option(field)
    expect(page.locator("#import-summary")).to_contain_text("3 sites · 2 fibers")

    spots = {"A": [7, 50], "B": [7.1, 50], "C": [7.2, 50]}
    layers = {
        "sites": [({"type": "Point", "coordinates": at}, {"name": name}) for name, at in spots.items()],
        "lines": [({"type": "LineString", "coordinates": list(spots.values())}, {})],
    }
    for name, items in layers.items():
        features = [{"type": "Feature", "geometry": shape, "properties": fields} for shape, fields in items]
        (tmp_path / f"{name}.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    page.set_input_files("#file", sorted(tmp_path.glob("*.geojson")))
    expect(page.locator("#import-summary")).to_contain_text("3 sites · 2 fibers · read as geojson")


def test_ten_thousand_circuits_by_keyboard_in_a_narrow_dark_window(page, site):
    demands = [{"id": f"c{i}", "source": "A", "target": "C", "customer": f"{MARKUP}{i % 7}"} for i in range(10_000)]
    page.emulate_media(color_scheme="dark")
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"/#network={store(site.client, square() | {'demands': demands})}")
    expect(page.locator("#dock .bar")).to_contain_text("10,000 rows")
    for key in ("End", "ArrowUp", "Enter"):
        page.get_by_role("grid").press(key)
    expect(page.locator("#circuits-summary")).to_contain_text("c9998")
    assert page.locator("#dock tr").count() < 60
    page.get_by_role("searchbox", name="Filter the table").fill("c999")
    for _ in range(2):
        page.get_by_role("button", name="Circuit", exact=True).press("Enter")
    assert cells(page, "Circuit") == [*(f"c999{i}" for i in range(9, -1, -1)), "c999"]
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert page.locator("main img").count() == 0


def test_every_problem_opens_by_its_address_also_on_an_inline_network(page, site):
    for name, problem in PROBLEMS.items():
        body = next(iter(problem.examples.values())) | ({"algorithm": "heuristic"} if name == "design" else {})
        job = ok(site.client.post(f"/v1/solve/{name}", json=body, headers=WAIT))
        view = ok(site.client.get(f"/v1/jobs/{job['id']}/view"))
        page.goto(f"/#job={job['id']}")
        expect(page.locator("#job-answer")).to_contain_text(view["headline"])
        expect(page.locator("#dock .tabs")).to_contain_text(view["tables"][0]["title"])
        expect(page.locator("#map .line").first).to_be_attached()
        page.locator("#dock tbody tr").first.click()
        expect(page.locator("#job-answer")).to_contain_text("Back to the overview")
