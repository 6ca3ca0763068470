"""Whatever is done to a network and its services, through either of two APIs, every rule of the spectrum holds."""

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test

from tests.service.calls import WAIT, ok, refused, store
from tests.spectrum_rules import Spectrum

ENDS = ["AB", "BZ", "AC", "CZ", "AD", "DZ", "BC"]
FIBERS = {a + b: {"source": a, "target": b, "length_km": 1, "wavelengths": 4} for a, b in ENDS}
ROUTES = {
    ("A", "Z"): [["AB", "BZ"], ["AC", "CZ"], ["AD", "DZ"], ["AB", "BC", "CZ"]],
    ("B", "C"): [["BC"], ["AB", "AC"], ["BZ", "CZ"]],
}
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
            demand["id"] = next(id for n in range(99) if (id := f"s{n}") not in self.services)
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

    @precondition(lambda self: {"at-risk", "broken"} & set(self.states().values()))
    @rule(api=ONE_OF_TWO)
    def repair(self, api):
        before = self.states()
        job = ok(self.clients[0].post("/v1/solve/repair", json={"network_id": self.id}, headers=WAIT))
        assert job["state"] == "succeeded", job
        moved = ok(self.clients[api].post(f"{self.url}/services", json={"job_id": job["id"]}), 201)["items"]
        for service in map(bare, moved):
            assert service | {"paths": 0} == self.services[service["id"]] | {"paths": 0}
            self.services[service["id"]] = service
        sound = {id for id, state in self.states().items() if state in ("protected", "unprotected")}
        assert sound >= {service["id"] for service in moved}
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


def test_every_rule_of_the_spectrum_holds(client, second_api):
    run_state_machine_as_test(
        lambda: Operator([client, second_api.client]),
        settings=settings(
            max_examples=15, stateful_step_count=25, deadline=None, suppress_health_check=list(HealthCheck)
        ),
    )
