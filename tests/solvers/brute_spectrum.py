"""Small random cases of provision and repair, and their answers by trying everything. It uses nothing of the app."""

import math
from collections import Counter, defaultdict
from itertools import combinations, product


def random_network(rng, sites=4):
    pairs = [(i, (i + 1) % sites) for i in range(sites)]
    pairs += [rng.sample(range(sites), 2) for _ in range(rng.randint(2, 4))]
    fibers = []
    for i, (a, b) in enumerate(pairs):
        fiber = {"id": f"f{i}", "source": f"n{a}", "target": f"n{b}", "length_km": rng.choice([0, 1, 2, 3.5, 5, 8])}
        fiber |= {"wavelengths": rng.choice([1, 2, 2, 3, 3, 3]), "one_way": rng.random() < 0.08}
        fiber["srlgs"] = [duct for duct in ("x", "y") if rng.random() < 0.1]
        if rng.random() < 0.12:
            fiber["reserved"] = [[slot := rng.randrange(fiber["wavelengths"]), slot]]
        fibers.append(fiber)
    return {"nodes": [{"id": f"n{i}"} for i in range(sites)], "fibers": fibers}


def random_demand(rng, network, id):
    source, target = (node["id"] for node in rng.sample(network["nodes"], 2))
    demand = {"id": id, "source": source, "target": target, "width": rng.choice([1, 1, 1, 2])}
    demand["protection"] = rng.choice(["none", "dedicated", "shared", "shared"])
    demand["survive"] = rng.choice([["fiber"], ["fiber", "srlg"], ["fiber", "srlg", "node"], ["node"]])
    return demand | rng.choice([{}, {}, {}, {}, {"max_hops": 2}, {"max_length_km": 9}])


class World:
    """A path is a pair of its fibers and its slot."""

    def __init__(self, network, excluded=()):
        self.fibers, self.excluded = {fiber["id"]: fiber for fiber in network["fibers"]}, set(excluded)
        self.staying = set()
        """The paths that keep their places, by id and side. With a slot, they may stay on a fiber that is too full."""

    def routes(self, demand):
        def extend(route, sites):
            if sites[-1] == demand["target"]:
                yield route
                return
            for name, fiber in self.fibers.items():
                ways = [(fiber["source"], fiber["target"]), (fiber["target"], fiber["source"])]
                for tail, head in ways[: 1 if fiber["one_way"] else 2]:
                    if tail == sites[-1] and head not in sites and name not in self.excluded:
                        yield from extend((*route, name), [*sites, head])

        return [
            route
            for route in extend((), [demand["source"]])
            if len(route) <= demand.get("max_hops", 99)
            and sum(self.fibers[name]["length_km"] for name in route) <= demand.get("max_length_km", 1e9)
        ]

    def risks(self, demand, route):
        found = set()
        for fiber in (self.fibers[name] for name in route if name in self.fibers):
            found |= {fiber["id"], *(fiber["srlgs"] if "srlg" in demand["survive"] else ())}
            found |= {fiber["source"], fiber["target"]} if "node" in demand["survive"] else set()
        return found - {demand["source"], demand["target"]}

    def exists(self, demand, route, slot):
        held = set() if slot is None else set(range(slot, slot + demand["width"]))
        return all(held <= set(range(self.fibers[name]["wavelengths"])) - self.reserved(name) for name in route)

    def reserved(self, name):
        return {slot for first, last in self.fibers[name].get("reserved", ()) for slot in range(first, last + 1)}

    def options(self, demand, slotted):
        """Return every way to carry a demand on the empty network."""
        routes, sides = self.routes(demand), 1 if demand["protection"] == "none" else 2
        choices = [
            [(r, s) for r in routes for s in (range(3) if slotted[side] else [None]) if self.exists(demand, r, s)]
            for side in range(sides)
        ]
        return [
            paths
            for paths in product(*choices)
            if sides == 1 or not self.risks(demand, paths[0][0]) & self.risks(demand, paths[1][0])
        ]

    def is_whole(self, demand, route, slot):
        """Tell whether a path that was sound still has all its fibers and slots."""
        return self.fibers.keys() >= set(route) and self.exists(demand, route, slot)

    def judge(self, placed):
        """Return each fiber's load, and the ids of the services that have no room."""
        cells, amounts, calls, users = defaultdict(list), Counter(), defaultdict(Counter), defaultdict(set)
        promised = defaultdict(set)
        for demand, paths in placed:
            for side, (route, slot) in enumerate(paths):
                wakes = None
                if side and demand["protection"] == "shared" and self.is_whole(demand, *paths[0]):
                    wakes = (
                        self.risks(demand | {"survive": ["srlg", "node"]}, paths[0][0]),
                        self.risks(demand, paths[0][0]),
                    )
                for name in self.fibers.keys() & route:
                    if slot is None or (demand["id"], side) not in self.staying:
                        users[name].add(demand["id"])
                    for held in () if slot is None else range(slot, slot + demand["width"]):
                        cells[name, held].append((demand["id"], wakes))
                    if slot is None and wakes is None:
                        amounts[name] += demand["width"]
                    elif slot is None:
                        calls[name].update(dict.fromkeys(wakes[0], demand["width"]))
                        promised[name] |= wakes[1]
        load = (
            Counter(n for n, slot in cells if slot < self.fibers[n]["wavelengths"] and slot not in self.reserved(n))
            + amounts
            + Counter({n: max((c[risk] for risk in promised[n]), default=0) for n, c in calls.items()})
        )
        crowded = {
            id for n in load if load[n] + len(self.reserved(n)) > self.fibers[n]["wavelengths"] for id in users[n]
        }
        for holders in cells.values():
            for (a, first), (b, second) in combinations(holders, 2):
                if first is None or second is None or first[0] & second[1] or first[1] & second[0]:
                    crowded |= {a, b}
        return load, crowded

    def capacity(self, load):
        return math.fsum(self.fibers[name]["length_km"] * amount for name, amount in load.items())


def as_service(demand, paths):
    return demand | {"paths": [{"fibers": list(route), "slot": slot} for route, slot in paths]}


def paths_of(service):
    return tuple((tuple(path["fibers"]), path["slot"]) for path in service["paths"])


def random_services(rng, network, count, make=None, slotted=0.8):
    world, placed = World(network), []
    for i in range(count):
        demand = make(f"s{i}") if make else random_demand(rng, network, f"s{i}")
        options = world.options(demand, [rng.random() < slotted] * 2)
        rng.shuffle(options)
        fitting = (paths for paths in options if not world.judge([*placed, (demand, paths)])[1])
        placed += [(demand, paths)] if (paths := next(fitting, None)) else []
    return [as_service(*service) for service in placed]


def provision_case(rng, most_demands=3):
    network = random_network(rng, rng.choice([3, 4, 4, 5]) if most_demands == 1 else rng.choice([3, 4]))
    demands = [random_demand(rng, network, f"d{i}") for i in range(rng.randint(min(2, most_demands), most_demands))]
    for demand in demands:
        if rng.random() < 0.12 and (options := World(network).options(demand, [False, False])):
            demand |= as_service(demand, rng.choice(options))
    return {
        "network": network,
        "services": random_services(rng, network, rng.choice([0, 1, 2, 4])),
        "demands": demands,
        "objective": rng.choice(["capacity", "capacity", "spectrum"]),
        "continuity": rng.random() < 0.65,
        "exclude": {"fibers": ["f0"] * (rng.random() < 0.1)},
    }


def mixed_case(rng):
    """Shared circuits between two sites, over routes with common ducts and sites. Some circuits may be broken."""
    ends = [("n0", "n1"), ("n1", "n2"), ("n1", "n2"), ("n0", "n1"), ("n0", "n2"), ("n0", "n2")]
    del ends[rng.randrange(len(ends))]
    fibers = [
        {"id": f"f{i}", "source": a, "target": b, "length_km": rng.choice([1, 2, 5, 9]), "one_way": False}
        | {"wavelengths": rng.choice([1, 2, 2, 3]), "srlgs": [duct for duct in "xy" if rng.random() < 0.3]}
        for i, (a, b) in enumerate(ends)
    ]
    network, continuity = {"nodes": [{"id": f"n{i}"} for i in range(3)], "fibers": fibers}, rng.random() < 0.5

    def demand(id):
        survive = rng.choice([["fiber"], ["fiber"], ["fiber", "srlg"], ["node"], ["srlg", "node"]])
        return {"id": id, "source": "n0", "target": "n2", "width": 1, "protection": "shared", "survive": survive}

    services = random_services(rng, network, rng.randint(0, 3), demand, 0.85 if continuity else 0.15)
    if services and rng.random() < 0.25:
        fibers[:] = [fiber for fiber in fibers if fiber["id"] != services[0]["paths"][0]["fibers"][0]]
    return {
        "network": network,
        "services": services,
        "demands": [demand(f"d{i}") for i in range(rng.randint(1, 2 if continuity else 3))],
        "objective": "capacity",
        "continuity": continuity,
        "exclude": {"fibers": []},
    }


def best_provision(request):
    """Return the fewest blocked demands, and the least objective with those."""
    world, continuity = World(request["network"], request["exclude"]["fibers"]), request["continuity"]
    old = [(service, paths_of(service)) for service in request["services"]]
    before, best = world.capacity(world.judge(old)[0]), (math.inf, math.inf)
    choices = [
        [
            paths
            for paths in world.options(demand, [continuity] * 2)
            if "paths" not in demand or [p[0] for p in paths] == [p[0] for p in paths_of(demand)]
        ]
        for demand in request["demands"]
    ]

    def extend(new, done):
        nonlocal best
        load, crowded = world.judge(old + new)
        if request["objective"] == "capacity":
            value = world.capacity(load) - before
        elif continuity:
            value = max((slot + demand["width"] for demand, paths in new for _, slot in paths), default=0)
        else:
            value = max(load.values(), default=0)
        if crowded & {demand["id"] for demand, _ in new} or (done - len(new), value) >= best:
            return
        if done == len(choices):
            best = done - len(new), value
            return
        for paths in choices[done]:
            extend([*new, (request["demands"][done], paths)], done + 1)
        extend(new, done + 1)

    extend([], 0)
    return best


def repair_case(rng):
    """Services that were sound, on a network that has changed since."""
    network = random_network(rng)
    services, excluded = random_services(rng, network, rng.randint(2, 4)), []
    for change in rng.sample(
        ["duct", "duct", "duct", "maintenance", "maintenance", "gone", "gone", "reserved", "shrunk"], rng.randint(1, 2)
    ):
        fiber, other = rng.sample(network["fibers"], 2)
        if change == "duct":
            fiber["srlgs"], other["srlgs"] = [*fiber["srlgs"], "new"], [*other["srlgs"], "new"]
        elif change == "maintenance":
            excluded.append(fiber["id"])
        elif change == "reserved":
            fiber["reserved"] = [[0, 0]]
        elif change == "shrunk":
            fiber |= {"wavelengths": 1, "reserved": []}
        elif fiber["id"] not in excluded:
            network["fibers"].remove(fiber)
    return {"network": network, "services": services, "exclude": {"fibers": excluded}}


def best_repair(request, ailing):
    """Return the least unrepaired services, working moves, moves and added capacity, given the services to mend."""
    world = World(request["network"], request["exclude"]["fibers"])
    old = [(service, paths_of(service)) for service in request["services"]]
    fixed, moving = ([item for item in old if (item[0]["id"] in ailing) == wanted] for wanted in (False, True))
    before, best = world.capacity(world.judge(old)[0]), (math.inf,)

    def extend(chosen, mended, counts):
        nonlocal best
        pairs = zip(chosen, moving, strict=False)
        world.staying = {(s["id"], i) for (s, new), (_, own) in pairs for i in range(len(own)) if new[i] == own[i]}
        load, crowded = world.judge(fixed + chosen)
        if crowded & mended or counts > best[:3]:
            return
        if len(chosen) == len(moving):
            best = min(best, (*counts, world.capacity(load) - before))
            return
        service, own = moving[len(chosen)]
        for paths in world.options(service, [slot is not None for _, slot in own]):
            moved = [a != b for a, b in zip(own, paths, strict=True)]
            more = counts[0], counts[1] + moved[0], counts[2] + sum(moved)
            extend([*chosen, (service, paths)], mended | {service["id"]}, more)
        extend([*chosen, (service, own)], mended, (counts[0] + 1, *counts[1:]))

    extend([], set(), (0, 0, 0))
    return best
