"""Reliability against brute force over every set of fibers, by each method in turn."""

import importlib
import itertools
import json
import math
from fractions import Fraction
from unittest import mock

import networkx as nx
import orjson
import pytest
from hypothesis import given

from app.crosslayer.counting import analysis, bounds
from app.crosslayer.counting.decision_diagram import Diagram
from app.crosslayer.counting.state_table import Table
from app.crosslayer.counting.structure import Structure
from app.graph.budget import Budget, NeedsWorkerError
from app.model.checks import WrongAnswerError
from app.model.faults import InvalidInputError
from app.problems.examples import SPREAD, STAR, TRIANGLE, inline_layers
from app.problems.reliability import PROBLEM
from tests.solvers.instances import network_of, random_network, random_routing, randoms, seeded

PS = [1e-5, 1e-9, 0.0, 0.03, 0.6, 1.0]
SOLVE = importlib.import_module("app.problems.reliability.solve")  # The package's `solve` is the function.


def prepared(body):
    request = PROBLEM.request_type.model_validate(body)
    layers = inline_layers(request)
    PROBLEM.validate(request, layers)
    return request, layers


def solve(body, budget=None):
    return PROBLEM.answer(*prepared(body), budget or Budget(60))


def solve_by_diagram(body):
    with mock.patch.object(analysis, "fits_table", return_value=False):
        return solve(body)


def solve_by_bounds(body, depth):
    with (
        mock.patch.object(analysis, "exact_model", return_value=None),
        mock.patch.object(bounds, "MOST_DEPTH", depth),
        mock.patch.multiple(SOLVE, _MOST_SAMPLES=5000, _CURVE_WORK=0),
    ):
        return solve(body)


def instance(rng, fibers=(5, 9), routers=(2, 5), lightpaths=(3, 10)):
    network = random_network(rng, sites=(3, 7), fibers=fibers, one_way=0, connected=True)
    body = {"network": network, "routing": random_routing(rng, network, routers, lightpaths)}
    if rng.random() < 0.5:
        return body | {"failure_probabilities": [rng.choice(PS), *PS]}
    scale = rng.choice([1e-6, 1e-2, 1])
    for fiber in network["fibers"]:
        fiber["failure_probability"] = rng.choice([0, 1]) if rng.random() < 0.1 else scale * rng.random()
    return body


def one_hop(graph):
    """A request whose lightpaths are the fibers themselves."""
    network = network_of(*((str(a), str(b), 1) for a, b in graph.edges()))
    links = [{key: f[key] for key in ("id", "source", "target")} | {"fibers": [f["id"]]} for f in network["fibers"]]
    return {"network": network, "routing": {"lightpaths": links}}


def close(value):
    return pytest.approx(float(value), rel=1e-10, abs=0)


class Brute:
    def __init__(self, body):
        self.own = {fiber["id"]: fiber.get("failure_probability") for fiber in body["network"]["fibers"]}
        lightpaths, ids = body["routing"]["lightpaths"], list(self.own)
        routers = {link[end] for link in lightpaths for end in ("source", "target")}
        self.cuts, working = set(), []
        for failed in (frozenset(c) for size in range(len(ids) + 1) for c in itertools.combinations(ids, size)):
            parts = nx.utils.UnionFind()
            for link in lightpaths:
                if failed.isdisjoint(link["fibers"]):
                    parts.union(link["source"], link["target"])
            if len({parts[router] for router in routers}) > 1:
                self.cuts.add(failed)
            else:
                working.append(len(ids) - len(failed))
        self.counts = [sum(len(cut) == size for cut in self.cuts) for size in range(len(ids) + 1)]
        self.min_cuts = {cut for cut in self.cuts if not any(self.counts[: len(cut)])}
        self.trees = (min(working), working.count(min(working))) if working else (None, 0)

    def chances(self, p):
        return self.own if p is None else dict.fromkeys(self.own, p)

    def chance(self, sets, chances):
        return math.fsum(math.prod(p if f in failed else 1 - p for f, p in chances.items()) for failed in sets)

    def unreliability(self, p):
        return self.chance(self.cuts, self.chances(p))

    def birnbaum(self, fiber, p):
        critical = [cut for cut in self.cuts if cut - {fiber} not in self.cuts]
        return self.chance(critical, self.chances(p) | {fiber: 1})

    def insist_on_cuts(self, result):
        assert set(map(frozenset, result.min_cuts)) == self.min_cuts
        assert (result.min_cut_size, result.min_cut_count) == (len(min(self.min_cuts)), len(self.min_cuts))
        assert result.cut_counts == self.counts[: len(result.cut_counts)]
        assert (result.min_spanning_tree_size, result.min_spanning_tree_count) == self.trees
        assert all(fiber.min_cuts == sum(fiber.id in cut for cut in self.min_cuts) for fiber in result.fibers)


@seeded(35)
@given(randoms)
def test_both_exact_methods_match_brute_force(rng):
    body = instance(rng)
    brute = Brute(body)
    for result in solve(body), solve_by_diagram(body):
        brute.insist_on_cuts(result)
        assert result.cut_counts_complete
        assert result.importance_basis == "birnbaum"
        for point in result.unreliability + result.curve[::8]:
            assert point.method == "exact"
            assert point.value == close(brute.unreliability(point.p))
        for fiber in result.fibers:
            assert fiber.importance == close(brute.birnbaum(fiber.id, result.importance_p))


@seeded(12)
@given(randoms)
def test_table_and_diagram_agree_beyond_one_block(rng):
    body = instance(rng, fibers=(17, 19), routers=(5, 7), lightpaths=(22, 26))
    structure, budget = Structure(prepared(body)[1], (), Budget(60)), Budget(60)
    table, diagram = Table(structure, budget), Diagram(structure, budget, 10**9)
    chances = structure.chances([10 ** -rng.uniform(0, 6) for _ in body["network"]["fibers"]])
    assert table.counts() == diagram.counts()
    assert table.smallest_trees() == diagram.smallest_trees()
    assert table.unreliability(chances) == close(diagram.unreliability(chances))
    assert table.birnbaum(chances, budget) == list(map(close, diagram.birnbaum(chances, budget)))
    small = bounds.small_cuts(structure, budget)
    assert small.counts() == table.counts()[: small.depth + 1]


@seeded(35)
@given(randoms)
def test_bounds_hold_the_truth_at_any_depth(rng):
    body, depth = instance(rng), rng.randint(0, 4)
    brute = Brute(body)
    if frozenset() in brute.cuts:
        return
    result = solve_by_bounds(body, depth)
    brute.insist_on_cuts(result)
    for point in result.unreliability + result.curve[::4]:
        true = brute.unreliability(point.p)
        assert point.low <= true <= point.high
        if estimate := point.estimate:  # At twice its width the interval all but never misses.
            assert abs(estimate.value - true) <= estimate.high - estimate.low
        if point.p == 1e-5 and depth >= result.min_cut_size:
            assert point.high - point.low < 1e-3 * true
    if result.importance_basis == "small-cuts" and result.fibers_in_use == len(
        Structure(prepared(body)[1], (), Budget(9)).bundles
    ):
        chances = brute.chances(result.importance_p)
        minimal = [cut for cut in brute.cuts if len(cut) <= depth and not any(cut - {f} in brute.cuts for f in cut)]
        for fiber in result.fibers:
            rests = (math.prod(chances[f] for f in cut - {fiber.id}) for cut in minimal if fiber.id in cut)
            assert fiber.importance == close(sum(rests))


def test_intervals_cover_rare_failures():
    body = one_hop(nx.petersen_graph()) | {"failure_probabilities": [1e-5, 0.02, 0.2]}
    truths = [point.value for point in solve(body).unreliability]
    covered = 0
    for seed in range(5):
        points = solve_by_bounds(body | {"seed": seed}, 1).unreliability
        assert all(point.method == "sampled" for point in points[1:])
        assert [point.value for point in points] == pytest.approx(truths, rel=0.1)
        covered += sum(p.estimate.low <= true <= p.estimate.high for p, true in zip(points, truths, strict=True))
    assert covered >= 14
    assert solve_by_bounds(body, 1).unreliability == solve_by_bounds(body, 1).unreliability


def test_the_triangle_routings_cross_where_the_paper_says():
    body = {"network": TRIANGLE, "failure_probabilities": [(3 - math.sqrt(3)) / 2]}
    spread, star = (solve(body | {"routing": routing}) for routing in (SPREAD, STAR))
    assert (spread.min_cut_size, spread.min_cut_count, star.min_cut_size, star.min_cut_count) == (2, 12, 1, 3)
    assert spread.unreliability[0].value == close(star.unreliability[0].value)


def test_a_ring_of_150_routers_is_exact():
    body = one_hop(nx.cycle_graph(150)) | {"failure_probabilities": [1e-7]}
    result, p = solve(body), Fraction(1e-7)
    assert result.cut_counts == [0, 0, *(math.comb(150, i) for i in range(2, 151))]
    assert result.cut_counts == analysis.cut_counts(prepared(body)[1], (), len(body["network"]["fibers"]), Budget(60))
    assert result.unreliability[0].value == close(1 - (1 - p) ** 150 - 150 * p * (1 - p) ** 149)
    assert (result.min_spanning_tree_size, result.min_spanning_tree_count, len(result.min_cuts)) == (149, 150, 100)


def test_a_wide_layer_gets_tight_bounds():
    result = solve_by_bounds(one_hop(nx.circulant_graph(70, [1, 9])) | {"failure_probabilities": [1e-5]}, 5)
    assert (result.min_cut_size, result.min_cut_count, result.cut_counts[5]) == (4, 70, 70 * 136)
    point = result.unreliability[0]
    assert point.low == pytest.approx(70e-20, rel=1e-6, abs=0)
    assert point.high == pytest.approx(70e-20, rel=1e-6, abs=0)


def test_counts_among_many_idle_fibers_survive_json():
    body = one_hop(nx.cycle_graph(10))
    body["network"]["fibers"] += [{"id": f"idle{i}", "source": "0", "target": "5"} for i in range(19_990)]
    result = solve(body)
    assert not result.cut_counts_complete
    assert len(result.cut_counts_in_use) == 11
    assert result.cut_counts[50] == math.comb(20_000, 50) - math.comb(19_990, 50) - 10 * math.comb(19_990, 49)
    document = result.model_dump_json()
    assert json.loads(document)["cut_counts"] == result.cut_counts
    assert orjson.loads(document)["cut_counts"] == list(map(close, result.cut_counts))


def test_a_disconnected_layer_is_an_answer():
    result = solve(one_hop(nx.Graph([(0, 1), (2, 3)])) | {"failure_probabilities": [0]})
    assert (result.min_cut_size, result.min_cut_count, result.min_cuts, result.cut_counts) == (0, 1, [[]], [1, 2, 1])
    assert (result.unreliability[0].value, result.min_spanning_tree_size) == (1, None)


def test_fibers_without_a_probability_never_fail_unless_there_is_a_default():
    body = one_hop(nx.path_graph(3))
    assert solve(body).unreliability == []
    body["network"]["fibers"][0]["failure_probability"] = 0.1
    result = solve(body)
    assert result.unreliability[0].value == close(0.1)
    assert "'f1'" in result.warnings[0]
    assert solve(body | {"default_failure_probability": 0.5}).unreliability[0].value == close(0.55)


def test_bad_requests_name_the_cause():
    with pytest.raises(InvalidInputError, match="routing"):
        solve({"network": TRIANGLE})
    with pytest.raises(InvalidInputError, match="unused"):
        solve({"network": TRIANGLE, "routing": STAR, "failure_probabilities": [0.1], "default_failure_probability": 0})


def test_a_spent_budget_returns_only_what_is_proven():
    body = one_hop(nx.petersen_graph()) | {"failure_probabilities": [0.01]}
    result = solve(body, Budget(0))
    assert (result.min_cut_size, result.cut_counts, result.cut_counts_complete) == (None, [0], False)
    assert result.unreliability[0].low <= solve(body).unreliability[0].value <= result.unreliability[0].high


def test_a_large_table_is_left_to_a_worker():
    with pytest.raises(NeedsWorkerError):
        Table(Structure(prepared(one_hop(nx.cycle_graph(30)))[1], (), Budget(2)), Budget(2, programs=False))


def scale(point):
    point.value = point.low = point.high = point.value * 1.000001


def bump_counts(result):
    result.cut_counts_in_use[3] -= 1
    result.cut_counts = result.cut_counts[:3]
    result.cut_counts_complete = False
    result.curve = []


@pytest.mark.parametrize(
    "spoil",
    [
        lambda result: setattr(result, "min_cut_count", 11),
        lambda result: result.min_cuts.__setitem__(0, ["ax", "xb"]),
        lambda result: result.min_cuts.pop(),
        lambda result: result.cut_counts.__setitem__(4, 110),
        bump_counts,
        lambda result: setattr(result, "min_spanning_tree_count", 2),
        lambda result: scale(result.unreliability[0]),
        lambda result: scale(result.curve[0]),
        lambda result: setattr(result.fibers[0], "importance", 0.9),
        lambda result: result.fibers.reverse(),
    ],
)
def test_the_check_catches_a_spoilt_answer(spoil):
    fibers = [fiber | {"failure_probability": 0.01 * (i + 1)} for i, fiber in enumerate(TRIANGLE["fibers"])]
    request, layers = prepared({"network": TRIANGLE | {"fibers": fibers}, "routing": SPREAD})
    result = PROBLEM.answer(request, layers, Budget(60))
    spoil(result)
    with pytest.raises(WrongAnswerError):
        PROBLEM.check(request, layers, result)
