"""Design on complete graphs of the sizes in the paper's Table 1.

python -m benchmarks.design [SECONDS] [FIRST [LAST]]
"""

import math
import random
from itertools import combinations

# Sites, routers and demands.
SIZES = [
    (6, 4, 2), (6, 4, 3), (6, 4, 5), (8, 5, 4), (8, 5, 6), (10, 7, 6), (12, 10, 8), (12, 10, 12),
    (14, 12, 12), (14, 12, 18), (16, 13, 16), (16, 13, 18), (17, 15, 18), (17, 15, 20), (18, 15, 25), (20, 17, 25),
]  # fmt: skip


def instance(sites, routers, demands, seed=0):
    """Sites at random in a square of 1,000 km. A working route passes 0 or 1 further routers, a protection one 1 to 3."""
    rng = random.Random(f"{sites} {routers} {demands} {seed}")
    places = {f"v{i}": (rng.uniform(0, 1000), rng.uniform(0, 1000)) for i in range(sites)}
    fibers = [
        {"id": f"{a}-{b}", "source": a, "target": b, "length_km": round(math.dist(places[a], places[b]))}
        for a, b in combinations(places, 2)
    ]
    asked = []
    for _ in range(demands):
        source, target, *others = rng.sample(list(places)[:routers], routers)
        working = rng.randint(0, 1)
        protection = others[working : working + rng.randint(1, 3)]
        asked.append({"working": [source, *others[:working], target], "protection": [source, *protection, target]})
    return {"nodes": [{"id": site} for site in places], "fibers": fibers}, asked
