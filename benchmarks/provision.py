"""Routes and slots.

python -m benchmarks.provision proven FILE…     case files whose optimum is known
python -m benchmarks.provision rwa FOLDER [SECONDS [PATTERN]]     min-RWA instances, with their best_known.csv
python -m benchmarks.provision blocking     germany50 with 96 wavelengths and 1+1, against first-fit
python -m benchmarks.provision sharing [SECONDS [NAME…]]     shared protection on SNDlib networks
python -m benchmarks.provision scale [SECONDS]     10,000 demands on 500 sites
python -m benchmarks.provision repair     a middling and the busiest fiber of 500 sites under maintenance
"""

import csv
import random
import resource
import sys
from collections import Counter
from fnmatch import fnmatch
from pathlib import Path

from app.formats import catalog
from app.graph.layers import Layers
from app.problems.registry import PROBLEMS
from benchmarks.common import (
    add_srlgs,
    answer,
    header,
    insist_equal,
    layers_of,
    random_demands,
    read_case_file,
    reference_network,
    row,
)

SNDLIB = ["polska", "nobel-us", "nobel-germany", "geant", "janos-us", "nobel-eu", "cost266", "janos-us-ca", "germany50"]
WITH_SLOTS = ["polska", "germany50"]
RWA = {"protection": "none", "objective": "spectrum", "metric": "hops"}


def provision(layers, **body):
    return answer("provision", layers, body)


def proven(*files):
    header("Instance", "Demands", "Value", "Status", "Seconds")
    for file in files:
        data = read_case_file(file)
        for case in data["cases"]:
            seconds, result = provision(layers_of(data["network"]), **case["request"])
            if result.status == "optimal":
                insist_equal(result.objective_value, case["expect"]["best_known"], file)
            row(Path(file).stem, len(result.demands), f"{result.objective_value:,.0f}", result.status, seconds)


def rwa_instance(path):
    """The file is `nodes arcs requests`, then the arcs, then the requests."""
    nodes, arcs, _, *ends = path.read_text().split()
    pairs = [{"source": source, "target": target} for source, target in zip(ends[::2], ends[1::2], strict=True)]
    fibers = [pair | {"id": f"a{i}", "one_way": True} for i, pair in enumerate(pairs[: int(arcs)])]
    return layers_of({"nodes": [{"id": str(i)} for i in range(int(nodes))], "fibers": fibers}), pairs[int(arcs) :]


def rwa(folder, seconds=60, pattern="*"):
    header("Instance", "Published bound", "Record", "Our bound", "Ours", "Seconds")
    rows = []
    for known in csv.DictReader((Path(folder) / "best_known.csv").read_text().splitlines()):
        if (path := Path(folder) / known["file"]).exists() and fnmatch(known["instance"], pattern):
            layers, demands = rwa_instance(path)
            took, result = provision(layers, demands=demands, time_limit_s=float(seconds), **RWA)
            insist_equal(result.blocked, 0, path)
            rows.append(
                (int(known["lower_bound"]), int(known["best_known"]), int(result.bound), int(result.objective_value))
            )
            row(known["instance"], *rows[-1], took)
    row(
        "Sum", *map(sum, zip(*rows, strict=True)), f"{sum(ours < record for _, record, _, ours in rows)} records beaten"
    )


def blocking(seconds=20):
    header("SRLGs", "Seed", "Demands", "first-fit blocks", "auto blocks", "Proven least", "Seconds")
    for ducts, seed in ((False, 0), (False, 1), (False, 2), (True, 0), (True, 1)):
        rng, network = random.Random(seed), reference_network("sndlib/germany50")
        for fiber in (add_srlgs(network, rng) if ducts else network)["fibers"]:
            fiber["wavelengths"] = 96
        layers, demands = layers_of(network), random_demands(network, 2000, rng)
        # First-fit never looks ahead, so one run tells what it blocks of every shorter list.
        blocked = 0
        for count, demand in enumerate(provision(layers, demands=demands, algorithm="first-fit")[1].demands, 1):
            blocked += demand.status == "blocked"
            if count >= 200 and blocked >= 0.05 * count:
                break
        took, result = provision(layers, demands=demands[:count], time_limit_s=float(seconds))
        row("yes" if ducts else "no", seed, count, blocked, result.blocked, result.blocked_bound, took)


def sharing(seconds=60, *names):
    header("Network", "Demands", "Slots", "1+1 km", "Shared km", "Saved %", "Gap %", "Seconds")
    for name in names or SNDLIB:
        layers = Layers(catalog.load(f"sndlib/{name}")[0])
        dedicated = provision(layers, continuity=False)[1]
        for continuity in (False, True) if name in WITH_SLOTS else (False,):
            took, result = provision(layers, protection="shared", continuity=continuity, time_limit_s=float(seconds))
            insist_equal(result.blocked, dedicated.blocked, name)
            value, whole = result.objective_value, dedicated.objective_value
            figures = f"{whole:,.0f}", f"{value:,.0f}", 100 * (1 - value / whole), 100 * (1 - result.bound / value)
            row(name, len(result.demands), "yes" if continuity else "no", *figures, took)


def scale(seconds=58):
    header("Protection", "Objective", "Wavelengths", "Blocked", "Proven least", "Gap %", "Seconds", "Peak MB so far")
    rng = random.Random(0)
    network = add_srlgs(reference_network("gabriel/500/0"), rng)
    demands = random_demands(network, 10_000, rng)
    for protection, objective, wavelengths in (
        ("dedicated", "capacity", None),
        ("dedicated", "spectrum", None),
        ("dedicated", "capacity", 400),
        ("shared", "capacity", None),
    ):
        layers = layers_of(network | {"fibers": [fiber | {"wavelengths": wavelengths} for fiber in network["fibers"]]})
        body = {"demands": demands, "protection": protection, "objective": objective, "time_limit_s": float(seconds)}
        took, result = provision(layers, **body)
        gap, peak = (
            100 * (1 - result.bound / result.objective_value),
            resource.getrusage(resource.RUSAGE_SELF).ru_maxrss,
        )
        row(protection, objective, wavelengths or "any", result.blocked, result.blocked_bound, gap, took, peak // 1024)


def repair():
    header("Protection", "Services", "Affected", "Mended", "Paths moved", "Made before broken", "Status", "Seconds")
    rng = random.Random(0)
    layers = layers_of(network := add_srlgs(reference_network("gabriel/500/0"), rng))
    for protection, count in (("dedicated", 10_000), ("shared", 2000)):
        body = {"demands": random_demands(network, count, rng), "protection": protection, "time_limit_s": 15}
        plan = PROBLEMS["provision"].planned(PROBLEMS["provision"].request_type(), provision(layers, **body)[1])
        services = [change.new.as_model() for change in plan]
        users = Counter(fiber for service in services for path in service.paths for fiber in path.fibers).most_common()
        for fiber, _ in (users[len(users) // 2], users[0]):
            took, result = answer("repair", layers, {"services": services, "exclude": {"fibers": [fiber]}})
            mended, hitless = result.affected - len(result.unrepaired), sum(m.make_before_break for m in result.moves)
            row(protection, len(services), result.affected, mended, result.path_moves, hitless, result.status, took)


if __name__ == "__main__":
    PROBLEMS["provision"].warm()
    {part.__name__: part for part in (proven, rwa, blocking, sharing, scale, repair)}[sys.argv[1]](*sys.argv[2:])
