"""Whatever is done to a network and its services, through either of two APIs, every rule of the spectrum holds.

The states, the load, what-if, availability, the audit, the planners and the log all tell the same story.
"""

from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test

from tests.service.calls import WAIT, ok, refused, store
from tests.service.lab import replayed, without_finding
from tests.spectrum_rules import Spectrum

ENDS = ["AB", "BZ", "AC", "CZ", "AD", "DZ", "BC"]
FIBERS = {a + b: {"source": a, "target": b, "length_km": 1, "wavelengths": 4} for a, b in ENDS}
ROUTES = {
    ("A", "Z"): [["AB", "BZ"], ["AC", "CZ"], ["AD", "DZ"], ["AB", "BC", "CZ"]],
    ("B", "C"): [["BC"], ["AB", "AC"], ["BZ", "CZ"]],
}
GRAVITY = {"protected": 0, "unprotected": 0, "at-risk": 1, "broken": 2}
ONE_OF_TWO = st.integers(0, 1)
EDITS = st.none() | st.fixed_dictionaries(
    {},
    optional={
        "srlgs": st.lists(st.sampled_from(["duct", "bridge"]), max_size=1),
        "wavelengths": st.integers(2, 5),
        "reserved": st.sampled_from([None, [[0, 0]], [[1, 1], [0, 1]]]),
    },
)


@st.composite
def demands(draw):
    source, target = ends = draw(st.sampled_from(list(ROUTES)))
    demand = {
        "source": source,
        "target": target,
        "protection": draw(st.sampled_from(["shared", "shared", "dedicated", "none"])),
        "width": draw(st.sampled_from([1, 1, 2])),
        "survive": draw(st.sampled_from([["fiber", "srlg"], ["fiber"], ["fiber", "srlg", "node"]])),
        "target_availability": 0.0,
    }
    if draw(st.integers(0, 3)):
        routes = draw(st.permutations(ROUTES[ends]))[: 1 if demand["protection"] == "none" else 2]
        demand["paths"] = [{"fibers": route, "slot": draw(st.none() | st.integers(0, 3))} for route in routes]
    return demand


def bare(service):
    return {name: value for name, value in service.items() if name not in ("state", "finding")}


class Operator(RuleBasedStateMachine):
    def __init__(self, clients):
        super().__init__()
        self.clients, self.services, self.turn = clients, {}, 0
        self.network = {"nodes": [{"id": v} for v in "ABCDZ"], "fibers": [{"id": id, **f} for id, f in FIBERS.items()]}
        self.id = store(clients[0], self.network)
        self.url = f"/v1/networks/{self.id}"
        self.network = ok(clients[0].get(self.url))
        self.earlier = {}
        """The fibers and the services after each change, by its number."""

    def free_id(self):
        return next(id for n in range(99) if (id := f"s{n}") not in self.services)

    def spectrum(self, *new):
        return Spectrum(self.network, (self.services | {service["id"]: service for service in new}).values())

    def admissible(self, service):
        spectrum, old = self.spectrum(service), self.services.get(service["id"])
        same_terms = old is not None and old | {"paths": 0} == service | {"paths": 0}
        kept = [same_terms and path == old["paths"][i] for i, path in enumerate(service["paths"])]
        if not kept[0] and kept[-1] and service["protection"] == "shared":
            path = service["paths"][1]
            if spectrum.contested(service, 1) or (path["slot"] is None and spectrum.overfull & {*path["fibers"]}):
                return False
        return all(
            kept[i] or (spectrum.fits(service, path) and spectrum.has_room(service, i))
            for i, path in enumerate(service["paths"])
        )

    def take(self, demand, response):
        if "paths" in demand:
            assert response.is_success == self.admissible(demand), response.text
        if not response.is_success:
            refused(response, 422 if "paths" in demand and response.status_code == 422 else 409)
            return
        [stored] = response.json().get("items", [response.json()])
        assert bare(stored) == {"paths": stored["paths"]} | demand
        assert self.admissible(bare(stored))
        assert "paths" in demand or stored["state"] in ("protected", "unprotected")
        self.services[stored["id"]] = bare(stored)

    @rule(api=ONE_OF_TWO, batch=st.lists(demands(), min_size=1, max_size=3))
    def add(self, api, batch):
        for demand in batch:
            demand["id"] = self.free_id()
            self.take(demand, self.clients[api].post(f"{self.url}/services", json={"services": [demand]}))

    @precondition(lambda self: self.services)
    @rule(api=ONE_OF_TWO, demand=demands(), data=st.data())
    def replace(self, api, demand, data):
        old = self.services[data.draw(st.sampled_from(sorted(self.services)))]
        if data.draw(st.booleans()):
            route = data.draw(st.sampled_from(ROUTES[old["source"], old["target"]]))
            demand = old | {"paths": [{"fibers": route, "slot": data.draw(st.integers(0, 3))}, *old["paths"][1:]]}
        demand["id"] = old["id"]
        self.take(demand, self.clients[api].put(f"{self.url}/services/{old['id']}", json=demand))

    @precondition(lambda self: self.services)
    @rule(api=ONE_OF_TWO, data=st.data())
    def delete(self, api, data):
        id = data.draw(st.sampled_from(sorted(self.services)))
        ok(self.clients[api].delete(f"{self.url}/services/{id}"), 204)
        del self.services[id]

    def states(self):
        spectrum = self.spectrum()
        return {id: spectrum.state(service) for id, service in self.services.items()}

    @rule(api=ONE_OF_TWO, fiber=st.sampled_from(list(FIBERS)), edit=EDITS)
    def revise(self, api, fiber, edit):
        before, patch = self.states(), {"fibers": {fiber: None if edit is None else FIBERS[fiber] | edit}}
        told = ok(self.clients[api].patch(self.url, json=patch))["touched_services"]
        self.network = ok(self.clients[api].get(self.url))
        changed = {(id, before[id], state) for id, state in self.states().items() if state != before[id]}
        assert changed == {(s["id"], s["state_before"], s["state"]) for s in told if s["state_before"] != s["state"]}

    def solve(self, problem, **request):
        job = ok(self.clients[0].post(f"/v1/solve/{problem}", json={"network_id": self.id, **request}, headers=WAIT))
        assert job["state"] == "succeeded", job
        return job

    @rule(api=ONE_OF_TWO, demand=demands(), continuity=st.booleans())
    def plan(self, api, demand, continuity):
        """A plan adds the load that it says, is sound, and harms nobody."""
        demand.pop("paths", None)
        demand["id"] = self.free_id()
        before, load = self.states(), sum(self.spectrum().load.values())
        job = self.solve("provision", demands=[demand], continuity=continuity)
        stored = ok(self.clients[api].post(f"{self.url}/services", json={"job_id": job["id"]}), 201)
        self.services |= {service["id"]: bare(service) for service in stored["items"]}
        assert (len(stored["items"]), stored["warnings"]) == (1 - job["result"]["blocked"], [])
        assert sum(self.spectrum().load.values()) - load == job["result"]["objective_value"]
        assert self.states().items() >= before.items()

    @rule(api=ONE_OF_TWO, back=st.integers(0, 3))
    def undo(self, api, back):
        """An undo is whole or nothing. That of the last change always works, and leads to what was there before."""
        client = self.clients[api]
        change = ok(client.get(f"{self.url}/changes?limit={back + 1}"))["items"][-1]
        response = client.post(f"{self.url}/changes/{change['number']}/undo")
        if not response.is_success:
            refused(response, 409)
            assert back or change["kind"] == "created"
            return
        before, then = self.states(), {s["id"]: s["before"]["state"] for s in change["services"] if s["before"]}
        overfull = self.spectrum().overfull
        written = [s for s in change["services"] if bare(s["before"] or {}) != bare(s["after"] or {})]
        assert all(self.services.get(s["id"], {}) == bare(s["after"] or {}) for s in written)
        expected = self.services | {s["id"]: s["before"] and bare(s["before"]) for s in written}
        self.services = {s["id"]: bare(s) for s in ok(client.get(f"{self.url}/services"))["items"]}
        self.network = ok(client.get(self.url))
        assert self.services == {id: service for id, service in expected.items() if service}
        for id, state in self.states().items():
            assert GRAVITY[state] <= max(GRAVITY[before.get(id, "protected")], GRAVITY[then.get(id, "protected")])
        if earlier := self.earlier.get(change["number"] - 1):
            was = Spectrum({"fibers": earlier[0]}, dict(earlier[1]).values())
            assert self.spectrum().overfull <= overfull | was.overfull
            assert back or (self.network["fibers"], list(self.services.items())) == earlier

    @precondition(lambda self: {"at-risk", "broken"} & set(self.states().values()))
    @rule(api=ONE_OF_TWO)
    def repair(self, api):
        before = self.states()
        job = self.solve("repair")
        result = job["result"]
        named = [item["id"] for item in result["moves"] + result["unrepaired"]] + result["mended_in_place"]
        assert set(named) == {id for id, state in before.items() if state in ("at-risk", "broken")}
        load = sum(self.spectrum().load.values())
        moved = ok(self.clients[api].post(f"{self.url}/services", json={"job_id": job["id"]}), 201)["items"]
        for service in map(bare, moved):
            assert service | {"paths": 0} == self.services[service["id"]] | {"paths": 0}
            self.services[service["id"]] = service
        sound = {id for id, state in self.states().items() if state in ("protected", "unprotected")}
        assert sound >= {service["id"] for service in moved}.union(result["mended_in_place"])
        assert sum(self.spectrum().load.values()) - load == result["added_capacity"]
        assert sound >= {id for id, state in before.items() if state in ("protected", "unprotected")}

    @invariant()
    def the_api_agrees_with_the_rules(self):
        """The second API is asked less often, so that it has several changes to catch up with."""
        self.turn += 1
        client, spectrum = self.clients[self.turn % 3 == 0], self.spectrum()
        listed = ok(client.get(f"{self.url}/services"))["items"]
        assert [bare(service) for service in listed] == list(self.services.values())
        assert {service["id"]: service["state"] for service in listed} == self.states()
        assert not any(spectrum.booked_twice(s, i) for s in listed for i in range(len(s["paths"])))
        for fiber in ok(client.get(f"{self.url}/load"))["fibers"]:
            assert fiber["used"] == spectrum.load[fiber["id"]]
            assert {s for first, last in fiber["free"] for s in range(first, last + 1)} == spectrum.free(fiber["id"])
        self.earlier[ok(client.get(f"{self.url}/changes?limit=1"))["total"]] = (
            self.network["fibers"],
            list(self.services.items()),
        )

    @precondition(lambda self: self.services)
    @invariant()
    def what_if_and_availability_agree_with_the_states(self):
        states = self.states()
        for answer in self.solve("what-if", survive=["srlg", "node"], store=False)["result"]["services"]:
            service, state = self.services[answer["id"]], states[answer["id"]]
            assert bool(answer["broken_paths"]) == (state == "broken")
            holds = not answer["fate"] and all(risk["kind"] not in service["survive"] for risk in answer["fatal_risks"])
            assert holds == (state == "protected") or state == "at-risk"
        for answer in self.solve("availability", store=False)["result"]["services"]:
            assert answer["meets_target"] == (states[answer["id"]] != "broken")

    def teardown(self):
        listed = ok(self.clients[1].get(f"{self.url}/services"))["items"]
        assert replayed(self.clients[0], self.url) == {service["id"]: without_finding(service) for service in listed}
        tables = {table["id"]: table["rows"] for table in ok(self.clients[1].get(f"{self.url}/audit"))["tables"]}
        audited = {row["cells"][0]: row["cells"][5].replace(" ", "-") for row in tables.get("services", ())}
        assert audited == {service["id"]: service["state"] for service in listed}


def test_every_rule_of_the_spectrum_holds(client, second_api):
    run_state_machine_as_test(
        lambda: Operator([client, second_api.client]),
        settings=settings(
            max_examples=15,
            stateful_step_count=25,
            derandomize=True,
            phases=[Phase.generate],
            deadline=None,
            suppress_health_check=list(HealthCheck),
        ),
    )
