"""Decides from its headers alone whether a request may come in: by its API key or, without keys, by its source.

Without keys, it keeps a web page from driving the service through the user's browser. It refuses:

- a `Host` other than `localhost`, a loopback address, `SURVROUTE_HOST` or an allowed name, whatever the port. With open
  access any IP address is accepted too.
- an `Origin` other than the request's own host and port, `null` included.
- a request that `Sec-Fetch-Site`, or failing that `Referer`, shows to come from another site or port. Links to `/` and
  `/docs` work.

A GET of an `example` id makes that example's rows with a read-only key too.
"""

import hashlib
import hmac
import ipaddress
import re
from functools import lru_cache
from typing import Any

from fastapi import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from app.api.errors import documented, problem
from app.api.prefix import own_path
from app.settings import Settings

Headers = dict[bytes, bytes]

SWAGGER_FILES = "/static-offline-docs"
_PUBLIC_PATHS = frozenset({"", "/", "/docs", "/openapi.json", "/healthz", "/readyz"})
_PUBLIC_FOLDERS = ("/web/", SWAGGER_FILES + "/")
_READS = ("GET", "HEAD")
_HOST = re.compile(rb"([\w.-]+|\[[0-9a-f:.]+\])(?::\d{1,5})?")
_SITE = re.compile(rb"https?://([^/]+)")


def _is_public(method: str, path: str) -> bool:
    """Whatever is not listed needs a key, so that a new route cannot be left open by mistake."""
    return method in _READS and (path in _PUBLIC_PATHS or path.startswith(_PUBLIC_FOLDERS))


class Access:
    """ASGI middleware. A refused request never reaches a route, so its body is not read.

    It leaves the name of the request's key in the scope, under `key_name`.
    """

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        # Digests have one length, so the time of a comparison does not tell a key's length either.
        self._keys = [
            (hashlib.sha256(key.secret.get_secret_value().encode()).digest(), key) for key in settings.listed_keys()
        ]
        self._names = frozenset(settings.host_names())
        self._any_address = settings.allow_open_access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers, public = dict(scope["headers"]), _is_public(scope["method"], own_path(scope))
        if not self._keys:
            refusal = self._by_source(headers, public)
        else:
            # A browser never adds a Bearer key by itself, so a foreign page has nothing to ride on.
            refusal = None if public else self._by_key(headers, scope)
        await (refusal or self._app)(scope, receive, send)

    def _by_key(self, headers: Headers, scope: Scope) -> Response | None:
        scheme, _, key = headers.get(b"authorization", b"").partition(b" ")
        if scheme.lower() != b"bearer":
            return _challenge(401, "send an API key, in the header `Authorization: Bearer <key>`", "Bearer")
        sent = hashlib.sha256(key.strip()).digest()
        matches = [listed for digest, listed in self._keys if hmac.compare_digest(digest, sent)]
        if not matches:
            return _challenge(401, "the API key is not known", 'Bearer error="invalid_token"')
        if matches[0].read_only and scope["method"] not in _READS:
            detail = "the API key is read-only; solves and changes need a full key"
            return _challenge(403, detail, 'Bearer error="insufficient_scope"')
        scope["key_name"] = matches[0].name
        return None

    def _by_source(self, headers: Headers, public: bool) -> Response | None:
        host = headers.get(b"host", b"").lower()
        # Every browser sends a Host. The health checks of some load balancers do not.
        if host and not _is_ours(host, self._names, self._any_address):
            remedy = "add its name to SURVROUTE_ALLOWED_HOSTS, or set SURVROUTE_API_KEYS"
            return problem(403, f"the Host {host[:300].decode('latin-1')!r} is not this service's; {remedy}")
        if header := _foreign_page(headers, host, public):
            return problem(403, f"the {header} header shows that another site's web page made this request")
        return None


def _challenge(status: int, detail: str, challenge: str) -> Response:
    return problem(status, detail, headers={"WWW-Authenticate": challenge})


@lru_cache(maxsize=16)
def _is_ours(host: bytes, names: frozenset[str], any_address: bool) -> bool:
    """DNS rebinding needs a name, so an address is harmless. The port is free: a container or a tunnel changes it."""
    if (found := _HOST.fullmatch(host)) is None:
        return False
    name = found[1].decode()
    try:
        return name in names or ipaddress.ip_address(name.strip("[]")).is_loopback or any_address
    except ValueError:
        return False


def _foreign_page(headers: Headers, host: bytes, public: bool) -> str | None:
    """Return the header, if any, that gives away a page from another host or port."""

    def elsewhere(header: bytes) -> bool:
        if header not in headers:
            return False
        site = _SITE.match(headers[header].lower())
        return site is None or site[1] != host

    if elsewhere(b"origin"):
        return "Origin"
    # A GET by an image or a link has no Origin, and can still make the example rows. A link to our pages is fine.
    if b"sec-fetch-site" not in headers:  # Browsers send it to localhost and over HTTPS only.
        return "Referer" if not public and elsewhere(b"referer") else None
    linked = public and headers.get(b"sec-fetch-dest") == b"document"
    return None if linked or headers[b"sec-fetch-site"] in (b"same-origin", b"none") else "Sec-Fetch-Site"


def describe_access(document: dict[str, Any]) -> None:
    """Add the keys and the refusals to the OpenAPI document, which is the same with and without keys."""
    description = (
        "A key from `SURVROUTE_API_KEYS`, without its name. A read-only one may only GET. "
        "A service without keys needs none."
    )
    document["components"]["securitySchemes"] = {
        "apiKey": {"type": "http", "scheme": "bearer", "description": description}
    }
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            public = _is_public(method.upper(), path)
            if not public:
                operation["security"] = [{"apiKey": []}, {}]
            refusals = documented(403) if public else documented(401, 403)
            responses = {str(status): refusal for status, refusal in refusals.items()} | operation["responses"]
            operation["responses"] = dict(sorted(responses.items()))
