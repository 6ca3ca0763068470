"""API keys, and what stands in for them on a service that has none."""

import socket
from types import SimpleNamespace

import httpx
import pytest
from pydantic import ValidationError

from app.settings import Settings
from tests.processes import Deployment
from tests.service.calls import A_TO_C, QUEUE, SOLVE, ok, refused, square, value

FULL, SECOND, READER = "full-Zq81x", "second/Kd+72==", "reader-Pm30y"


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


@pytest.fixture(scope="module")
def apis(tmp_path_factory):
    """Two APIs that start side by side. No test here needs to wait for their kernels."""
    with Deployment(tmp_path_factory.mktemp("access")) as deployment:
        deployment.postgres()
        commands = [
            deployment.api(api_keys=f"{FULL}, read:{READER},{SECOND}", log_level="debug"),
            deployment.api(allow_open_access=True, allowed_hosts="Lab.example, api"),
        ]
        urls = [command.await_output(r"listening on (\S+)\n")[1] for command in commands]
        clients = [deployment.enter_context(httpx.Client(base_url=url, timeout=120, trust_env=False)) for url in urls]
        yield SimpleNamespace(locked=clients[0], locked_command=commands[0], open=clients[1])


def test_every_operation_is_guarded_as_the_document_says(apis):
    document = ok(apis.locked.get("/openapi.json"))
    assert document["components"]["securitySchemes"]["apiKey"]["scheme"] == "bearer"
    public = set()
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            response = apis.locked.request(method, path)
            if "security" not in operation:
                public.add(path)
                assert response.status_code in (200, 503)
                continue
            [media_type] = operation["responses"]["401"]["content"]
            assert (response.status_code, response.headers["content-type"]) == (401, media_type)
            assert response.headers["WWW-Authenticate"] == "Bearer"
            assert {"401", "403"} <= set(operation["responses"])
            reading = apis.locked.request(method, path, headers=bearer(READER))
            assert reading.status_code in ((200, 404, 422) if method == "get" else (403,)), f"{method} {path}"
    assert public == {"/healthz", "/readyz"}


def test_a_full_key_changes_and_a_read_only_key_reads(apis):
    client = apis.locked
    id = ok(client.post("/v1/networks", json=square(), headers=bearer(FULL)), 201)["id"]
    ok(client.post(SOLVE, json={"network_id": id, **A_TO_C}, headers=bearer(SECOND) | QUEUE), 202)
    assert "read-only" in refused(client.delete(f"/v1/networks/{id}", headers=bearer(READER)), 403)["detail"]
    headers = {"Authorization": f"bearer  {READER}", "Host": "routes.example"}
    assert ok(client.get(f"/v1/networks/{id}", headers=headers))["name"] == "square"


def test_near_misses_are_refused_and_no_key_is_repeated_or_logged(apis):
    wrong = [FULL[:-1], FULL + "x", FULL.upper(), f"read:{READER}", f"{FULL},{SECOND}", FULL + "é"]
    for header in [*(f"Bearer {key}" for key in wrong), "Bearer", f"Basic {FULL}", FULL]:
        response = apis.locked.get("/v1/networks", headers={"Authorization": header.encode()})
        assert FULL[:-1] not in str(refused(response, 401))
    response = apis.locked.get("/v1/networks", params={"access_token": FULL})
    refused(response, 401)
    apis.locked_command.await_output(response.headers["X-Request-Id"])
    assert not [key for key in (FULL[:-1], SECOND, READER) if key in apis.locked_command.output]


def test_the_pages_need_no_key(apis):
    for path in ("/", "/web/main.js", "/docs", "/static-offline-docs/swagger-ui.css"):
        assert apis.locked.get(path).status_code == 200


def test_a_refusal_does_not_wait_for_the_body(apis):
    url = apis.locked.base_url
    for more, status in (("", b"401"), (f"Authorization: Bearer {READER}\r\nExpect: 100-continue\r\n", b"403")):
        with socket.create_connection((url.host, url.port), timeout=30) as connection:
            head = f"POST /v1/networks HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1000000\r\n{more}\r\n"
            connection.sendall(head.encode())
            assert connection.recv(1000).split()[1] == status
    refused(apis.locked.post("/v1/networks", content=bytes(8 * 2**20)), 401)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("hush,", "key 2 is empty"),
        (" ", "key 1 is empty"),
        ("hush,read:", "key 2 is empty"),
        ("hush:read", "read:KEY"),
        ("hush hush2", "key 1 has a space"),
        ("a,hush,read:hush", "key 3 repeats key 2"),
        ("a:hush,b:read:hush", "key 2 repeats key 1"),
        ("Read:hush", "read:KEY"),
        ("noc:readonly:hush", "NAME:read:KEY"),
        ("read:noc:hush", "NAME:read:KEY"),
        (":hush", "the name of key 1"),
        ("noc:", "key 1 is empty"),
    ],
)
def test_malformed_keys_are_named_by_their_place(keys, words):
    with pytest.raises(ValidationError, match=words) as caught:
        Settings(api_keys=keys)
    assert "hush" not in str(caught.value)


def test_settings_do_not_show_their_keys():
    settings = Settings(api_keys="hush")
    assert "hush" not in f"{settings!r} {settings.model_dump()} {settings.listed_keys()}"


@pytest.mark.parametrize("setting", [{"api_keys": "hush:ro"}, {"allowed_hosts": "http://lab.example"}])
def test_a_malformed_setting_stops_the_start(deployment, setting):
    command = deployment.api(**setting)
    assert command.wait() == 2
    assert f"SURVROUTE_{next(iter(setting)).upper()}: " in command.output
    assert "hush" not in command.output


def test_keys_permit_an_address_beyond_loopback(deployment):
    """The port is taken, so that the attempt shows without opening the machine."""
    with socket.create_server(("127.0.0.1", 0)) as taken:
        command = deployment.api(host="0.0.0.0", port=taken.getsockname()[1], api_keys=FULL)
        assert command.wait() == 1
    assert "cannot listen on 0.0.0.0" in command.output


@pytest.mark.parametrize(
    ("header", "text"),
    [
        ("Host", "rebound.example"),
        ("Host", "localhost.rebound.example:8000"),
        ("Host", "127.0.0.1.rebound.example"),
        ("Host", "192.0.2.1"),
        ("Origin", "https://other.example"),
        ("Origin", "null"),
        ("Origin", "http://127.0.0.1:1"),
        ("Origin", "http://127.0.0.1"),
        ("Sec-Fetch-Site", "cross-site"),
        ("Sec-Fetch-Site", "same-site"),
        ("Referer", "http://other.example/page"),
    ],
)
def test_without_keys_foreign_hosts_and_pages_are_refused(client, header, text):
    assert header in refused(client.post("/v1/networks", json=square(), headers={header: text}), 403)["detail"]
    refused(client.get("/v1/networks/example", headers={header: text}), 403)


def test_without_keys_our_own_pages_work_on_any_published_port(client):
    for host in ("localhost:8080", "LOCALHOST", "127.0.0.1:9", "[::1]:8000"):
        ok(client.get("/v1/networks", headers={"Host": host, "Referer": f"http://{host}/docs"}))
        page = {"Host": host, "Origin": f"http://{host}", "Sec-Fetch-Site": "same-origin"}
        assert value(ok(client.post(SOLVE, json={"network": square(), "store": False, **A_TO_C}, headers=page))) == 4


def test_another_site_may_link_to_the_pages_only(client):
    link = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document", "Referer": "https://wiki.example/"}
    assert client.get("/docs", headers=link).status_code == 200
    refused(client.get("/docs", headers=link | {"Sec-Fetch-Dest": "iframe"}), 403)
    refused(client.get("/v1/networks/example", headers=link), 403)


def test_open_access_takes_addresses_and_listed_names(apis):
    for host in ("lab.example", "api:8000", "192.0.2.1:8000", "localhost:8000"):
        ok(apis.open.get("/v1/networks", headers={"Host": host}))
    refused(apis.open.get("/v1/networks", headers={"Host": "rebound.example"}), 403)
    refused(apis.open.get("/v1/networks", headers={"Host": "lab.example", "Origin": "http://lab.example:81"}), 403)
