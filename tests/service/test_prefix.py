"""The service under a path prefix, behind a real nginx."""

import os
import re
import shutil
import socket
import subprocess

import httpx
import pytest

from tests.processes import eventually
from tests.service.calls import ok, refused, square

NGINX = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
PREFIX = "/tools/survroute"
KEY = {"Authorization": "Bearer key"}
WAYS = {
    "kept": "proxy_pass {prefixed};",
    "stripped": "proxy_pass {prefixed}/;",
    "told": f"proxy_pass {{plain}}/; proxy_set_header X-Forwarded-Prefix {PREFIX};",
}
CONFIG = """
daemon off; master_process off; pid nginx.pid; events {{}}
http {{
    access_log off; client_body_temp_path body; proxy_temp_path proxy;
    fastcgi_temp_path fastcgi; uwsgi_temp_path uwsgi; scgi_temp_path scgi;
    server {{ listen 127.0.0.1:{port}; location {prefix}/ {{ {way} proxy_redirect off; }} }}
}}
"""


@pytest.fixture(scope="module")
def prefixed(shared_deployment, service):
    api = shared_deployment.api(database_url=shared_deployment.database_url, root_path=f"{PREFIX}/", api_keys="key")
    yield api
    api.stop()


@pytest.fixture(params=WAYS)
def proxy(request, service, prefixed, tmp_path):
    if NGINX is None:
        assert os.environ.get("REQUIRE_PROXIES") != "1", "nginx is missing"
        pytest.skip("nginx is missing")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    way = WAYS[request.param].format(prefixed=prefixed.url, plain=service.url)
    (tmp_path / "nginx.conf").write_text(CONFIG.format(port=port, prefix=PREFIX, way=way))

    def listening():
        assert nginx.poll() is None
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen([NGINX, "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"]) as nginx:
        try:
            eventually(listening, "nginx")
            with httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False, timeout=120) as client:
                yield client
        finally:
            nginx.terminate()


def test_pages_locations_and_redirects_stay_under_the_prefix(proxy):
    for page in ("/", "/docs"):
        html = proxy.get(PREFIX + page)
        links = re.findall(r"""(?:src=|href=|url: )["']([^"'#]+)""", html.text)
        assert len(links) >= 4
        assert {proxy.head(html.url.join(link)).status_code for link in links} == {200}
    assert ok(proxy.get(f"{PREFIX}/openapi.json"))["servers"] == [{"url": PREFIX}]

    headers = KEY | {"Idempotency-Key": str(proxy.base_url)}
    first, again = (proxy.post(f"{PREFIX}/v1/networks", json=square(), headers=headers) for _ in range(2))
    assert first.headers["location"] == again.headers["location"] == f"{PREFIX}/v1/networks/{ok(first, 201)['id']}"
    assert ok(proxy.get(first.headers["location"], headers=KEY))["name"] == "square"
    assert proxy.get(f"{PREFIX}/v1/jobs/?limit=1", headers=KEY).headers["location"] == f"{PREFIX}/v1/jobs?limit=1"


def test_the_prefix_opens_nothing_that_needs_a_key(prefixed):
    for start in ("", PREFIX):
        ok(prefixed.client.get(f"{start}/healthz"))
        refused(prefixed.client.get(f"{start}/v1/networks"), 401)
    assert prefixed.client.get(PREFIX).headers["location"] == f"{PREFIX}/"


@pytest.mark.parametrize("prefix", ["//other", "http://other", "/a/../b", "/a'b", "/a\\b", "a"])
def test_a_forwarded_prefix_that_is_no_plain_path_is_ignored(client, prefix):
    assert client.get("/docs", headers={"X-Forwarded-Prefix": prefix}).text == client.get("/docs").text


def test_a_forwarded_prefix_changes_no_route_and_no_one_elses_cached_page(client):
    refused(client.get("/a/metrics", headers={"X-Forwarded-Prefix": "/a"}), 404)
    assert client.get("/docs", headers={"X-Forwarded-Prefix": "/a"}).headers["vary"] == "X-Forwarded-Prefix"
