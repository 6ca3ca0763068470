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
        self.paths = [[self._path_risks(service, path) for path in service["paths"]] for service in services]
        room = {fiber: self._room(fiber) for fiber in self.fibers}
        overfull = {fiber for fiber in self.fibers if self._called(fiber, self.paths) > room[fiber]}
        for service, risks in zip(services, self.paths, strict=True):
            crowded = [path["slot"] is None and overfull.intersection(path["fibers"]) for path in service["paths"]]
            if service["protection"] == "shared" and risks[0] is not None:
                crowded[1] = crowded[0]
            risks[:] = [None if lost else path for lost, path in zip(crowded, risks, strict=True)]
        whole = [[None] * 2 if None in risks else risks for risks in self.paths]
        self.spare = {fiber: min(self._called(fiber, whole), room[fiber]) for fiber in self.fibers}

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

    def _slots(self, service, path):
        return set() if path["slot"] is None else set(range(path["slot"], path["slot"] + service["width"]))

    def _usable_slots(self, fiber):
        return set(range(self.fibers[fiber].get("wavelengths", 1000))) - (
            {2} if self.fibers[fiber].get("reserved") else set()
        )

    def _path_risks(self, service, path):
        routes, fibers = simple_routes(self.fibers.values(), service["source"], service["target"]), path["fibers"]
        leads = any([f["id"] for f in route] == fibers for _, route in routes)
        fits = leads and all(self._slots(service, path) <= self._usable_slots(fiber) for fiber in fibers)
        return self.risks_of(fibers) if fits else None

    def promised(self, service):
        """The single failures that a service is to survive."""
        ends = ("node", service["source"]), ("node", service["target"])
        return {risk for risk in self.risks if risk[0] in ("fiber", *service["survive"]) and risk not in ends}

    def _room(self, fiber):
        """What is left of a fiber for its spare. A broken path holds those of its fibers that exist."""
        slots, amount = self._usable_slots(fiber), 0
        for service, risks in zip(self.services, self.paths, strict=True):
            for i, path in enumerate(service["paths"]):
                if fiber in path["fibers"]:
                    slots -= self._slots(service, path)
                    stands_by = i and service["protection"] == "shared" and risks[0] is not None
                    amount += service["width"] * (path["slot"] is None and not stands_by)
        return len(slots) - amount

    def _called(self, fiber, paths):
        """The most that a failure calls on of a fiber's spare, if one of those whom it reaches must survive it."""
        calls, promised = Counter(), set()
        for service, risks in zip(self.services, paths, strict=True):
            last = service["paths"][-1]
            if service["protection"] == "shared" and risks[0] and last["slot"] is None and fiber in last["fibers"]:
                calls.update(
                    dict.fromkeys(risks[0] - {("node", service[end]) for end in ("source", "target")}, service["width"])
                )
                promised |= risks[0] & self.promised(service)
        return max((calls[risk] for risk in promised), default=0)

    def carriers(self, failed):
        """Return the index of the path that carries each service, or None."""
        carriers, taken, spare = {}, set(), dict(self.spare)
        # Those whose working path is broken were on their protection paths before anything failed.
        for n in sorted(range(len(self.services)), key=lambda n: self.paths[n][0] is not None):
            service, risks = self.services[n], self.paths[n]
            seen = failed if risks[0] is not None else ()
            carrier = next((i for i, path in enumerate(risks) if path is not None and path.isdisjoint(seen)), None)
            if carrier == 1 and service["protection"] == "shared":
                fibers, slot, width = *service["paths"][1].values(), service["width"]
                cells = set() if slot is None else {(fiber, slot + i) for fiber in fibers for i in range(width)}
                left = {fiber: spare[fiber] - width for fiber in fibers if slot is None and risks[0] is not None}
                if cells & taken or min(left.values(), default=0) < 0:
                    carrier = None
                else:
                    taken |= cells
                    spare |= left
            carriers[n] = None if carrier is None or not risks[carrier].isdisjoint(failed) else carrier
        return [carriers[n] for n in sorted(carriers)]

    def protected(self, failed):
        """Return whether each service is up, and stays so under any one more failure that it is to survive."""
        now, after = self.carriers(failed), {risk: self.carriers({*failed, risk}) for risk in self.risks}
        return [
            now[i] is not None and all(after[risk][i] is not None for risk in self.promised(service))
            for i, service in enumerate(self.services)
        ]
