"""The page off the guide's path: changes by others, impatient clicks and awkward ids."""

from playwright.sync_api import expect

from tests.browser.actions import drop_file, go_ahead, press, type_site
from tests.service.calls import ENDLESS, SOLVE, ok, store

RING = {
    "name": "ring",
    "nodes": [{"id": id, "name": f"{id}-town"} for id in "ABCD"],
    "fibers": [{"id": a + z, "source": a, "target": z, "length_km": 10} for a, z in ("AB", "BC", "CD", "DA")],
    "demands": [{"id": "c1", "source": "A", "target": "C"}],
}


def open_ring(page, site, view, *circuits):
    """Store the ring with these circuits in service, open it, and return its URL."""
    id = site.client.post("/v1/networks", json=RING).json()["id"]
    if services := [{"id": circuit, "source": "A", "target": "B"} for circuit in circuits]:
        site.client.post(f"/v1/networks/{id}/services", json={"services": services}).raise_for_status()
    page.goto(f"/#network={id}&view={view}")
    expect(page.locator("#about")).to_contain_text("4 sites")
    return f"/v1/networks/{id}"


def hold(page, pattern):
    """Return a list that gets the next such request, which waits until the test lets it go."""
    held = []
    page.route(pattern, lambda route: held.append(route), times=1)
    return held


def click_row(page, text):
    page.locator("#dock td").get_by_text(text, exact=True).click()


def test_a_change_that_others_have_overtaken_leads_to_the_newest_revision(page, site, provoked):
    provoked.update({409, 412})
    url = open_ring(page, site, "circuits")
    press(page, "Protect them all")
    press(page, "Put in service")
    ok(site.client.patch(url, json={"fibers": {"AB": None}}))
    go_ahead(page)
    press(page, "Open the network as it is now")
    expect(page.locator("#about")).to_contain_text("revision 2")

    press(page, "Fibers")
    click_row(page, "BC")
    ok(site.client.patch(url, json={"name": "renamed"}))
    press(page, "Delete")
    press(page, "Open the network as it is now")
    expect(page.locator("#about")).to_contain_text("3 fibers · revision 3")

    drop_file(page, "pair.csv", "ID,A end,Z end\nf,A,B\n")
    expect(page.locator("#import-summary")).to_contain_text("2 sites")
    ok(site.client.patch(url, json={"name": "renamed again"}))
    page.locator("#import-into").select_option(index=1)
    press(page, "Compare with the newest revision")
    expect(page.locator("#import-into option:checked")).to_have_text("Revision 5 of renamed again")
    expect(page.locator("#store-file")).to_be_enabled()


def test_a_circuit_called_two_dots_does_not_send_a_delete_to_its_network(page, site):
    open_ring(page, site, "circuits", "..")
    click_row(page, "..")
    press(page, "Take out of service")
    expect(page.locator("#circuit-status")).to_contain_text("cannot be taken out on this page")


def test_the_back_button_withdraws_an_open_question(page, site):
    open_ring(page, site, "circuits")
    press(page, "Fibers")
    click_row(page, "AB")
    press(page, "Delete")
    expect(page.locator("#confirm")).to_be_visible()
    page.go_back()
    expect(page.locator("#confirm")).to_be_hidden()


def test_a_change_shows_although_the_view_is_switched_while_it_is_read_back(page, site):
    open_ring(page, site, "fibers")
    click_row(page, "AB")
    press(page, "Delete")
    held = hold(page, "**/layout?*")
    with page.expect_request("**/layout?*"):
        go_ahead(page)
    press(page, "Circuits")
    expect(page.locator("#about")).to_contain_text("3 fibers · revision 2")
    held[0].continue_()


def test_an_answer_for_a_view_that_was_left_does_not_touch_the_map(page, site, provoked):
    provoked.add(404)
    open_ring(page, site, "circuits")
    held = hold(page, "**/view?limit=100000")
    with page.expect_request("**/view?limit=100000"):
        press(page, "Protect them all")
    page.evaluate("location.hash = 'job=none'")
    expect(page.locator("#job-answer")).to_contain_text("There is no job")
    with page.expect_response("**/v1/problems"):
        held[0].continue_()
    page.wait_for_timeout(200)
    page.go_back()
    expect(page.locator("#circuits-answer")).to_contain_text("Put in service")


def test_saving_an_untouched_fiber_stores_no_revision(page, site):
    open_ring(page, site, "fibers")
    click_row(page, "AB")
    press(page, "Save")
    expect(page.locator("#fiber-status")).to_contain_text("Nothing differs")


def test_a_double_click_stores_one_copy(page, site):
    before = ok(site.client.get("/v1/networks"))["total"]
    page.goto("/#network=catalog:sndlib/nobel-us")
    page.get_by_role("button", name="Store a copy").dblclick()
    expect(page.locator("#notice")).to_contain_text("your own copy")
    assert ok(site.client.get("/v1/networks"))["total"] == before + 1


def test_a_new_circuit_cannot_take_the_id_of_one_that_waits(page, site):
    open_ring(page, site, "circuits")
    page.get_by_text("Add a circuit").click()
    for name, text in (("source", "B"), ("target", "D"), ("circuit", "c1")):
        page.locator(f"#circuit-form [name={name}]").fill(text)
    press(page, "Find room")
    expect(page.get_by_label("Circuit id")).to_have_js_property("validationMessage", "A circuit has this id already.")
    page.get_by_label("Circuit id").fill("c2")
    press(page, "Find room")
    press(page, "Put in service")
    go_ahead(page, "c2: B-town to D-town")
    expect(page.locator("#notice")).to_contain_text("1 circuit put in service")


def test_the_focus_is_kept_when_its_button_goes(page, site):
    open_ring(page, site, "circuits", "live")

    def enter(name):
        page.get_by_role("button", name=name).press("Enter")
        expect(page.locator("aside :focus")).to_be_visible()

    click_row(page, "live")
    enter("All circuits")
    press(page, "Protect them all")
    enter("Back to the circuits")
    press(page, "Maintenance")
    type_site(page, "#cut-fiber", "AB")
    enter("Restore all")


def test_circuits_added_elsewhere_show_before_a_window_is_judged(page, site):
    url = open_ring(page, site, "circuits")
    expect(page.locator("#dock")).to_contain_text("c1")
    late = {"id": "late", "source": "A", "target": "B", "protection": "none"}
    ok(site.client.post(f"{url}/services", json={"services": [late]}), 201)
    press(page, "Maintenance")
    expect(page.locator("#notice")).to_contain_text("changed elsewhere")
    type_site(page, "#cut-fiber", "AB")
    expect(page.locator("aside")).to_contain_text("1 down")


def test_a_window_with_a_site_survives_a_reload_and_its_csv_is_the_open_table(page, site):
    open_ring(page, site, "maintenance", "live")
    type_site(page, "#cut-fiber", "D-town")
    expect(page.locator("aside")).to_contain_text("1 circuit left without protection")
    page.reload()
    expect(page.locator("#cut-list")).to_contain_text("Site D-town")
    press(page.locator("#dock"), "Circuits")
    with page.expect_download() as download:
        page.locator("#maintenance-answer").get_by_text("CSV", exact=True).click()
    assert download.value.path().read_text("utf-8-sig").startswith("Circuit,From,To,State")


def test_a_plan_tells_of_a_target_that_it_would_miss(page, site):
    demands = [{"id": "c1", "source": "A", "target": "C", "target_availability": 0.999999999}]
    page.goto(f"/#network={store(site.client, RING | {'demands': demands})}&view=circuits")
    press(page, "Protect them all")
    expect(page.locator("#circuits-answer")).to_contain_text("1 circuit would miss its target: c1")


def test_a_network_is_removed_only_after_its_live_circuits_were_named(page, site):
    url = open_ring(page, site, "circuits", "live")
    press(page, "Remove this network")
    go_ahead(page, "1 live circuit")
    expect(page.get_by_role("button", name="germany50").first).to_be_visible()
    assert site.client.get(url).status_code == 404


# Last, because a cancel restarts the solver process.
def test_a_running_job_opened_by_its_address_has_a_title_and_can_be_cancelled(page, site):
    job = ok(site.client.post(SOLVE, json=ENDLESS), 202)
    page.goto(f"/#job={job['id']}")
    expect(page.locator("#job-about h2")).to_be_visible()
    press(page, "Cancel")
    expect(page.locator("#job-answer")).to_contain_text("The job was cancelled")
    expect(page.get_by_role("button", name="Try again")).to_have_count(0)
