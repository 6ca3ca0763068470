"""A small stored network for the tests of services and their history."""

from tests.service.calls import WAIT, ok, store, three_routes

A_TO_Z = {"source": "A", "target": "Z"}


def over(*vias, slot=0, **fields):
    """Return a service with a path over each of some sites. `slot` is that of all, or a list with one for each."""
    slots = slot if isinstance(slot, list) else [slot] * len(vias)
    paths = [{"fibers": [f"A{via}", f"{via}Z"], "slot": own} for via, own in zip(vias, slots, strict=True)]
    return A_TO_Z | {"paths": paths} | fields


class Lab:
    """A stored network of three routes with four slots each, and the usual calls on it."""

    def __init__(self, client, **fields):
        self.client, self.id = client, store(client, three_routes(slots=4) | fields)
        self.url = f"/v1/networks/{self.id}"

    def post(self, *services, headers=None, **body):
        return self.client.post(f"{self.url}/services", json=body or {"services": services}, headers=headers)

    def add(self, *services, **options):
        return ok(self.post(*services, **options), 201)["items"]

    def listed(self, **query):
        return {s["id"]: s for s in ok(self.client.get(f"{self.url}/services", params=query))["items"]}

    def patch(self, headers=None, **patch):
        return self.client.patch(self.url, json=patch, headers=headers)

    def solve(self, problem, **request):
        job = ok(self.client.post(f"/v1/solve/{problem}", json={"network_id": self.id, **request}, headers=WAIT))
        assert job["state"] == "succeeded", job
        return job

    def edit(self, id, /, **patch):
        return self.client.patch(f"{self.url}/services/{id}", json=patch)

    def delete(self, id):
        ok(self.client.delete(f"{self.url}/services/{id}"), 204)

    def changes(self, **query):
        return ok(self.client.get(f"{self.url}/changes", params=query))["items"]

    def last(self):
        return self.changes(limit=1)[0]["number"]

    def undo(self, number, headers=None, **query):
        return self.client.post(f"{self.url}/changes/{number}/undo", params=query, headers=headers)

    def contents(self):
        """Return the network, its services in their order, and its load."""
        network, load = (ok(self.client.get(self.url + path)) for path in ("/export", "/load"))
        return network, list(self.listed().values()), load["fibers"]


def replayed(client, url):
    """Return the services by id that a network's log leads to, and insist that each entry follows from the last."""
    total, services = ok(client.get(f"{url}/changes?limit=1"))["total"], {}
    pages = (ok(client.get(f"{url}/changes?limit=1000&offset={at}"))["items"] for at in range(0, total, 1000))
    log = [change for page in pages for change in page][::-1]
    assert [change["number"] for change in log] == list(range(1, total + 1))
    assert log[-1]["revision"] == ok(client.get(url))["revision"] == 1 + sum(bool(c["network"]) for c in log)
    for change in log:
        for id, before, after in map(dict.values, change["services"]):
            assert without_finding(before) == services.pop(id, None)
            services |= {id: without_finding(after)} if after else {}
    return services


def without_finding(service):
    """A finding may change without an entry in the log, as long as the state stays."""
    return service and {name: value for name, value in service.items() if name != "finding"}
