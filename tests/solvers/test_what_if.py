"""what-if against failing things one at a time, and its refusals and its check."""

import networkx as nx
import pytest
from hypothesis import given

from app.graph.budget import Budget
from app.model.checks import WrongAnswerError
from app.model.faults import InvalidInputError
from app.problems.examples import NETWORK, STAR, TRIANGLE, inline_layers
from app.problems.what_if import PROBLEM
from tests.solvers.instances import random_network, random_routing, randoms, seeded, simple_routes, solve

AUDIT = PROBLEM.examples["Audit two services"]
STARRED = {"network": TRIANGLE, "routing": STAR, "services": [{"id": "s", "paths": [["AB"], ["CA", "BC"]]}]}
CUT = STARRED | {"failures": [{"kind": "fiber", "id": "ao"}]}


def instance(rng):
    """Return a request, and each service's ends."""
    layered = rng.random() < 0.6
    network = random_network(rng, one_way=0 if layered else 0.2, connected=layered)
    body = {"network": network, "survive": rng.sample(["fiber", "srlg", "node"], rng.randint(0, 3))}
    if layered:
        body["routing"] = random_routing(rng, network, routers=(2, 6), lightpaths=(1, 7))
    services, ends = [], []
    for i in range(rng.randint(1, 5)):
        links = body["routing"]["lightpaths"] if layered and rng.random() < 0.7 else network["fibers"]
        link = rng.choice(links)
        a = link["source"]
        b = rng.choice([far["target"] for far in links if far["target"] != a])
        if not (routes := [route for _, route in simple_routes(links, a, b)]):
            b, routes = link["target"], [[link]]
        chosen = rng.choices(routes, k=rng.randint(1, 3))
        turned = [r[::-1] if rng.random() < 0.3 and not any(f.get("one_way") for f in r) else r for r in chosen]
        told = {end: site for end, site in (("source", a), ("target", b)) if rng.random() < 0.3}
        services.append({"id": f"s{i}", "paths": [[link["id"] for link in route] for route in turned], **told})
        ends.append({a, b})
    return body | {"services": services}, ends


def risks_of(network, kinds):
    ids = {
        "fiber": [f["id"] for f in network["fibers"]],
        "srlg": sorted({srlg for f in network["fibers"] for srlg in f["srlgs"]}),
        "node": [node["id"] for node in network["nodes"]],
    }
    return [(kind, id) for kind in ids if kind in kinds for id in ids[kind]]


def fail(body, risks):
    """Return each service's carrying path, the lost lightpaths and the groups of routers."""
    dead = {
        f["id"]
        for f in body["network"]["fibers"]
        for kind, id in risks
        if id in {"fiber": [f["id"]], "srlg": f["srlgs"], "node": [f["source"], f["target"]]}[kind]
    }
    lightpaths = body.get("routing", {"lightpaths": []})["lightpaths"]
    lost = [link["id"] for link in lightpaths if dead & set(link["fibers"])]
    graph = nx.Graph((link["source"], link["target"]) for link in lightpaths if link["id"] not in lost)
    graph.add_nodes_from(link[end] for link in lightpaths for end in ("source", "target"))
    graph.remove_nodes_from(id for kind, id in risks if kind == "node")
    working = [[i for i, path in enumerate(s["paths"]) if not {*dead, *lost} & set(path)] for s in body["services"]]
    return [min(paths, default=None) for paths in working], lost, list(nx.connected_components(graph))


@seeded(150)
@given(randoms)
def test_given_failures_match_brute_force(rng):
    body, ends = instance(rng)
    risks = rng.choices(risks_of(body["network"], ["fiber", "srlg", "node"]), k=rng.randint(0, 3))
    result = solve("what-if", body | {"failures": [{"kind": kind, "id": id} for kind, id in risks]})
    carriers, lost, groups = fail(body, risks)
    fates = [{None: "down", 0: "unaffected"}.get(path, "switched") for path in carriers]
    assert [(s["fate"], s["path"]) for s in result["services"]] == list(zip(fates, carriers, strict=True))
    assert [{s["source"], s["target"]} for s in result["services"]] == ends
    assert result["lightpaths_lost"] == lost
    assert sorted(map(sorted, result["router_groups"])) == sorted(map(sorted, groups))


@seeded(150)
@given(randoms)
def test_a_sweep_matches_failing_each_risk(rng):
    body, ends = instance(rng)
    result = solve("what-if", body)
    truth = {risk: fail(body, [risk]) for risk in risks_of(body["network"], ["fiber", *body["survive"]])}
    effects = {(e["risk"]["kind"], e["risk"]["id"]): e for e in result["failures"]}
    assert result["complete"]
    assert effects.keys() == truth.keys()
    before = fail(body, [])[2]
    for risk, (carriers, lost, groups) in truth.items():
        effect, sizes = effects[risk], [len(group) for group in groups]
        assert (effect["services_down"], effect["services_switched"]) == (
            carriers.count(None),
            sum(map(bool, carriers)),
        )
        assert (effect["lightpaths_lost"], effect["router_group_count"]) == (len(lost), len(groups))
        assert effect["routers_cut_off"] == len(effect["first_cut_off"]) == sum(sizes) - max(sizes, default=0)
        assert effect["splits_routers"] == any(sum(group <= whole for group in groups) > 1 for whole in before)
    for i, service in enumerate(result["services"]):
        fatal = {risk for risk in truth if truth[risk][0][i] is None} - {("node", end) for end in ends[i]}
        assert {(risk["kind"], risk["id"]) for risk in service["fatal_risks"]} == fatal


def test_the_audit_names_the_shared_duct_and_lists_a_service_without_paths():
    result = solve("what-if", AUDIT | {"services": [*AUDIT["services"], {"id": "planned", "paths": []}]})
    assert result["services"][0]["finding"] == "Its two paths share SRLG 'duct-1'."
    assert result["failures"][0]["risk"] == {"kind": "srlg", "id": "duct-1"}
    assert (result["summary"], result["without_paths"]) == ({"protected": 1, "at_risk": 1}, ["planned"])


def test_an_id_of_both_layers_is_a_lightpath_unless_the_service_says_otherwise():
    routing = {"lightpaths": [{"id": "ab", "source": "A", "target": "B", "fibers": ["ac", "bc"]}]}
    services = [{"id": "upper", "paths": [["ab"]]}, {"id": "lower", "paths": [["ab"]], "layer": "fiber"}]
    body = {"network": NETWORK, "routing": routing, "services": services, "failures": [{"kind": "node", "id": "C"}]}
    assert [s["fate"] for s in solve("what-if", body)["services"]] == ["down", "unaffected"]
    with pytest.raises(InvalidInputError, match='"layer": "fiber"'):
        solve("what-if", body | {"services": [{"id": "s", "paths": [["ac"]]}]})


ONE_WAY = NETWORK | {"fibers": [fiber | {"one_way": fiber["id"] == "ab"} for fiber in NETWORK["fibers"]]}


@pytest.mark.parametrize(
    ("service", "pointer", "words"),
    [
        ({"paths": [["ab", "de"]]}, "/paths/0/1", "broken: fiber 'de'"),
        ({"paths": [["ab", 7]]}, "/paths/0/1", "unknown fiber '7'"),
        ({"paths": [["ab", "bc", "ac"]]}, "/paths/0/2", "returns to 'A'"),
        ({"paths": [["ab", "be"], ["ad"]]}, "/paths/1", "from 'A' to 'D', but the service from 'A' to 'E'"),
        ({"paths": [["ac"]], "source": "Z"}, "/paths/0", "from 'Z' to 'C'"),
        ({"paths": [["be", "ab"]]}, "/paths/0/1", "does not leave 'B'"),
        ({"paths": [["ab"]], "source": "B"}, "/paths/0", "runs only from 'A' to 'B'"),
        ({"paths": [["ab"]], "layer": "logical"}, "/layer", "give a routing"),
    ],
)
def test_a_bad_service_is_named(service, pointer, words):
    with pytest.raises(InvalidInputError) as caught:
        solve("what-if", {"network": ONE_WAY, "services": [{"id": "bank"} | service]})
    (fault,) = caught.value.faults
    assert fault.pointer == "/services/0" + pointer
    assert words in fault.detail
    assert "'bank'" in fault.detail


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({"network": NETWORK}, "give `services`"),
        (AUDIT | {"failures": [{"kind": "srlg", "id": "ab"}]}, "SRLG 'ab' is not in the network"),
        (AUDIT | {"services": AUDIT["services"] * 2}, "'bank' is repeated"),
    ],
)
def test_a_bad_request_is_refused(body, words):
    with pytest.raises(InvalidInputError, match=words):
        solve("what-if", body)


@pytest.mark.parametrize("reports", [1, 2, 4])
def test_what_is_listed_at_the_time_limit_is_exact(reports):
    seen = []
    budget = Budget(
        60, on_progress=lambda progress: seen.append(progress) or (len(seen) == reports and budget.cancel())
    )
    part, whole = solve("what-if", AUDIT, budget), solve("what-if", AUDIT)
    assert not part["complete"]
    assert part["services"] == whole["services"][:reports]
    assert len(part["failures"]) == max(0, reports - 2)
    assert all(effect in whole["failures"] for effect in part["failures"])


@pytest.mark.parametrize(
    ("body", "spoil"),
    [
        (STARRED, lambda r: r.services[0].fatal_risks.pop()),
        (STARRED, lambda r: setattr(r.services[0], "target", "C")),
        (STARRED, lambda r: r.services.pop()),
        (STARRED, lambda r: r.failures.pop()),
        (STARRED, lambda r: r.failures.reverse()),
        (STARRED, lambda r: setattr(r.failures[-1], "services_switched", 1)),
        (STARRED, lambda r: setattr(r.failures[0], "splits_routers", False)),
        (STARRED, lambda r: r.failures[0].first_cut_off.clear()),
        (CUT, lambda r: setattr(r.services[0], "path", 1)),
        (CUT, lambda r: r.lightpaths_lost.pop()),
        (CUT, lambda r: r.router_groups[0].extend(r.router_groups.pop())),
        (CUT, lambda r: r.summary.update(down=0)),
    ],
)
def test_the_check_catches_a_spoiled_answer(body, spoil):
    request = PROBLEM.request_type.model_validate(body)
    layers = inline_layers(request)
    result = PROBLEM.answer(request, layers, Budget(60))
    spoil(result)
    with pytest.raises(WrongAnswerError):
        PROBLEM.check(request, layers, result)
