"""Each limit refuses by name on every way in, and a full service answers 429."""

import http.client
import json
import random
import tracemalloc
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, closing

import psycopg
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.graph.layers import Layers
from app.graph.machine import usable_cores
from app.graph.risk_graph import risk_graph
from app.jobs.cache import BoundedCache
from app.model.faults import InvalidInputError
from app.model.limits import CONTAINER_VALUES, Limits
from app.model.network import Network
from app.model.strict_json import size as json_size
from app.model.strict_json import validated
from tests.processes import Deployment, eventually
from tests.service.calls import A_TO_C, QUEUE, SOLVE, ok, refused, square, store, totals

COUNTS = {"max_nodes": 6, "max_fibers": 8, "max_lightpaths": 3, "max_demands": 5, "max_values": 2000}
BOUNDS = {"max_body_mib": 1, "max_large_bodies": 1, "max_waiting_solves": 1, "max_queued_jobs": 3}
IMPORT = "/v1/networks/import"


@pytest.fixture(scope="module")
def tight(tmp_path_factory):
    """A service with low limits and no worker, so that queued jobs stay."""
    with Deployment(tmp_path_factory.mktemp("limits")) as deployment:
        command = deployment.api(max_nesting=10, max_id_length=64, **COUNTS, **BOUNDS)
        yield command.client, deployment


@pytest.fixture
def api(tight):
    return tight[0]


def links(count):
    return [{"id": f"x{i}", "source": "A", "target": "B"} for i in range(count)]


def nodes(count):
    return square()["nodes"] + [{"id": f"n{i}"} for i in range(count - 4)]


def names(response, setting, status=422):
    assert f"SURVROUTE_MAX_{setting})" in refused(response, status)["detail"]


@pytest.mark.parametrize(
    ("setting", "at", "over"),
    [
        ("NODES", {"nodes": nodes(6)}, {"nodes": nodes(7)}),
        ("FIBERS", {"fibers": links(8)}, {"fibers": links(9)}),
        ("DEMANDS", {"demands": links(5)}, {"demands": links(6)}),
        ("ID_LENGTH", {"nodes": [*nodes(4), {"id": "x" * 64}]}, {"nodes": [*nodes(4), {"id": 10**64}]}),
        ("NESTING", {"name": "[" * 99}, {"name": json.loads("[" * 10 + "]" * 10)}),
        ("VALUES", {"name": "," * 1000}, {"name": [0] * 2000}),
    ],
)
def test_a_network_is_held_to_each_limit_on_every_way_in(api, setting, at, over):
    id = store(api, square() | at)
    ok(api.post(IMPORT, json=square() | at), 201)
    before, network = totals(api), square() | over
    names(api.post("/v1/networks", json=network), setting)
    names(api.put(f"/v1/networks/{id}", json=network), setting)
    names(api.post(IMPORT, json=network), setting)
    names(api.post(SOLVE, json={"network": network, **A_TO_C}), setting)
    assert totals(api) == before


@pytest.mark.parametrize(
    ("setting", "file"),
    [
        ("NODES", "from,to\n" + "".join(f"hub,n{i}\n" for i in range(6))),
        ("FIBERS", "from,to\n" + "X,Y\n" * 9),
        ("FIBERS", "from,to\n" + "X,Y\n" * 500),
        ("ID_LENGTH", "from,to\nX," + "Y" * 65),
        ("VALUES", "from,to,srlg\nX,Y," + "s;" * 2001),
        ("NODES", "graph [" + "".join(f" node [ id {i} ]" for i in range(7)) + " ]"),
        ("VALUES", "graph [" + " a 1" * 2001 + " ]"),
        ("NESTING", "graph [" + " a [" * 10),
        ("VALUES", "<graphml>" + "<a/>" * 501),
        ("NESTING", "<graphml>" + "<a>" * 10),
    ],
    ids=lambda value: value[:10],
)
def test_so_is_a_file(api, setting, file):
    names(api.post(IMPORT, content=file), setting)


def test_a_list_with_both_directions_counts_each_fiber_once(api):
    file = "from,to\n" + "".join(f"{a},{b}\n{b},{a}\n" for a in "PQ" for b in "WXYZ")
    assert ok(api.post(IMPORT, content=file), 201)["fiber_count"] == 8


def test_lightpaths_demands_and_services_are_counted(api):
    id, routing = store(api), {"lightpaths": links(4)}
    names(api.post(f"/v1/networks/{id}/routings", json=routing), "LIGHTPATHS")
    names(api.post("/v1/catalog/germany50"), "NODES")
    for problem, fields, setting in [
        ("disjoint-paths", {"routing": routing}, "LIGHTPATHS"),
        ("compare-routings", {"other_routing": routing}, "LIGHTPATHS"),
        ("disjoint-paths", {"demands": links(6)}, "DEMANDS"),
        ("disjoint-paths", {"all_pairs": True}, "DEMANDS"),
        ("survivable-paths", {"all_pairs": True}, "DEMANDS"),
        ("disjoint-paths", {"network_id": "catalog:germany50"}, "DEMANDS"),
        ("what-if", {"services": [{}] * 6}, "DEMANDS"),
        ("design", {"demands": [{}] * 6}, "DEMANDS"),
    ]:
        names(api.post(f"/v1/solve/{problem}", json={"network_id": id, **fields}), setting)


def begun(api, length, start=b""):
    """Announce a body, and send only its start."""
    connection = http.client.HTTPConnection(api.base_url.host, api.base_url.port, timeout=30)
    connection.putrequest("POST", "/v1/networks")
    connection.putheader("Content-Length", str(length))
    connection.endheaders(start)
    return closing(connection)


def test_a_body_is_refused_by_its_announced_length_or_as_it_streams(api):
    with begun(api, 2**20 + 1) as connection:
        assert connection.getresponse().status == 413
    for path in ("/v1/networks", IMPORT, SOLVE):
        names(api.post(path, content=iter([b" " * 2**16] * 17)), "BODY_MIB", 413)
    ok(api.post("/v1/networks", content=json.dumps(square()).rjust(2**20)), 201)


def test_large_bodies_have_a_bound_that_small_ones_pass(api):
    def send():
        return api.post("/v1/networks", content=json.dumps(square()).rjust(2**19))

    with ExitStack() as senders:

        def probe():
            senders.enter_context(begun(api, 2**20, b" " * 2**19))
            return (response := send()).status_code == 429 and response

        names(eventually(probe, "the place to be taken"), "LARGE_BODIES", 429)
        store(api)
    eventually(lambda: send().status_code == 201, "the place to be free")


def test_a_full_queue_stores_nothing_but_still_knows_its_keys(api):
    request, jobs = {"network": square(), **A_TO_C}, totals(api)[1]

    def queue(key):
        return api.post(SOLVE, json=request, headers=QUEUE | {"Idempotency-Key": key})

    with ThreadPoolExecutor(5) as pool:
        answers = dict(zip("abcde", pool.map(queue, "abcde"), strict=True))
    accepted = {key: answer.json()["id"] for key, answer in answers.items() if answer.status_code == 202}
    assert len(accepted) == totals(api)[1] - jobs == 3
    names(full := queue("f"), "QUEUED_JOBS", 429)
    assert int(full.headers["retry-after"]) > 0
    ok(api.post(SOLVE, json=request))
    for key, id in accepted.items():
        assert ok(queue(key), 202)["id"] == id
        assert api.post(f"/v1/jobs/{id}/cancel").is_success
    ok(queue("f"), 202)


def test_solves_past_the_waiting_ones_are_refused_while_health_answers(tight):
    api, deployment = tight
    request, key = {"network_id": store(api), **A_TO_C}, {"Idempotency-Key": "waiting"}
    first, places = ok(api.post(SOLVE, json=request, headers=key)), max(4, 2 * usable_cores()) + 1
    with ThreadPoolExecutor(places + 1) as pool:
        with psycopg.connect(deployment.database_url) as blocker:
            blocker.execute("LOCK TABLE jobs IN SHARE MODE")
            calls = [pool.submit(api.post, SOLVE, json=request) for _ in range(places + 1)]
            names(next(as_completed(calls)).result(), "WAITING_SOLVES", 429)
            assert ok(api.post(SOLVE, json=request, headers=key))["id"] == first["id"]
            ok(api.get("/healthz"))
        assert sorted(call.result().status_code for call in calls) == [200] * places + [429]


def test_a_large_batch_goes_straight_to_the_queue(client):
    request = {"network": square(), "demands": A_TO_C["demands"] * 10_001, "time_limit_s": 1}
    assert client.post(f"/v1/jobs/{ok(client.post(SOLVE, json=request), 202)['id']}/cancel").is_success
    names(client.post(SOLVE, json={"network_id": "catalog:gabriel/500/0", "all_pairs": True}), "DEMANDS")


TEXTS = st.text('\\"[]{},aé', max_size=6)
JSON = st.recursive(TEXTS | st.none(), lambda inner: st.lists(inner) | st.dictionaries(TEXTS, inner), max_leaves=12)


def size(value):
    if not isinstance(value, list | dict):
        return 0, 0
    inner = [size(item) for item in (value.values() if isinstance(value, dict) else value)]
    values = CONTAINER_VALUES + max(0, len(inner) - 1) + sum(values for values, _ in inner)
    return values, 1 + max((depth for _, depth in inner), default=0)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(JSON, st.integers(1, 9))
def test_the_scan_counts_what_the_parser_would_wherever_the_pieces_end(value, piece):
    text, (values, depth) = json.dumps([value], ensure_ascii=False), size([value])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(json_size, "_PIECE", piece)
        json_size.check_size(text, "it", Limits(values=values, nesting=depth))
        for limits in (Limits(values=values - 1), Limits(nesting=depth - 1)):
            with pytest.raises(InvalidInputError):
                json_size.check_size(text, "it", limits)


def test_one_list_or_object_may_hold_only_a_part_of_the_values():
    limits, row = Limits(), "[" + "0," * 400_000 + "0]"
    json_size.check_size(f"[{row},{row},[{row}]]", "it", limits)
    for text in ("[[" + "0," * 700_000, "{" + '"a":[0,0],' * 700_000):
        with pytest.raises(InvalidInputError, match="more than 500,000 items"):
            json_size.check_size(text, "it", limits)


@pytest.mark.parametrize(
    ("fiber", "pointer"),
    [({"srlgs": [None] * 50_000}, "/fibers/0/srlgs/0"), (dict.fromkeys(map(str, range(50_000))), "/fibers/0")],
    ids=["items", "fields"],
)
def test_a_large_body_reports_the_first_fault_of_each_list(fiber, pointer):
    with pytest.raises(InvalidInputError) as caught:
        validated(Network, {"nodes": [{}] * 2, "fibers": [links(1)[0] | fiber] * 2})
    assert [fault.pointer for fault in caught.value.faults] == ["/nodes/0/id", pointer]


@pytest.mark.parametrize("width", [1, 250])
def test_the_cache_weighs_no_less_than_it_holds(width):
    rng, sites = random.Random(0), [f"{i:é>{width}}" for i in range(300)]
    ends = (rng.sample(sites, 2) for _ in range(600))
    fibers = [{"id": f"{i:é>{width}}", "source": a, "target": b, "srlgs": [a, b]} for i, (a, b) in enumerate(ends)]
    text, cache = json.dumps({"nodes": [{"id": site} for site in sites], "fibers": fibers}), BoundedCache(2**30)

    def fill(key):
        layers = cache.get(key, lambda: Layers(Network.model_validate_json(text)))
        bare = cache.nbytes
        for survive in (["fiber"], ["srlg"], ["node"], ["srlg", "node"]):
            risk_graph(layers, survive).weights("hops")
        assert cache.nbytes > bare
        return layers.nbytes

    fill("loads the kernels")
    tracemalloc.start()
    try:
        assert fill("measured") >= tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
