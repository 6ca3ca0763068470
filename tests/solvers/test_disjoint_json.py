"""The JSON that is written without models, and its compiled check, against the plain way."""

import json
import random
import re
import tracemalloc
from contextlib import suppress

import pytest
from hypothesis import given

from app.graph.budget import Budget, NeedsWorkerError
from app.model.checks import WrongAnswerError
from app.paths.requests import asked_ends
from app.problems.disjoint import PROBLEM
from app.problems.disjoint.json_check import JsonChecker
from app.problems.disjoint.models import DisjointAnswer
from app.problems.examples import NETWORK, inline_layers
from tests.solvers.instances import grid, network_of, randoms, seeded, widen
from tests.solvers.test_disjoint_properties import random_request

ODD = ['"', "\\", '\\"', "é", "漢", "😀", "\n", "\x01", "\x7f", "'", ",", "]", '"demands":[', " ", "null", ""]


def posed(body):
    request = PROBLEM.request_type.model_validate(body)
    PROBLEM.validate(request, layers := inline_layers(request))
    return request, layers


def with_odd_ids(body, rng):
    names = {}

    def rename(found):
        return names.setdefault(found[0], json.dumps(rng.choice(ODD) + found[1] + rng.choice(ODD)))

    return json.loads(re.sub(r'"([nfgld][0-9]+)"', rename, json.dumps(body)))


def odd_request(rng):
    body = random_request(rng) | {"algorithm": rng.choice(["auto"] * 7 + ["suurballe"])}
    first = body["demands"][0]
    ends = [(first["source"], first["target"]), (first["target"], first["source"])]
    body["demands"] += [{"id": f"d{i}", "source": a, "target": b} for i, (a, b) in enumerate(ends)]
    if rng.random() < 0.3:
        del body["demands"]
        body["all_pairs"] = True
    if rng.random() < 0.4:
        widen(rng, body["network"])
    if "routing" not in body and rng.random() < 0.3:
        for fiber in body["network"]["fibers"]:
            fiber["wavelengths"] = rng.randint(1, 3)
    return with_odd_ids(body, rng) if rng.random() < 0.6 else body


def assert_same_both_ways(body):
    request, layers = posed(body)
    plain = PROBLEM.answer(request, layers, Budget(60, programs=False)).as_json()
    quick = PROBLEM.answer_json(request, layers, Budget(60, programs=False))
    # Dumped again, so that the order of fields and the types of numbers count.
    assert json.dumps(json.loads(quick) | {"elapsed_ms": 0}) == json.dumps(json.loads(plain) | {"elapsed_ms": 0})


@seeded(200)
@given(randoms)
def test_the_written_answer_is_the_plain_one(rng):
    with suppress(NeedsWorkerError):
        assert_same_both_ways(odd_request(rng))


@pytest.mark.parametrize("objective", ["min-sum", "min-max"])
def test_so_is_a_batch_of_many_chunks(objective):
    assert_same_both_ways({"network": grid(5, random.Random(0)), "all_pairs": True, "objective": objective})


def test_figures_round_as_they_do_in_python():
    rng = random.Random(0)
    figures = [0, 5e-324, 1e-11, 1e-10, 1e-5, 0.1 + 0.2, 999.99999999996, 999999999999.96, 1e12, 1234567890.0625]
    figures += [float(f"{rng.randrange(10**12, 10**13)}5e{rng.randint(-22, -2)}") for _ in range(200)]
    figures += [rng.uniform(1, 10) * 10.0 ** rng.randint(-12, 11) for _ in range(200)]
    network = network_of(*(("hub", f"n{i}", km) for i, km in enumerate(figures)))
    demands = [{"source": "hub", "target": f"n{i}"} for i in range(len(figures))]
    assert_same_both_ways({"network": network, "demands": demands, "paths": 1})


def doubted(request, layers, metric, answers):
    return JsonChecker(request, layers, metric).doubted(answers, *asked_ends(request, request.demands, layers))


def passes_the_plain_check(request, layers, result, answers):
    try:
        demands = list(map(DisjointAnswer.model_validate_json, answers))
        PROBLEM.check(request, layers, result.model_copy(update={"demands": demands}))
    except (WrongAnswerError, ValueError):
        return False
    return True


def spoilt(text, others, rng):
    """Change one token, mostly for another that the answers have, or cut a stretch out or repeat it."""
    token = rb'"(?:[^"\\]|\\.)*"(?!:)|[0-9.]+|null'
    place = rng.choice(list(re.finditer(token, text)))
    if rng.random() < 0.7:
        new = rng.choice([*re.findall(token, others), b"0" + place[0], place[0] + b"1", b'""', b'"feasible"'])
        return text[: place.start()] + new + text[place.end() :]
    begin, end = sorted(rng.choice([m.start() for m in re.finditer(rb"[,\]{]", text)]) for _ in range(2))
    return text[:begin] + text[begin:end] * rng.choice([0, 2]) + text[end:]


@seeded(120)
@given(randoms)
def test_the_reader_vouches_for_nothing_that_the_plain_check_refuses(rng):
    """Answers are spoilt in their text, or are true answers to other terms."""
    body = random_request(rng) | {"algorithm": "suurballe" if rng.random() < 0.2 else "auto"}
    body["demands"] = [{key: body["demands"][0][key] for key in ("source", "target")} | {"id": "d0"}]
    request, layers = posed(body)
    result, [answer] = PROBLEM.writing.solve(request, layers, Budget(60))
    fiber, site = rng.choice(layers.network.fibers), rng.choice(layers.network.nodes)
    changes = [{"survive": ["srlg", "node"]}, {"paths": rng.randint(1, 3)}, {"relax": False}, {"exclude": {}}]
    changes += [{"exclude": part} for part in ({"fibers": [fiber.id]}, {"nodes": [site.id]}, {"srlgs": fiber.srlgs})]
    changes += [{"objective": objective} for objective in ("min-sum", "min-max", "min-min")]
    limits = "max_hops", "max_length_km", "max_latency_ms", "max_latency_difference_ms"
    changes += [{limit: rng.randint(1, 4)} for limit in limits]
    cases = [(PROBLEM.request_type.model_validate(body | change), answer) for change in changes]
    cases += [(request, spoilt(answer, answer + layers.network.model_dump_json().encode(), rng)) for _ in range(25)]
    for terms, text in cases:
        assert doubted(terms, layers, result.metric, [text]) or passes_the_plain_check(terms, layers, result, [text])


SPUR = NETWORK | {
    "nodes": [*NETWORK["nodes"], {"id": "Z"}],
    "fibers": [*NETWORK["fibers"], {"id": "spur", "source": "E", "target": "Z", "length_km": 1}],
}
DEMANDS = [{"id": "pair", "source": "A", "target": "E"}, {"source": "A", "target": "Z"}]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda pair, cut: pair["paths"].pop(),
        lambda pair, cut: pair["paths"].reverse(),
        lambda pair, cut: pair["paths"].__setitem__(1, pair["paths"][0]),
        lambda pair, cut: pair["paths"][0]["links"].reverse(),
        lambda pair, cut: pair["paths"][0]["fibers"].reverse(),
        lambda pair, cut: pair["paths"][0].update(length_km=pair["paths"][0]["length_km"] + 1e-6),
        lambda pair, cut: pair["paths"][0].update(hops=9),
        lambda pair, cut: pair.update(id="other"),
        lambda pair, cut: pair.update(objective_value=1.0),
        lambda pair, cut: pair.update(bound=1.0),
        lambda pair, cut: pair.update(status="infeasible"),
        lambda pair, cut: pair.update(blocking_risks=[{"kind": "srlg", "id": "duct-1"}]),
        lambda pair, cut: pair.pop("method"),
        lambda pair, cut: cut.update(status="optimal"),
        lambda pair, cut: cut.update(reason=""),
        lambda pair, cut: cut["blocking_risks"].append({"kind": "srlg", "id": "duct-1"}),
        lambda pair, cut: cut["blocking_risks"][0].update(kind="srlg"),
    ],
)
def test_a_spoilt_text_is_withheld(spoil):
    request, layers = posed({"network": SPUR, "demands": DEMANDS})
    written = PROBLEM.writing.solve(request, layers, Budget(60))
    assert doubted(request, layers, "length", written.answers) == []
    answers = list(map(json.loads, written.answers))
    spoil(*answers)
    texts = [json.dumps(answer, separators=(",", ":")).encode() for answer in answers]
    with pytest.raises(WrongAnswerError):
        PROBLEM.writing.check(request, layers, written._replace(answers=texts), Budget(60))


def test_memory_stays_in_proportion_to_the_network_and_the_answers():
    """No text that is kept may hold on to orjson's spare room, which is 4 KB each."""
    pairs = 2000
    network = network_of(*((f"a{i}", f"b{i}", 1) for i in range(pairs)))
    demands = [{"source": f"a{i}", "target": f"b{i - 1}"} for i in range(1, pairs)]
    request, layers = posed({"network": network, "demands": demands})
    PROBLEM.warm()
    tracemalloc.start()
    try:
        text = PROBLEM.answer_json(request, layers, Budget(60, threads=1))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert text.count(b'"status":"infeasible"') == len(demands)
    assert peak < 7000 * pairs
