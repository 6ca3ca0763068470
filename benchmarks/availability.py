"""Times the availability of services against a what-if sweep of them, and the growth at ten times their number.

    python -m benchmarks.availability

The aim: for 10,000 services it takes at most twice the sweep.
"""

import gc
import json
import random
import statistics
from collections import defaultdict

from app.api.bodies import parse
from app.graph.budget import Budget
from app.problems.registry import PROBLEMS
from benchmarks.common import add_srlgs, answer, header, layers_of, random_demands, reference_network, row, timed

SIZES = (1_000, 10_000)


def diverse_services(network, layers, rng):
    demands = random_demands(network, max(SIZES) * 11 // 10, rng)
    found = answer("disjoint-paths", layers, {"demands": demands, "time_limit_s": 600})[1].demands
    pairs = [[path.fibers for path in demand.paths] for demand in found if demand.paths]
    return [{"id": f"s{i}", "paths": paths} for i, paths in enumerate(pairs[: max(SIZES)])]


def on_shared_slots(services, layers):
    """Give each protection path the lowest slot that it may share."""
    barred = defaultdict(lambda: defaultdict(int))  # By fiber and risk: the slots that it calls on, as bits.
    for service in services:
        working, protection = service["paths"]
        risks = {*working, *(srlg for fiber in working for srlg in layers.fibers[fiber].srlgs)}
        taken = 0
        for fiber in protection:
            for risk in risks:
                taken |= barred[fiber][risk]
        lowest = ~taken & (taken + 1)
        for fiber in protection:
            for risk in risks:
                barred[fiber][risk] |= lowest
        yield service | {
            "protection": "shared",
            "paths": [working, {"fibers": protection, "slot": lowest.bit_length() - 1}],
        }


def whole(name, layers, fields):
    problem, body = PROBLEMS[name], json.dumps(fields | {"time_limit_s": 600}).encode()

    def run():
        request = parse(problem.request_type, body)
        problem.validate(request, layers)
        result = problem.answer(request, layers, Budget(600))
        result.model_dump_json()
        return result

    return timed(run, 2)


def main():
    gc.set_threshold(20_000)  # As in the service.
    rng = random.Random(0)
    network = add_srlgs(reference_network("gabriel/500/0"), rng)
    layers = layers_of(network)
    dedicated = diverse_services(network, layers, rng)
    kinds = {
        "dedicated": dedicated,
        "shared slots": list(on_shared_slots(dedicated, layers)),
        "shared amounts": [service | {"protection": "shared"} for service in dedicated],
    }
    gc.freeze()
    header("Protection", "Services", "Sweep, s", "Availability, s", "Ratio", "Growth", "Median high ÷ low")
    for name, services in kinds.items():
        before = None
        for size in SIZES:
            sweep, _ = whole("what-if", layers, {"services": services[:size], "survive": ["fiber", "srlg", "node"]})
            seconds, result = whole("availability", layers, {"services": services[:size]})
            gap = statistics.median(service.high / service.low for service in result.services)
            row(name, len(result.services), sweep, seconds, seconds / sweep, seconds / before if before else "", gap)
            before = seconds


if __name__ == "__main__":
    main()
