"""Records the answers that Swagger UI shows, from a real service with an empty database.

python -m tests.service.recording
"""

import json
import re
import tempfile
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path

from app.api.errors import MEDIA_TYPE
from app.api.protocol import ANY_OPERATION, RECORDED
from tests.contract.operations import OPERATIONS, example_request
from tests.processes import Deployment
from tests.service.calls import A_TO_C, QUEUE, SOLVE, WAIT, ok

_KEY = {"Authorization": "Bearer key"}
_FOREIGN = {"Origin": "null"}
_MOST_TEXT = 700
_STEADY = {
    # Python 3.13 renamed these.
    "Unprocessable Content": "Unprocessable Entity",
    "Content Too Large": "Request Entity Too Large",
    r"\d{4}-\d\d-\d\d([T ])\d\d:\d\d(:\d\d(\.\d+)?)?": r"2026-03-02\g<1>09:30:00",
    r'"elapsed_ms":[\d.e-]+': '"elapsed_ms":1.0',
    r"\b[0-9a-f]{24}\b": "066d58d132a404729a60e43c",
    r"\b[0-9a-f]{32}\b": "9f2c41d07be8a6533c1e0f74b52d88a1",
}
_QUERIES = {"list_catalog": {"q": "germany"}, "list_jobs": {"limit": 2}, "list_networks": {"limit": 2}}


def _shown(response, kind):
    if not kind.startswith("text/") and not kind.endswith(("json", "+xml")):
        return None
    text = response.text
    for pattern, constant in _STEADY.items():
        text = re.sub(pattern, constant, text)
    if kind.endswith("json"):  # The last digits depend on the processor.
        return json.loads(text, parse_float=lambda digits: float(f"{float(digits):.10g}"))
    if response.url.path == "/metrics":  # The others tell of this very run.
        text = "".join(line for line in text.splitlines(keepends=True) if "survroute_queue_depth" in line)
    return text if len(text) <= _MOST_TEXT else text[:_MOST_TEXT] + "…"


def _variants(name, cancelled):
    """Yield requests to an operation that may get its other answers."""
    path, method, operation = OPERATIONS[name]
    usual, responses = example_request(name), operation["responses"]
    if "202" in responses:
        yield usual | {"headers": QUEUE}
    for id in ("absent", cancelled if path.startswith("/v1/jobs") else "catalog:germany50") * ("{" in path):
        if method != "delete" or id != cancelled:
            yield example_request(name, id)
    if "412" in responses:
        yield usual | {"headers": {"If-Match": '"0"'}}
    parameters = {parameter["name"]: parameter for parameter in operation.get("parameters", [])}
    if "json" in usual:
        if "network" in usual["json"]:
            rest = {field: value for field, value in usual["json"].items() if field != "network"}
            yield usual | {"json": rest | {"network_id": "absent"}}
        if "202" in responses and "409" in responses:
            yield usual | {"json": {"job_id": cancelled}}
        yield usual | {"json": usual["json"] | {"comment": "urgent"}}
    elif "content" in usual:
        yield usual | {"content": "A end,Z end,Distance (km)\nAachen,Köln,far\n"}
        for into in ("absent", "catalog:germany50", "example"):
            yield usual | {"params": {"into": into}, "headers": {"If-Match": '"0"'}}
        yield usual | {"params": {"dry_run": True}}
    else:
        query = next((p["name"] for p in parameters.values() if p["in"] == "query"), "page")
        yield usual | {"params": {query + "s": 1}}
        if "dry_run" in parameters:
            yield usual | {"params": {"dry_run": True}}
        if "{" in path:
            yield example_request(name, "x" * 257)
    if method == "get" and "format" in parameters:
        yield from (usual | {"params": {"format": format}} for format in parameters["format"]["schema"].get("enum", ()))
    if name == "route_gnpy_services":  # Two of the three fibers at A share a duct.
        ids, [first, _], [vector] = ["a", "b", "c"], usual["json"]["path-request"], usual["json"]["synchronization"]
        vectors = [vector | {"svec": vector["svec"] | {"request-id-number": ids}}]
        yield usual | {"json": {"path-request": [first | {"request-id": id} for id in ids], "synchronization": vectors}}
    if path == "/v1/routings/{id}" and method == "delete":
        yield {"method": "post", "url": "/v1/solve/reliability", "json": {"routing_id": "example"}, "headers": WAIT}
        yield usual


class _Recorder:
    def __init__(self, client):
        self.client, self.answers = client, {}

    def send(self, name, **request):
        response = self.client.request(**request | {"headers": _KEY | request.get("headers", {})})
        return self.keep(name, response)

    def keep(self, name, response):
        kind = response.headers.get("content-type", "").partition(";")[0]
        if name and response.content and (shown := _shown(response, kind)) is not None:
            self.answers.setdefault(name, {}).setdefault(str(response.status_code), {}).setdefault(kind, shown)
        return response

    def cancel(self, response):
        return ok(self.send(None, method="post", url=f"{response.headers['location']}/cancel"))["id"]


def record(deployment):
    """Return the answers by operation, status and media type. Ids, clock times and durations are made constant."""
    deployment.postgres()
    keyless = deployment.api()
    recorder = _Recorder(deployment.api(api_keys="key", max_body_mib=1, max_queued_jobs=1).client)
    solve = {"method": "post", "url": SOLVE, "json": {"network_id": "example", **A_TO_C}}
    queued = recorder.send(None, **solve, headers=QUEUE)
    for headers in (QUEUE, {"Authorization": "Bearer wrong"}, {"Content-Encoding": "br"}):
        recorder.send(ANY_OPERATION, **solve, headers=headers)
    recorder.send(ANY_OPERATION, method="post", url=SOLVE, content=b" " * (2**20 + 1))
    cancelled = recorder.cancel(queued)
    recorder.keep(ANY_OPERATION, keyless.client.get("/healthz", headers=_FOREIGN))

    worker = deployment.worker()
    for name in OPERATIONS:
        assert recorder.send(name, **example_request(name) | {"params": _QUERIES.get(name)}).is_success, name
    worker.stop()
    for name, (_, method, _) in OPERATIONS.items():
        for request in _variants(name, cancelled):
            if (response := recorder.send(name if request["method"] == method else None, **request)).status_code == 202:
                recorder.cancel(response)
    recorder.send(ANY_OPERATION, method="get", url="/v1/networks/absent")
    own_form = [name for name, (_, _, o) in OPERATIONS.items() if MEDIA_TYPE not in o["responses"]["403"]["content"]]
    for name in own_form:
        recorder.send(name, **example_request(name) | {"headers": {"Authorization": "Bearer wrong"}})
        recorder.keep(name, keyless.client.request(**example_request(name) | {"headers": _FOREIGN}))
    deployment.stop_postgres()
    for name in own_form:
        recorder.send(name, **example_request(name))
    recorder.send(ANY_OPERATION, method="get", url="/v1/networks")
    return recorder.answers


def main():
    with tempfile.TemporaryDirectory() as folder, redirect_stdout(StringIO()), Deployment(Path(folder)) as deployment:
        answers = record(deployment)
    lines = (f"{json.dumps(name)}: {json.dumps(found, ensure_ascii=False)}" for name, found in answers.items())
    RECORDED.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
