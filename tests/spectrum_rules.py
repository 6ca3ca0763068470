"""The rules of the spectrum, stated on JSON and without any of the product's code."""

from collections import Counter, defaultdict, namedtuple


def risks(network, service, path, kinds=None):
    """Return the risks of a path, by default of the kinds that its service must survive."""
    kinds = service["survive"] if kinds is None else kinds
    fibers = {fiber["id"]: fiber for fiber in network["fibers"]}
    found = set()
    for fiber in (fibers[id] for id in path["fibers"] if id in fibers):
        found.add(("fiber", fiber["id"]))
        if "srlg" in kinds:
            found |= {("srlg", srlg) for srlg in fiber.get("srlgs", [])}
        if "node" in kinds:
            found |= {("node", v) for v in (fiber["source"], fiber["target"])}
    return found - {("node", service["source"]), ("node", service["target"])}


def reserved(fiber):
    return {slot for first, last in fiber.get("reserved", []) for slot in range(first, last + 1)}


def slots(service, path):
    return set() if path["slot"] is None else set(range(path["slot"], path["slot"] + service["width"]))


Standby = namedtuple("Standby", "calling promised")


class Spectrum:
    """What some completed services hold of a network."""

    def __init__(self, network, services):
        self.network, self.fibers = network, {fiber["id"]: fiber for fiber in network["fibers"]}
        self.holders = defaultdict(list)
        amounts, calls, promised = Counter(), defaultdict(Counter), defaultdict(set)
        for service in services:
            for i, path in enumerate(service["paths"]):
                wakes = self.wakes(service, i)
                for fiber in self.fibers.keys() & path["fibers"]:
                    for slot in slots(service, path):
                        self.holders[fiber, slot].append((service["id"], i, wakes, self.is_shared(service, i)))
                    if path["slot"] is None and wakes is None:
                        amounts[fiber] += service["width"]
                    elif path["slot"] is None:
                        calls[fiber].update(dict.fromkeys(wakes.calling, service["width"]))
                        promised[fiber] |= wakes.promised
        held = Counter(id for id, slot in self.holders if self.has_slot(id, slot))
        spare = {id: max((calls[id][risk] for risk in promised[id]), default=0) for id in self.fibers}
        self.load = {id: held[id] + amounts[id] + spare[id] for id in self.fibers}
        self.overfull = {
            id for id, f in self.fibers.items() if self.load[id] + len(reserved(f)) > f.get("wavelengths", 10**9)
        }

    def has_slot(self, id, slot):
        return slot < self.fibers[id].get("wavelengths", 10**9) and slot not in reserved(self.fibers[id])

    def is_shared(self, service, i):
        return i == 1 and service["protection"] == "shared"

    def wakes(self, service, i):
        """The failures that call on a shared protection path that stands by. None for any other path."""
        working = service["paths"][0]
        if not self.is_shared(service, i) or not self.fits(service, working):
            return None
        return Standby(risks(self.network, service, working, ("srlg", "node")), risks(self.network, service, working))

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
        """Yield, for each other path on a slot of this one, the failures that call on it and whether it is shared."""
        path = service["paths"][i]
        for cell in ((fiber, slot) for fiber in path["fibers"] for slot in slots(service, path)):
            yield from (rival for id, j, *rival in self.holders.get(cell, ()) if (id, j) != (service["id"], i))

    def booked_twice(self, service, i):
        """Whether another path has one of its slots, and not both are shared protection paths."""
        return any(not (shared and self.is_shared(service, i)) for _, shared in self.rivals(service, i))

    def in_use(self, service, i):
        """Whether it shares a slot on which it or another circuit runs, for want of a working path."""
        return any(wakes is None or self.wakes(service, i) is None for wakes, _ in self.rivals(service, i))

    def contested(self, service, i):
        own = self.wakes(service, i)
        others = [wakes for wakes, _ in self.rivals(service, i) if wakes and own]
        return any(own.calling & other.calling & (own.promised | other.promised) for other in others)

    def has_room(self, service, i):
        crowded = self.overfull.intersection(service["paths"][i]["fibers"])
        return not (crowded or self.in_use(service, i) or self.contested(service, i))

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
        return "at-risk" if common or short[1] or self.in_use(service, 1) or self.contested(service, 1) else "protected"
