"""The rules of the spectrum, stated on JSON and without any of the product's code."""

from collections import Counter, defaultdict


def risks(network, service, path):
    fibers = {fiber["id"]: fiber for fiber in network["fibers"]}
    found = set()
    for fiber in (fibers[id] for id in path["fibers"] if id in fibers):
        found.add(("fiber", fiber["id"]))
        if "srlg" in service["survive"]:
            found |= {("srlg", srlg) for srlg in fiber.get("srlgs", [])}
        if "node" in service["survive"]:
            found |= {("node", v) for v in (fiber["source"], fiber["target"])}
    return found - {("node", service["source"]), ("node", service["target"])}


def reserved(fiber):
    return {slot for first, last in fiber.get("reserved", []) for slot in range(first, last + 1)}


def slots(service, path):
    return set() if path["slot"] is None else set(range(path["slot"], path["slot"] + service["width"]))


class Spectrum:
    """What some completed services hold of a network."""

    def __init__(self, network, services):
        self.network, self.fibers = network, {fiber["id"]: fiber for fiber in network["fibers"]}
        self.holders = defaultdict(list)
        amounts, calls = Counter(), defaultdict(Counter)
        for service in services:
            for i, path in enumerate(service["paths"]):
                wakes = self.wakes(service, i)
                for fiber in self.fibers.keys() & path["fibers"]:
                    for slot in slots(service, path):
                        self.holders[fiber, slot].append((service["id"], i, wakes))
                    if path["slot"] is None and wakes is None:
                        amounts[fiber] += service["width"]
                    elif path["slot"] is None:
                        calls[fiber].update(dict.fromkeys(wakes, service["width"]))
        held = Counter(fiber for fiber, _ in self.holders)
        self.load = {id: held[id] + amounts[id] + max(calls[id].values(), default=0) for id in self.fibers}
        self.overfull = {
            id for id, f in self.fibers.items() if self.load[id] + len(reserved(f)) > f.get("wavelengths", 10**9)
        }

    def wakes(self, service, i):
        """The failures that call on a shared protection path. None for any other path."""
        shared = i == 1 and service["protection"] == "shared"
        return risks(self.network, service, service["paths"][0]) if shared else None

    def free(self, id):
        fiber = self.fibers[id]
        return {slot for slot in range(fiber["wavelengths"]) if (id, slot) not in self.holders} - reserved(fiber)

    def fits(self, service, path):
        """Whether a path would do on an empty network."""
        sites = [service["source"]]
        for id in path["fibers"]:
            fiber = self.fibers.get(id)
            if fiber is None or sites[-1] not in (fiber["source"], fiber["target"]):
                return False
            sites.append(fiber["target"] if sites[-1] == fiber["source"] else fiber["source"])
            held = slots(service, path)
            if held & reserved(fiber) or max(held, default=-1) >= fiber.get("wavelengths", 10**9):
                return False
        simple = len(set(sites)) == len(sites)
        return simple and sites[-1] == service["target"] and len(path["fibers"]) <= service.get("max_hops", 10**9)

    def rivals(self, service, i):
        """Yield, for each other path on a slot of this one, the failures that call on it."""
        path = service["paths"][i]
        for cell in ((fiber, slot) for fiber in path["fibers"] for slot in slots(service, path)):
            yield from (wakes for id, j, wakes in self.holders.get(cell, ()) if (id, j) != (service["id"], i))

    def booked_twice(self, service, i):
        return any(wakes is None or self.wakes(service, i) is None for wakes in self.rivals(service, i))

    def contested(self, service, i):
        return any(wakes and wakes & (self.wakes(service, i) or set()) for wakes in self.rivals(service, i))

    def has_room(self, service, i):
        crowded = self.overfull.intersection(service["paths"][i]["fibers"])
        return not (crowded or self.booked_twice(service, i) or self.contested(service, i))

    def state(self, service):
        paths = service["paths"]
        short = [path["slot"] is None and bool(self.overfull.intersection(path["fibers"])) for path in paths]
        for i, path in enumerate(paths):
            if not self.fits(service, path) or self.booked_twice(service, i):
                return "broken"
            if short[i] and self.wakes(service, i) is None:
                return "broken"
        if len(paths) == 1:
            return "unprotected"
        common = risks(self.network, service, paths[0]) & risks(self.network, service, paths[1])
        return "at-risk" if common or short[1] or self.contested(service, 1) else "protected"
