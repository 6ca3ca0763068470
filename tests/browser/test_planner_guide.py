"""The planner's guide, step by step in a real browser. Each control that it names in bold is used."""

import re
from pathlib import Path

from playwright.sync_api import expect

from tests.browser.actions import cells, click_site, go_ahead, run_curl
from tests.service.calls import ok

GUIDE = (Path(__file__).parents[2] / "docs" / "planner-guide.md").read_text(encoding="utf-8")


class Planner:
    def __init__(self, page, client, folder):
        self.page, self.client, self.folder, self.used = page, client, folder, set()
        self.dock, self.panel = page.locator("#dock"), page.locator("aside")

    def press(self, name, within=None):
        self.used.add(name)
        label = re.compile(rf"^{re.escape(name)}( \d+ ducts?)?…?$")
        (within or self.page.locator("nav, aside, .sheet")).get_by_role("button", name=label).first.click()

    def field(self, label):
        self.used.add(label)
        return self.page.get_by_label(label).locator("visible=true").first

    def sees(self, *texts):
        for text in texts:
            expect(self.panel).to_contain_text(text, use_inner_text=True)

    def row(self, text):
        self.field("Filter").fill(text)
        return self.dock.locator("tbody tr").first

    def stores(self, button, *told, then):
        self.press(button)
        go_ahead(self.page, *told)
        expect(self.page.locator("#notice")).to_contain_text(then)

    def download(self, label, within):
        with self.page.expect_download() as download:
            self.press(label, self.page.locator(within))
        return download.value.path().read_bytes()

    @property
    def url(self):
        return "/v1/networks/" + re.search(r"network=(\w+)", self.page.url)[1]

    def services(self, **query):
        return {s["id"]: s for s in ok(self.client.get(f"{self.url}/services", params=query))["items"]}


def bring_the_network(you):
    page = you.page
    page.goto("/")
    you.press("Try the sample workbook")
    expect(page.locator("#import-summary")).to_contain_text("14 sites · 23 fibers · 16 circuits")
    page.get_by_label(re.compile("^SRLG")).first.select_option("ignore")
    expect(page.locator("#import-rows")).not_to_contain_text("Madrid north duct")
    you.press("Store the network")
    you.sees("14 sites · 23 fibers\n")

    (you.folder / "sample.xlsx").write_bytes(you.client.get("/v1/sample.xlsx").content)
    page.set_input_files("#file", you.folder / "sample.xlsx")
    expect(page.locator("#import-summary")).to_contain_text("14 sites")
    you.field("Store it as").select_option(index=1)
    expect(page.locator("#import-notes")).to_contain_text("2 fibers changed (SRLGs)")
    assert run_curl(page, you.folder)[0]["changes"]["fibers"]["changed"].keys() == {"SEG-MAD", "ARA-MAD"}
    you.stores("Store the revision", "SEG-MAD", then="Revision 2 is stored")


def protect_the_circuits(you):
    you.press("Circuits")
    you.press("Nines", you.dock)
    assert cells(you.page, "Circuit")[0] == "C-501"
    you.field("Filter").fill("clinics protected")
    assert cells(you.page, "Circuit") == ["C-202", "C-201"]
    you.dock.get_by_text("C-201").click()
    you.sees("Zamora to Valladolid", "95 km · 1 hop · slot 1")
    expect(you.page.locator("#map .line.first, #map .line.second")).to_have_count(2)
    you.field("Filter").fill("")
    you.press("All circuits")

    you.press("Protect them all")
    you.sees("Provisioning plan")
    you.row("C-302").click()
    expect(you.page.locator("#map .line.second")).to_have_count(1)
    you.press("Put in service")
    you.page.keyboard.press("Escape")
    assert len(you.services()) == 7
    you.stores("Put in service", "Put 9 circuits in service?", "C-302 (Cierzo Cloud)", then="9 circuits put in service")
    you.press("Protect the live ones")
    you.stores("Apply the moves", "C-501", "No working path moves", then="1 circuit moved")
    assert len(you.services(state="protected")) == 16


def add_a_circuit(you):
    expect(you.dock).to_contain_text("Nines")
    you.used.add("Add a circuit")
    you.page.get_by_text("Add a circuit").click()
    click_site(you.page, "Soria")
    expect(you.page.locator("#map .pin")).to_have_count(1)
    you.field("Z To").fill("zamora")
    you.field("Circuit id").fill("=C/1 <b>")
    you.field("Target availability").fill("99.99")
    you.press("Find room")
    you.stores("Put in service", "=C/1 <b>: Soria to Zamora", then="1 circuit put in service")
    added = you.services()["=C/1 <b>"]
    assert (added["state"], added["target_availability"]) == ("protected", 0.9999)

    you.press("Fibers")
    working = added["paths"][0]
    you.row(working["fibers"][0]).click()
    expect(you.page.locator(".slots li").nth(working["slot"])).to_have_attribute(
        "title", re.compile("working, =C/1 <b>")
    )
    [load] = [fiber for fiber in run_curl(you.page)[-1]["fibers"] if fiber["id"] == working["fibers"][0]]
    you.sees(f"{load['used']} of {load['wavelengths']} slots in use")


def plan_a_window(you):
    hit = you.services(fiber="VLL-SEG")
    you.press("Maintenance")
    you.field("Cut a fiber").fill("VLL-SEG")
    you.page.keyboard.press("Enter")
    expect(you.dock).to_contain_text("Trigal Foods")
    switched = sum("VLL-SEG" in service["paths"][0]["fibers"] for service in hit.values())
    assert sum(map(int, cells(you.page, "Switched"))) == switched > 0
    you.press("Get the moves")
    you.stores("Apply the moves", f"{switched} working paths will move", then=f"{len(hit)} circuits moved")
    assert you.services(fiber="VLL-SEG") == {}


def find_ducts_and_edit_fibers(you):
    you.press("Risks")
    you.press("Find ducts")
    for duct in ("corridor-1", "corridor-2"):
        you.dock.get_by_label(duct).check()
    you.stores("Accept", "4 fibers changed", "C-201 (Alondra Clinics): protected → at-risk", then="lost diversity")
    assert {"C-102", "C-201"} <= you.services(state="at-risk").keys()
    you.press("Repair them")
    you.stores("Apply the moves", "C-201", then="moved")
    assert you.services(state="at-risk") == {}

    you.press("Fibers")
    you.row("VLL-SEG").click()
    you.field("Length (km)").fill("120")
    you.field("Reserved slots").fill("0-3, 8")
    you.stores("Save", "1 fiber changed", then="Revision 4")
    you.press("Add a fiber")
    for label, text in (("Fiber id", "new"), ("A end", "Ávila"), ("Z end", "Zamora")):
        you.field(label).fill(text)
    you.stores("Save", "1 fiber added: new", then="Revision 5")
    fibers = {fiber["id"]: fiber for fiber in ok(you.client.get(you.url))["fibers"]}
    assert (fibers["VLL-SEG"]["length_km"], fibers["VLL-SEG"]["reserved"]) == (120, [[0, 3], [8, 8]])
    assert (len(fibers["VLL-SEG"]["route"]), fibers["new"]["source"]) == (5, "AVI")
    you.row("BUR-LOG").click()
    you.stores("Delete", "C-301 (Cierzo Cloud): protected → broken", then="lost a path")


def see_the_worst_failures(you):
    you.press("Risks")
    you.press("Try each failure")
    expect(you.page.locator("#map .pin.number").first).to_be_visible()
    worst = run_curl(you.page)[0]["result"]["failures"][0]
    assert worst["services_down"] > 0
    assert worst["risk"]["id"] in cells(you.page, "Failure")[0]
    you.press("Back to the risks")
    you.press("Rank the risks")
    expect(you.dock).to_contain_text("Downtime")


def strengthen_the_ip_layer(you):
    def flips():
        you.press("Before")
        expect(you.page.locator("#legend")).to_contain_text("Carries lightpaths")
        you.press("After")
        expect(you.page.locator("#legend")).to_be_hidden()

    you.press("IP layer")
    you.press("Suggest routers")
    you.press("Augment")
    flips()
    you.press("Go on with the new one")
    expect(you.page.locator("#routing option:checked")).to_contain_text("7 lightpaths")
    you.field("Routing").select_option("")
    you.field("Join them in a").select_option("mesh")
    for site in ("Burgos", "Madrid", "Salamanca", "Soria"):
        you.field("Add a router").fill(site)
        you.page.keyboard.press("Enter")
    you.press("Reroute")
    flips()
    you.press("Compare the two")
    you.press("Chart", you.dock)
    expect(you.dock.locator("img")).not_to_have_js_property("naturalWidth", 0)
    you.press("Back to the min cuts")
    you.press("Design")
    you.sees("Fibers lit")
    flips()


def hand_it_over(you):
    you.press("Circuits")
    you.field("An audit").select_option("Trigal Foods")
    report = you.download("Report", "#audit").decode()
    assert ("C-501" in report, "Cierzo" in report) == (True, False)
    assert you.download("Excel", "#audit").startswith(b"PK")
    you.press("Jobs")
    you.page.get_by_role("link", name="Provisioning plan: sample").nth(1).click()
    you.page.reload()
    you.sees("Provisioning plan", "revision 2")
    expect(you.dock).to_contain_text("C-302")
    assert "C-302" in you.download("Report", "#job-answer").decode()


def test_the_guide_from_start_to_end(page, site, tmp_path):
    you = Planner(page, site.client, tmp_path)
    bring_the_network(you)
    protect_the_circuits(you)
    add_a_circuit(you)
    plan_a_window(you)
    find_ducts_and_edit_fibers(you)
    see_the_worst_failures(you)
    strengthen_the_ip_layer(you)
    hand_it_over(you)
    assert {" ".join(name.split()) for name in re.findall(r"\*\*([^*]+)\*\*", GUIDE)} <= you.used
