"""Named cases of disjoint-paths: traps, reasons, bad requests, time limits, and the check itself."""

import random
import subprocess
import sys

import numpy as np
import pytest

from app.graph.budget import Budget, NeedsWorkerError
from app.model.checks import WrongAnswerError
from app.model.faults import InvalidInputError
from app.model.paths import Risk
from app.problems import disjoint
from app.problems.disjoint.wsrlg import uniform_design
from app.problems.examples import NETWORK, inline_layers
from tests.solvers.instances import grid, network_of, solve

TRAP = network_of(("S", "A", 1), ("A", "B", 1), ("B", "T", 1), ("S", "B", 4), ("A", "T", 4))
DUCT = network_of(("S", "A", 1), ("S", "B", 1), ("A", "T", 1, "duct"), ("B", "T", 1, "duct"))
TANGLE = network_of(("S", "T", 1, "x", "y"), ("S", "T", 1, "y", "z"), ("S", "T", 1, "z", "x"))


def one(network, **fields):
    body = {"network": network, "demands": [{"source": "S", "target": "T"}], **fields}
    return solve("disjoint-paths", body)["demands"][0]


def test_the_shortest_path_can_be_a_trap():
    assert one(TRAP)["objective_value"] == 10
    assert one(TRAP, algorithm="remove-and-find")["status"] == "unknown"


def test_wsrlg_steers_round_a_large_group():
    network = network_of(("S", "T", 1, "x", "y"), ("S", "T", 2, "x"), ("S", "T", 2, "y"))
    assert one(network, algorithm="remove-and-find")["status"] == "unknown"
    assert one(network, algorithm="wsrlg")["objective_value"] == 4


def test_the_uniform_design_is_the_papers_lattice_within_the_unit_cube():
    design = uniform_design(9, 8, seed=0)
    assert np.rint(design[:2, :6] * 9 + 0.5).tolist() == [[1, 2, 4, 5, 7, 8], [2, 4, 8, 1, 5, 7]]
    assert np.allclose(np.sort(design, axis=0).T, (np.arange(9) + 0.5) / 9)


@pytest.mark.parametrize(
    ("network", "fields", "words"),
    [
        (DUCT, {}, "both fibers into 'T' ('f2', 'f3') go down with SRLG 'duct'"),
        (DUCT, {"survive": ["fiber"], "exclude": {"nodes": ["A"]}}, "'f3' is the only usable fiber into 'T'"),
        (DUCT, {"exclude": {"srlgs": ["duct"]}}, "No path leads from 'S' to 'T' around what is excluded"),
        (TRAP, {"paths": 3}, "At most 2 paths from 'S' to 'T' can be disjoint, not 3: every path uses one of the fib"),
        (TRAP, {"max_length_km": 2}, "max_length_km = 2: the least possible is 3"),
        (TRAP, {"max_length_km": 4}, "that keep to max_length_km = 4 share a risk"),
        (TANGLE, {}, "although no single failure cuts the two apart"),
    ],
)
@pytest.mark.parametrize("algorithm", ["auto", "ilp"])
def test_an_impossible_demand_says_why(network, fields, words, algorithm):
    answer = one(network, algorithm=algorithm, **fields)
    assert answer["status"] == "infeasible"
    assert words in answer["reason"]


@pytest.mark.parametrize("algorithm", ["auto", "ilp"])
def test_figures_of_very_different_sizes_stay_exact(algorithm):
    network = network_of(("S", "T", 1e12), ("S", "T", 3e-6, "x"), ("S", "T", 2e-6, "x"), ("S", "T", 5e-6))
    answer = one(network, algorithm=algorithm, objective="min-max")
    assert (answer["status"], answer["objective_value"]) == ("optimal", 5e-6)


@pytest.mark.parametrize("algorithm", ["auto", "ilp"])
def test_a_limit_is_met_exactly_and_missed_by_a_hair(algorithm):
    network = network_of(("S", "A", 0.1), ("A", "T", 0.2), ("S", "T", 0.3))
    assert one(network, algorithm=algorithm, max_length_km=0.3)["status"] == "optimal"
    network["fibers"][0]["length_km"] += 1e-8
    assert one(network, algorithm=algorithm, max_length_km=0.3)["status"] == "infeasible"


def test_max_has_no_cap_of_sixteen():
    answer = one(network_of(*[("S", "T", km) for km in range(40)]), paths="max")
    assert (answer["status"], len(answer["paths"])) == ("optimal", 40)


def test_a_tangle_in_the_middle_of_a_large_network_is_proven_without_a_program():
    halves = grid(8, random.Random(1), ducts=0)["fibers"]
    fibers = [(f"{side}{f['source']}", f"{side}{f['target']}", f["length_km"]) for side in "LR" for f in halves]
    bridges = [(f"L7,{y}", f"R0,{y}", 100, *groups) for y, groups in enumerate(["xy", "yz", "zx"])]
    body = {"network": network_of(*fibers, *bridges), "demands": [{"source": "L0,4", "target": "R7,4"}]}
    answer = solve("disjoint-paths", body, Budget(60, programs=False))["demands"][0]
    assert answer["status"] == "infeasible"
    assert "SRLG 'x'" in answer["reason"]


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({"demands": [{"source": "S", "target": "X"}]}, "/demands/0/target"),
        ({"demands": [{"source": "S", "target": "S"}]}, "/demands/0/target"),
        ({"demands": [{"source": "S", "target": "T", "via": ["A", "A"]}]}, "/demands/0/via/1"),
        ({"demands": None}, "/demands"),
        ({"all_pairs": True}, "/all_pairs"),
        ({"metric": "cost"}, "/metric"),
        ({"exclude": {"srlgs": ["dcut"]}}, "/exclude/srlgs/0"),
        ({"objective": "weighted"}, "/primary_failure_probability"),
        ({"paths": "max", "relax": True}, "/relax"),
    ],
)
def test_a_bad_request_is_refused_at_its_place(fields, pointer):
    with pytest.raises(InvalidInputError) as refusal:
        one(DUCT, **fields)
    assert [fault.pointer for fault in refusal.value.faults] == [pointer]


@pytest.mark.parametrize("objective", ["min-sum", "min-max"])
def test_a_batch_answers_as_its_demands_do_alone_on_any_number_of_cores(objective):
    body = {"network": grid(5, random.Random(3)), "all_pairs": True, "objective": objective}
    body["network"]["fibers"].pop()  # Leaves the far corner with one fiber.
    batch, again = (solve("disjoint-paths", body, Budget(60, threads=threads))["demands"] for threads in (1, 3))
    assert batch == again
    assert len(batch) == 300
    assert {answer["status"] for answer in batch} == {"optimal", "infeasible"}
    for answer in batch[::7]:
        demand = {"source": answer["source"], "target": answer["target"]}
        alone = solve("disjoint-paths", body | {"all_pairs": False, "demands": [demand]})["demands"][0]
        assert (alone["status"], alone["objective_value"]) == (answer["status"], answer["objective_value"])


@pytest.mark.parametrize("algorithm", ["auto", "suurballe", "wsrlg"])
def test_finished_demands_keep_their_answers_when_time_runs_out(algorithm):
    body = {"network": grid(5, random.Random(3)), "all_pairs": True, "algorithm": algorithm}
    budget = Budget(60, threads=1, on_progress=lambda progress: budget.cancel())
    cut_short, whole = solve("disjoint-paths", body, budget)["demands"], solve("disjoint-paths", body)["demands"]
    kept = [answer == full for answer, full in zip(cut_short, whole, strict=True)]
    assert 64 <= sum(kept) < len(kept)
    assert all(answer["status"] == "unknown" for answer, same in zip(cut_short, kept, strict=True) if not same)


def test_a_program_is_never_run_where_it_is_not_allowed():
    body = {"network": TRAP, "demands": [{"source": "S", "target": "T"}], "algorithm": "ilp"}
    with pytest.raises(NeedsWorkerError):
        solve("disjoint-paths", body, Budget(60, programs=False))


def test_warming_leaves_nothing_to_compile():
    """The API is ready only when no request can stall on the compiler."""
    script = """
import random
from numba.core import event
from app.problems.registry import warm_kernels
from tests.solvers.instances import solve
from tests.solvers.test_disjoint_properties import random_request
warm_kernels()
with event.install_recorder("numba:compiler_lock") as loads:
    for seed in range(150):
        solve("disjoint-paths", random_request(random.Random(seed)))
print(len(loads.buffer))
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.strip() == "0"


@pytest.mark.parametrize(
    "spoil",
    [
        lambda answer: answer.paths.pop(),
        lambda answer: answer.paths.reverse(),
        lambda answer: answer.paths.__setitem__(1, answer.paths[0]),
        lambda answer: answer.paths[0].links.reverse(),
        lambda answer: setattr(answer.paths[0], "length_km", 1),
        lambda answer: setattr(answer, "objective_value", 1),
        lambda answer: setattr(answer, "bound", 1),
        lambda answer: setattr(answer, "status", "infeasible"),
        lambda answer: answer.blocking_risks.append(Risk(kind="srlg", id="duct-1")),
    ],
)
def test_the_check_catches_a_spoilt_answer(spoil):
    request = disjoint.DisjointRequest(network=NETWORK, demands=[{"source": "A", "target": "E"}])
    layers = inline_layers(request)
    result = disjoint.PROBLEM.answer(request, layers, Budget(60))
    spoil(result.demands[0])
    with pytest.raises(WrongAnswerError):
        disjoint.check(request, layers, result)


@pytest.mark.parametrize("objective", ["min-sum", "min-min"])
def test_the_program_tells_apart_what_is_a_million_times_its_shortest_path(objective):
    network = network_of(("A", "B", 0.001), ("A", "B", 3000), ("A", "B", 2000))
    body = {"network": network, "demands": [{"source": "A", "target": "B"}], "algorithm": "ilp", "objective": objective}
    (answer,) = solve("disjoint-paths", body)["demands"]
    assert (answer["status"], [path["length_km"] for path in answer["paths"]]) == ("optimal", [0.001, 2000])


def test_a_limit_a_hair_under_thousands_of_equal_paths_is_proven_impossible():
    network = grid(8, random.Random(0), ducts=0)
    for fiber in network["fibers"]:
        fiber["length_km"] = 0.1
    body = {"network": network, "demands": [{"source": "0,0", "target": "7,7"}], "algorithm": "ilp"}
    statuses = [
        solve("disjoint-paths", body | {"max_length_km": km})["demands"][0]["status"] for km in (1.4, 1.39999999)
    ]
    assert statuses == ["optimal", "infeasible"]


@pytest.mark.parametrize("algorithm", ["auto", "ilp"])
def test_three_relaxed_paths_do_not_all_take_one_fiber_where_a_pair_exists(algorithm):
    network = network_of(("A", "B", 1), ("A", "C", 5), ("C", "B", 5))
    body = {"network": network, "demands": [{"source": "A", "target": "B"}], "paths": 3, "relax": True}
    (answer,) = solve("disjoint-paths", body | {"algorithm": algorithm})["demands"]
    assert (answer["status"], [path["fibers"] for path in answer["paths"]]) == (
        "optimal",
        [["f0"], ["f0"], ["f1", "f2"]],
    )


@pytest.mark.parametrize("problem", ["disjoint-paths", "survivable-paths"])
def test_a_batch_that_overfills_a_fiber_says_so(problem):
    network = network_of(("A", "B", 1), ("A", "B", 2))
    network["fibers"][1]["wavelengths"] = 2
    warnings = [
        solve(problem, {"network": network, "demands": [{"source": "A", "target": "B"}] * n})["warnings"]
        for n in (2, 5)
    ]
    assert warnings[0] == []
    assert "'f1' would carry 5, and its `wavelengths` is 2" in warnings[1][0]
