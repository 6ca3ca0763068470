"""Random services that share protection, and their fates by trying one set of failures at a time."""

from collections import Counter

from tests.solvers.instances import random_network, simple_routes


def sharing_instance(rng, sites=(3, 5), fibers=(5, 8)):
    """Return a network, and services as they are stored: crowded on few slots, and some of them broken."""
    network = random_network(rng, sites, fibers, one_way=0.05, connected=True)
    for fiber in network["fibers"]:
        if rng.random() < 0.15:
            fiber |= {"wavelengths": rng.randint(3, 8), "reserved": [[2, 2]] * rng.randint(0, 2)}
    slots, services = rng.choice([[None], [0, 1, 2], [None, None, 0, 1]]), []
    for i in range(rng.randint(2, 7)):
        link = rng.choice(network["fibers"])
        ends = {"source": link["source"], "target": link["target"]}
        routes = [[fiber["id"] for fiber in route] for _, route in simple_routes(network["fibers"], *ends.values())]
        working = rng.choice(routes)
        apart = [route for route in routes if set(route).isdisjoint(working)]
        protection = rng.choice(["shared"] * 5 + ["dedicated", "none"])
        chosen = [working, rng.choice(apart or routes)][: 1 if protection == "none" else 2]
        paths = [
            {
                "fibers": route if rng.random() < 0.95 else [*route, rng.choice(["gone", route[-1]])],
                "slot": rng.choice(slots),
            }
            for route in chosen
        ]
        survive = rng.choice([["fiber", "srlg"], ["fiber"], [], ["node", "srlg"]])
        terms = {"protection": protection, "width": rng.choice([1, 1, 2]), "survive": survive}
        services.append(
            {
                "id": f"s{i}",
                **ends,
                **terms,
                "paths": paths,
                "customer": rng.choice(["a", "b", None]),
                "state": "protected",
            }
        )
    return network, services


class Plant:
    """A network with such services. A risk is a kind and an id."""

    def __init__(self, network, services):
        self.fibers, self.services = {fiber["id"]: fiber for fiber in network["fibers"]}, services
        self.risks = [("node", node["id"]) for node in network["nodes"]]
        self.risks += sorted({risk for fiber in self.fibers for risk in self.risks_of([fiber]) if risk[0] != "node"})
        self.paths = [[self._path_risks(service, path["fibers"]) for path in service["paths"]] for service in services]
        self.spare = {fiber: self._spare(fiber) for fiber in self.fibers}

    def risks_of(self, fibers):
        return {
            risk
            for fiber in map(self.fibers.get, fibers)
            for risk in [
                ("fiber", fiber["id"]),
                ("node", fiber["source"]),
                ("node", fiber["target"]),
                *(("srlg", g) for g in fiber["srlgs"]),
            ]
        }

    def _path_risks(self, service, fibers):
        routes = simple_routes(self.fibers.values(), service["source"], service["target"])
        return self.risks_of(fibers) if any([f["id"] for f in route] == fibers for _, route in routes) else None

    def promised(self, service):
        """The single failures that a service is to survive."""
        ends = ("node", service["source"]), ("node", service["target"])
        return {risk for risk in self.risks if risk[0] in ("fiber", *service["survive"]) and risk not in ends}

    def _spare(self, fiber):
        calls, slots, amount = Counter(), set(), 0
        for service, risks in zip(self.services, self.paths, strict=True):
            for i, path in enumerate(service["paths"]):
                if fiber not in path["fibers"] or risks[i] is None:
                    continue
                if path["slot"] is not None:
                    slots.update(range(path["slot"], path["slot"] + service["width"]))
                elif i and service["protection"] == "shared":
                    for risk in ["broken"] if risks[0] is None else risks[0] & self.promised(service):
                        calls[risk] += service["width"]
                else:
                    amount += service["width"]
        size = self.fibers[fiber].get("wavelengths", 1000) - bool(self.fibers[fiber].get("reserved"))
        return min(max(calls.values(), default=0), size - len(slots) - amount)

    def carriers(self, failed):
        """Return the index of the path that carries each service, or None."""
        carriers, taken, spare = [], set(), dict(self.spare)
        for service, risks in zip(self.services, self.paths, strict=True):
            carrier = next((i for i, path in enumerate(risks) if path is not None and path.isdisjoint(failed)), None)
            if carrier == 1 and service["protection"] == "shared":
                fibers, slot, width = *service["paths"][1].values(), service["width"]
                cells = set() if slot is None else {(fiber, slot + i) for fiber in fibers for i in range(width)}
                left = {fiber: spare[fiber] - width for fiber in fibers if slot is None}
                if cells & taken or min(left.values(), default=0) < 0:
                    carrier = None
                else:
                    taken |= cells
                    spare |= left
            carriers.append(carrier)
        return carriers

    def protected(self, failed):
        """Return whether each service is up, and stays so under any one more failure that it is to survive."""
        now, after = self.carriers(failed), {risk: self.carriers({*failed, risk}) for risk in self.risks}
        return [
            now[i] is not None and all(after[risk][i] is not None for risk in self.promised(service))
            for i, service in enumerate(self.services)
        ]
