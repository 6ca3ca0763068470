"""compare-routings against brute force, and its algebra against polynomials with known roots."""

import math
import random
from fractions import Fraction
from itertools import accumulate, combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

from app.graph.budget import Budget, GaveUpError
from app.model.checks import WrongAnswerError
from app.problems.compare import PROBLEM
from app.problems.compare.crossings import sign_changes
from app.problems.compare.models import CompareRequest, Dominance
from app.problems.compare.orders import lead
from app.problems.examples import SPREAD, STAR, TRIANGLE, inline_layers
from tests.solvers.instances import grid, random_network, random_routing, randoms, seeded

SIGNS = {"routing": 1, "other_routing": -1, "equal": 0}


def posed(network, routing, other):
    request = CompareRequest.model_validate({"network": network, "routing": routing, "other_routing": other})
    return request, inline_layers(request)


def compare(network, routing, other, seconds=60):
    return PROBLEM.answer(*posed(network, routing, other), Budget(seconds))


def brute_vector(routing, fibers):
    def is_cut(failed):
        parts = nx.utils.UnionFind(link[end] for link in routing["lightpaths"] for end in ("source", "target"))
        for link in routing["lightpaths"]:
            if set(failed).isdisjoint(link["fibers"]):
                parts.union(link["source"], link["target"])
        return len(list(parts.to_sets())) > 1

    return [sum(map(is_cut, combinations(fibers, size))) for size in range(len(fibers) + 1)]


def value(terms, p):
    p = Fraction(p)
    return sum(term * p**i * (1 - p) ** (len(terms) - 1 - i) for i, term in enumerate(terms))


def sign(number):
    return (number > 0) - (number < 0)


def product(*factors):
    terms = np.array([1], object)
    for factor in factors:
        terms = np.convolve(terms, np.array(factor, object))
    return terms.tolist()


def vanishing_at(p):
    return [-p.numerator, p.denominator - p.numerator]


def test_the_papers_triangle():
    result = compare(TRIANGLE, SPREAD, STAR)
    for p in (Fraction(1, 10), Fraction(4, 5)):
        assert 1 - value(result.routing.cut_vector, p) == 3 * (1 - p) ** 4 - 2 * (1 - p) ** 6
        assert 1 - value(result.other_routing.cut_vector, p) == (1 - p) ** 3
    (crossing,) = result.crossings
    assert crossing.p == pytest.approx((3 - math.sqrt(3)) / 2, rel=1e-15)
    assert (result.low_p.more_reliable, result.high_p.more_reliable) == ("routing", "other_routing")
    assert (result.routing.min_cut_size, result.routing.min_cut_count) == (2, 12)
    assert (result.routing.min_spanning_tree_size, result.other_routing.min_spanning_tree_size) == (4, 3)
    assert result.low_p.theorem_2_up_to == pytest.approx(2 * 3 / (2 * 9 * 9))
    assert result.low_p.theorem_2_up_to < result.low_p.proven_up_to < crossing.p < result.high_p.proven_from < 1
    assert result.uniform.more_reliable == "neither"


@pytest.mark.parametrize(("spare_fibers", "proof"), [(1, "no-crossing"), (87, "corollary-6"), (94, "observation-1")])
def test_dominance_comes_with_the_simplest_proof(spare_fibers, proof):
    """A word picks one of three fibers on each of four spans. Both routings also have one long spare lightpath."""
    fibers = [{"id": f"{c}{i}", "source": i, "target": i + 1} for i in range(4) for c in "abc"]
    stops = [0, *range(5, 4 + spare_fibers), 4]
    spare = [{"id": f"s{a}", "source": a, "target": b} for a, b in nx.utils.pairwise(stops)]
    network = {"nodes": [{"id": site} for site in {1, 2, 3, *stops}], "fibers": fibers + spare}

    def routing(words):
        routes = [[f"{c}{i}" for i, c in enumerate(word)] for word in words.split()] + [[f["id"] for f in spare]]
        return {"lightpaths": [{"id": i, "source": 0, "target": 4, "fibers": route} for i, route in enumerate(routes)]}

    better, worse = routing("cabc abcb bcca acab bcba bcaa"), routing("caba ccbb abac bcaa cbcb")
    for winner, pair in (("routing", (better, worse)), ("other_routing", (worse, better))):
        result = compare(network, *pair)
        assert (result.uniform.more_reliable, result.uniform.proof, result.crossings) == (winner, proof, [])


def test_unused_fibers_change_nothing():
    dark = [{"id": f"dark{i}", "source": "A", "target": "B"} for i in range(5000)]
    results = [compare(TRIANGLE | {"fibers": more + TRIANGLE["fibers"]}, SPREAD, STAR) for more in ([], dark)]
    assert results[0].model_dump(exclude={"elapsed_ms"}) == results[1].model_dump(exclude={"elapsed_ms"})


def rerouted(rng, network, routing):
    """The same lightpaths, each on the shortest route under random lengths."""
    graph = nx.MultiGraph()
    links = []
    for link in routing["lightpaths"]:
        graph.add_edges_from((f["source"], f["target"], f["id"], {"weight": rng.random()}) for f in network["fibers"])
        sites = nx.dijkstra_path(graph, link["source"], link["target"])
        links.append(link | {"fibers": [rng.choice(list(graph[a][b])) for a, b in nx.utils.pairwise(sites)]})
    return {"lightpaths": links}


@seeded(80)
@given(randoms)
def test_every_claim_holds_by_brute_force(rng):
    network = random_network(rng, sites=(4, 6), fibers=(6, 9), one_way=0, connected=True)
    first = random_routing(rng, network)
    second = rerouted(rng, network, first) if rng.random() < 0.7 else random_routing(rng, network)
    result = compare(network, first, second)

    used = {fiber for routing in (first, second) for link in routing["lightpaths"] for fiber in link["fibers"]}
    ours, theirs = brute_vector(first, used), brute_vector(second, used)
    assert (result.routing.cut_vector, result.other_routing.cut_vector) == (ours, theirs)
    low, high = SIGNS[result.low_p.more_reliable], SIGNS[result.high_p.more_reliable]
    assert low == (ours < theirs) - (ours > theirs)
    assert high == (ours[::-1] < theirs[::-1]) - (ours[::-1] > theirs[::-1])
    gaps = [b - a for a, b in zip(ours, theirs, strict=True)]
    for p in (Fraction(i, 41) for i in range(1, 41)):
        ahead = sign(value(gaps, p))
        assert ahead == low * (-1) ** sum(crossing.p < p for crossing in result.crossings)
        assert not low or p > result.low_p.proven_up_to or ahead == low
        assert not high or p < result.high_p.proven_from or ahead == high
    assert result.uniform.more_reliable == ("neither" if result.crossings else result.low_p.more_reliable)


@seeded(200)
@given(randoms)
def test_the_ranges_are_the_papers_and_hold_whatever_the_unknown_counts(rng):
    m = rng.randint(2, 10)
    sets = [math.comb(m, i) for i in range(m + 1)]
    d = rng.randrange(m)
    gaps = [0] * d + [rng.randint(1, min(sets[d], rng.choice([2, 999])))]
    gaps += [rng.choice([0, -min(n, gaps[d]), rng.randint(-n, n)]) for n in sets[d + 1 :]]
    totals = list(accumulate(gaps))
    k = max(j for j in range(1, m - d + 2) if min(totals[: d + j]) >= 0)

    def bound(j):
        delta = max((Fraction(-gaps[i], sets[i]) for i in range(j + 1, m + 1)), default=0)
        return 0.5 if delta <= 0 else totals[j] and 1 / (Fraction(m, j + 1) + delta * sets[j + 1] / totals[j])

    whole = lead(gaps, m)
    assert (whole.size, whole.k, whole.theorem_3) == (d, k, min(0.5, max(map(bound, range(d, d + k)))))
    assert all(value(gaps, whole.theorem_3 * i / 4) >= 0 for i in range(5))

    known = rng.randint(d + 1, m)
    part = lead(gaps[:known], m)
    assert part.k in (k, None)
    assert 0 < part.theorem_2 == whole.theorem_2 <= part.theorem_3 <= whole.theorem_3
    assert value(gaps[:known] + [-n for n in sets[known:]], part.theorem_3) >= 0


@seeded(100)
@given(randoms)
def test_roots_of_odd_multiplicity_are_crossings_and_no_others(rng):
    near = Fraction(rng.randint(1, 99), 100)
    choices = [Fraction(1, 2), Fraction(3, 8), Fraction(1, 3), Fraction(1, 10**9), near, near + Fraction(1, 10**12)]
    roots = {p: rng.randint(1, 4) for p in rng.sample(choices, rng.randint(0, 4))}
    factors = [vanishing_at(p) for p, times in roots.items() for _ in range(times)]
    golden = rng.randint(0, 3)  # x² − x − 1, whose root is irrational.
    factors += [[-1, -1, 1]] * golden + [[1, 1]] * rng.randint(0, 20) + [[0, rng.choice([-3, 2]), 0]]
    factors += [[4 * 10**20 + 1, -4 * 10**20, 10**20]] * rng.randint(0, 1)  # It all but touches 0.
    expected = [float(p) for p, times in roots.items() if times % 2] + [(math.sqrt(5) - 1) / 2] * (golden % 2)
    assert sign_changes(product(*factors), Budget(60)) == pytest.approx(sorted(expected), rel=1e-15, abs=0)


def test_the_search_for_roots_stops_when_time_is_up():
    with pytest.raises(GaveUpError):
        sign_changes([1, -5, 5], Budget(0))


def ring_with_chords(rng, network, routers):
    sites = rng.sample([node["id"] for node in network["nodes"]], routers)
    ends = [(site, sites[i - step]) for step in (1, 2) for i, site in enumerate(sites)]
    return {"lightpaths": [{"id": f"l{i}", "source": a, "target": b} for i, (a, b) in enumerate(ends)]}


def test_vectors_that_stop_short_give_only_what_is_proven():
    rng = random.Random(1)
    network = grid(9, rng)
    shortest = ring_with_chords(rng, network, 30)
    result = compare(network, shortest, rerouted(rng, network, shortest))
    assert not result.routing.cut_vector_complete
    assert 0 < result.low_p.theorem_2_up_to <= result.low_p.proven_up_to
    assert (result.high_p.more_reliable, result.uniform.more_reliable, result.crossings) == ("unknown", "unknown", None)
    same = compare(network, shortest, {"lightpaths": shortest["lightpaths"][::-1]}, seconds=0.01)
    assert (same.uniform.more_reliable, same.crossings) == ("equal", [])


@pytest.mark.parametrize(
    "spoil",
    [
        lambda result: result.routing.cut_vector.__setitem__(4, result.routing.cut_vector[4] + 1),
        lambda result: setattr(result.routing, "min_cut_count", 11),
        lambda result: setattr(result.routing, "min_spanning_tree_size", 3),
        lambda result: setattr(result.low_p, "more_reliable", "other_routing"),
        lambda result: setattr(result.low_p, "k", result.low_p.k + 1),
        lambda result: setattr(result.high_p, "proven_from", 0.6),
        lambda result: setattr(result.crossings[0], "p", result.crossings[0].p + 1e-14),
        lambda result: result.crossings.clear(),
        lambda result: setattr(result, "uniform", Dominance(more_reliable="routing", proof="no-crossing")),
    ],
)
def test_the_check_refuses_a_spoiled_result(spoil):
    result = compare(TRIANGLE, SPREAD, STAR)
    spoil(result)
    with pytest.raises(WrongAnswerError):
        PROBLEM.check(*posed(TRIANGLE, SPREAD, STAR), result)
