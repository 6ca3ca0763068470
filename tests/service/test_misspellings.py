"""Unknown query parameters, and "did you mean" for them and for ids."""

import random

import pytest

from app.api.queries import LENIENT
from app.model.suggestions import Spellings
from tests.contract.operations import OPERATIONS, example_path
from tests.service.calls import SOLVE, ok, refused, store

ENDS = [("Muenchen", "Koeln"), ("Koeln", "GI"), ("GI", "Muenchen")]
NETWORK = {
    "nodes": [{"id": "Muenchen"}, {"id": "Koeln"}, {"id": "GI", "name": "Gießen"}],
    "fibers": [{"id": f"{a}-{b}", "source": a, "target": b, "srlgs": [f"duct of {a}"]} for a, b in ENDS],
}
PAIR = {"source": "Muenchen", "target": "Koeln"}
WRONG = {"source": "München", "target": "Koeln"}
LIGHTPATH = {"id": "l", **PAIR}
FIBER = "Muenchen-Koeln"
CASES = [
    (SOLVE, {"demands": [WRONG]}, "Muenchen"),
    (SOLVE, {"demands": [PAIR | {"via": ["giessen"]}]}, "GI"),
    (SOLVE, {"demands": [WRONG], "routing": {"lightpaths": [LIGHTPATH]}}, "Muenchen"),
    (SOLVE, {"demands": [PAIR], "exclude": {"fibers": ["Köln-München"]}}, FIBER),
    (SOLVE, {"demands": [PAIR], "exclude": {"srlgs": ["dcut of Koeln"]}}, "duct of Koeln"),
    (SOLVE, {"demands": [PAIR], "exclude": {"nodes": ["Muenchen's"]}}, "Muenchen"),
    ("/v1/solve/provision", {"demands": [WRONG]}, "Muenchen"),
    ("/v1/solve/design", {"demands": [{"working": ["Köln", "GI"], "protection": ["Koeln", "GI"]}]}, "Koeln"),
    ("/v1/solve/what-if", {"services": [{"id": "s", "paths": [[FIBER[:-1]]]}]}, FIBER),
    (
        "/v1/solve/what-if",
        {"services": [{"id": "s", "paths": [[FIBER]]}], "failures": [{"kind": "node", "id": "Köln"}]},
        "Koeln",
    ),
    ("/services", {"services": [WRONG]}, "Muenchen"),
    ("/services", {"services": [PAIR | {"paths": [{"fibers": [FIBER.lower()]}]}]}, FIBER),
    ("/routings", {"lightpaths": [LIGHTPATH | WRONG]}, "Muenchen"),
    ("/routings", {"lightpaths": [LIGHTPATH | {"fibers": ["Munchen_Koln"]}]}, FIBER),
    ("", {"fibers": {"new": WRONG}}, "Muenchen"),
    ("", {"fibers": {"München-Köln": {"cost": 1}}}, FIBER),
]
GML = 'graph [ node [ id "Muenchen" ] node [ id "Koeln" ] edge [ source "München" target "Koeln" ] ]'
FILES = [
    (GML, "Muenchen"),
    (f"Circuit,source,target,Working route\nc1,München,Koeln,{FIBER}\n", "Muenchen"),
    ("Circuit,source,target,Working route\nc0,Koeln,GI,Koeln-GI\nc1,Muenchen,Koeln,München > Koeln\n", "Muenchen"),
]


@pytest.fixture(scope="module")
def id(client):
    return store(client, NETWORK)


@pytest.mark.parametrize(("path", "body", "meant"), CASES)
def test_an_unknown_id_gets_the_likely_one(client, id, path, body, meant):
    if path.startswith("/v1/solve"):
        response = client.post(path, json=body | {"network_id": id})
    else:
        response = client.request("POST" if path else "PATCH", f"/v1/networks/{id}{path}", json=body)
    assert refused(response)["errors"][0]["detail"].endswith(f"; did you mean {meant!r}?")


@pytest.mark.parametrize(("file", "meant"), FILES)
def test_so_does_a_reference_in_a_file(client, id, file, meant):
    query = {"dry_run": True} | ({} if file == GML else {"into": id, "only": "services"})
    assert f"did you mean {meant!r}?" in client.post("/v1/networks/import", content=file, params=query).text


def test_a_patch_that_deletes_nothing_says_what_it_might_have(client):
    answer = ok(client.patch(f"/v1/networks/{store(client, NETWORK)}", json={"fibers": {"München-Köln": None}}))
    assert answer["warnings"][0].endswith(f"did you mean {FIBER!r}?")


@pytest.mark.parametrize("dry_run", [False, True])
def test_so_does_one_that_adds_a_site_without_fibers(client, dry_run):
    url, patch = f"/v1/networks/{store(client, NETWORK)}", {"nodes": {"München": {"name": "Munich"}}}
    warning = ok(client.patch(url, json=patch, params={"dry_run": dry_run}))["warnings"][0]
    assert warning == "The new sites 'München' have no fiber; did you mean 'Muenchen'?"


def test_a_filter_that_names_nothing_warns(client, id):
    url = f"/v1/networks/{id}/services"
    assert ok(client.get(url, params={"fiber": "München-Köln"}))["warnings"][0].endswith(f"did you mean {FIBER!r}?")
    assert "warnings" not in ok(client.get(url, params={"fiber": FIBER, "srlg": "duct of GI"}))


def test_typos_are_found_among_many_names_and_strangers_are_not():
    rng = random.Random(0)
    names = ["".join(rng.choices("bcdfghiklmnprt", k=12)) for _ in range(20_000)]
    spellings = Spellings.of(names)
    assert all(spellings.hint(name[:5] + name[6:]) == f"; did you mean {name!r}?" for name in names[:100])
    assert spellings.hint("Zwickau") == spellings.hint("…") == Spellings([]).hint("A") == ""


@pytest.mark.parametrize("name", OPERATIONS)
def test_no_operation_ignores_a_parameter_in_silence(client, name):
    response = client.request(OPERATIONS[name][1], example_path(name), params={'é"\n': 1})
    if name in LENIENT:
        assert response.is_success
        assert response.headers["warning"] == r'''299 - "the parameter '\\xe9\"\\n' is unknown and was ignored"'''
    else:
        assert response.is_client_error
        assert "is unknown" in response.text


def test_an_unknown_parameter_gets_the_likely_one(client):
    assert refused(client.delete("/v1/networks/example-spare?casade=true"))["detail"].endswith("mean 'cascade'?")
    assert "Prefer: wait=N" in client.get("/v1/jobs/example?wait=5").headers["warning"]
    assert "warning" not in client.get("/?network=example").raise_for_status().headers
